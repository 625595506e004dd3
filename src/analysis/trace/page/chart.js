// Knowledge over time, with phases and flushes. Moment t lies between rounds t − 1 and t.

class Chart {
  static HEIGHT = 230;
  static PLOT = { left: 44, top: 26, bottom: 186 };
  /** About the width of a letter in a phase's name. */
  static LETTER = 7;

  constructor(element, data) {
    this.element = element;
    this.data = data;
    this.marks = { moment: null, hop: null, arrivals: null };
    this.markLayer = svg("g", { class: "marks" });
    this.draw();
    addEventListener("resize", () => this.draw());
  }

  /** A unit is a pixel at any width of the window, so the text keeps its size. */
  draw() {
    const { element, data } = this;
    const width = Math.max(element.getBoundingClientRect().width, 200);
    this.right = width - 8;
    element.setAttribute("viewBox", `0 0 ${width} ${Chart.HEIGHT}`);
    element.replaceChildren(
      svg("g", {}, data.phases.map((phase) => this.phase(phase))),
      ...this.axes(),
      svg("g", {}, data.flushes.map((moment) => this.flush(moment))),
      this.curve("known", data.known),
      this.curve("last-rumor", data.lastRumor),
      this.markLayer,
    );
    this.mark(this.marks);
  }

  x(moment) {
    const { left } = Chart.PLOT;
    return left + ((this.right - left) * moment) / Math.max(this.data.rounds, 1);
  }

  y(share) {
    const { top, bottom } = Chart.PLOT;
    return bottom - (bottom - top) * share;
  }

  phase({ name, start, end }) {
    const [x, width] = [this.x(start), this.x(end) - this.x(start)];
    const fits = name.length * Chart.LETTER + 6 < width;
    return svg("g", { class: "phase" }, [
      svg("title", {}, [`${name}: rounds ${grouped(start)} to ${grouped(end - 1)}`]),
      svg("rect", { x, width, y: 4, height: Chart.PLOT.bottom - 4 }),
      ...(fits ? [svg("text", { x: x + 5, y: 19 }, [name])] : []),
    ]);
  }

  axes() {
    const { left, right, bottom } = { ...Chart.PLOT, right: this.right };
    const shares = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
      svg("path", { class: "grid", d: `M${left} ${this.y(share)}H${right}` }),
      svg("text", { x: left - 6, y: this.y(share) + 4, "text-anchor": "end" }, [`${100 * share}%`]),
    ]);
    const spell = (moment) => (this.data.rounds < 1e10 ? grouped(moment) : moment.toExponential(1));
    const room = (spell(this.data.rounds).length + 3) * Chart.LETTER;
    const inside = (moment) => Math.min(this.x(moment), right + 8 - (spell(moment).length * Chart.LETTER) / 2);
    const moments = this.ticks(Math.min(Math.max((right - left) / room, 1), 10)).flatMap((moment) => [
      svg("path", { class: "grid", d: `M${this.x(moment)} ${bottom}v12` }),
      svg("text", { x: inside(moment), y: bottom + 25, "text-anchor": "middle" }, [spell(moment)]),
    ]);
    const unit = svg("text", { x: (left + right) / 2, y: bottom + 41, "text-anchor": "middle" }, ["rounds"]);
    return [...shares, ...moments, unit];
  }

  /** Multiples of 1, 2 or 5 times a power of ten, which cut the run into at most so many `parts`. */
  ticks(parts) {
    const least = Math.max(this.data.rounds / parts, 1);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
    return Array.from({ length: Math.floor(this.data.rounds / step) + 1 }, (_, index) => index * step);
  }

  flush(moment) {
    const title = svg("title", {}, [`A flush ends with round ${grouped(moment - 1)}`]);
    return svg("path", { class: "flush-mark", d: `M${this.x(moment)} ${Chart.PLOT.bottom}l5 10h-10z` }, [title]);
  }

  /** Knowledge grows only when a round ends, so the curve is a staircase. */
  curve(name, shares) {
    const { period, rounds } = this.data;
    const stairs = shares.map((share, index) => {
      const [x, y] = [this.x(Math.min(index * period, rounds)), this.y(share)];
      return index === 0 ? `M${x} ${y}` : `H${x}V${y}`;
    });
    return svg("path", { class: name, d: stairs.join("") });
  }

  /**
   * Draws a cursor at `moment`, a band over the wait of `hop`, and a curve for the `arrivals` of one rumor.
   * @param {{moment: ?number, hop: ?{since: number, wait: number}, arrivals: ?(?number)[]}} marks
   */
  mark(marks) {
    this.marks = marks;
    const { moment, hop, arrivals } = marks;
    const { top, bottom } = Chart.PLOT;
    this.markLayer.replaceChildren();
    if (hop !== null) {
      const x = this.x(hop.since);
      const width = this.x(hop.since + hop.wait) - x;
      this.markLayer.append(svg("rect", { class: "wait", x, width, y: top, height: bottom - top }));
    }
    if (arrivals !== null) {
      const moments = arrivals.filter((arrival) => arrival !== null).sort((a, b) => a - b);
      const stairs = moments.map((arrival, place) => `H${this.x(arrival)}V${this.y((place + 1) / arrivals.length)}`);
      const d = `M${this.x(0)} ${bottom}${stairs.join("")}H${this.right}`;
      this.markLayer.append(svg("path", { class: "followed", d }));
    }
    if (moment !== null) {
      this.markLayer.append(svg("path", { class: "cursor", d: `M${this.x(moment)} ${top - 2}V${bottom}` }));
    }
  }

  /** Calls `seek` with the round under each click. */
  onClick(seek) {
    const { left } = Chart.PLOT;
    this.element.classList.add("seekable");
    this.element.addEventListener("click", (event) => {
      const share = (pointIn(this.element, event).x - left) / (this.right - left);
      seek(Math.round(Math.max(0, Math.min(share, 1)) * this.data.rounds) - 1);
    });
  }
}
