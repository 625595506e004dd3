// The panel that chooses a hop or a node, says what holds it up, and steps through its stops.

class Inspector {
  /**
   * @param {Viewer} viewer
   * @param {HopSubject[]} hops
   * @param {NodeSubject[]} nodes Empty if the network is not drawn.
   */
  constructor(viewer, hops, nodes) {
    this.viewer = viewer;
    this.hops = hops;
    this.nodes = nodes;
    this.rows = [...document.querySelectorAll("#journey tbody tr")];
    /** @type {?Subject} The one whose title and summary are shown. */
    this.subject = null;

    this.fillMenu("hop-menu", hops, (hop) => hop.menuText(), (hop) => hop.opening());
    this.fillMenu("node-menu", nodes, ({ names, node }) => names[node], (subject) => ({ subject }));
    this.rows.forEach((row, place) => row.addEventListener("click", () => this.openFromTable(hops[place])));
    byId("longest-wait")?.addEventListener("click", () => {
      const longest = hops.reduce((best, other) => (other.hop.wait > best.hop.wait ? other : best));
      this.openFromTable(longest);
    });

    byId("previous-stop").addEventListener("click", () => this.goToStop(this.neighbouringStops().previous));
    byId("next-stop").addEventListener("click", () => this.goToStop(this.neighbouringStops().next));
    byId("stop-slider").addEventListener("input", () => this.goToStop(byId("stop-slider").valueAsNumber));
    byId("close").addEventListener("click", () => this.close());
    addEventListener("keydown", (event) => event.key === "Escape" && this.close());
  }

  /**
   * @param {string} id Of a menu whose first option stands for none. The page has it only if there are `subjects`.
   * @param {Subject[]} subjects
   * @param {(subject: Subject) => string} text
   * @param {(subject: Subject) => Partial<View>} opening
   */
  fillMenu(id, subjects, text, opening) {
    const menu = byId(id);
    menu?.append(...subjects.map((subject) => html("option", {}, [text(subject)])));
    menu?.addEventListener("change", () => {
      const subject = subjects[menu.selectedIndex - 1];
      this.viewer.jump(subject ? opening(subject) : { subject: null });
    });
  }

  /**
   * Shows a hop, and brings the drawing and the panel into sight, ready for the keyboard.
   * @param {HopSubject} hop
   */
  openFromTable(hop) {
    this.viewer.jump(hop.opening());
    (byId("player") ?? byId("inspector")).scrollIntoView();
    byId("subject").scrollIntoView({ block: "nearest" });
    byId("next-stop").focus({ preventScroll: true });
  }

  close() {
    if (this.subject === null) return;
    // The buttons are about to be hidden, and the focus must not go with them.
    const menu = byId(this.hops.includes(this.subject) ? "hop-menu" : "node-menu");
    if (byId("subject").contains(document.activeElement)) menu.focus({ preventScroll: true });
    this.viewer.jump({ subject: null });
  }

  /** @returns {{previous: number, next: number}} The places of the stops on either side of the view, or -1. */
  neighbouringStops() {
    const { subject, stop, round } = this.viewer.view;
    if (stop !== null) return { previous: stop - 1, next: stop + 1 < subject.stops.length ? stop + 1 : -1 };
    return {
      previous: subject.stops.findLastIndex((other) => other.round < round),
      next: subject.stops.findIndex((other) => other.round > round),
    };
  }

  /** @param {number} stop Its place, or -1 to stay. */
  goToStop(stop) {
    if (stop >= 0) this.viewer.update({ stop });
  }

  /**
   * @param {View} view
   * @param {?number[]} known How many rumors each node knows, if the network is drawn.
   */
  show(view, known) {
    const { subject, stop } = view;
    if (subject !== this.subject) this.introduce(subject);
    if (subject === null) return;
    const { previous, next } = this.neighbouringStops();
    // A button that is `disabled` would lose the focus.
    byId("previous-stop").setAttribute("aria-disabled", previous < 0);
    byId("next-stop").setAttribute("aria-disabled", next < 0);
    byId("stop-slider").value = stop ?? Math.max(previous, 0);
    setText("caption", subject.caption(view, known));
  }

  /** @param {?Subject} subject Shows what stays the same while it is chosen. */
  introduce(subject) {
    this.subject = subject;
    const hop = this.hops.indexOf(subject);
    const node = this.nodes.indexOf(subject);
    if (this.hops.length > 0) byId("hop-menu").selectedIndex = hop + 1;
    if (this.nodes.length > 0) byId("node-menu").selectedIndex = node + 1;
    this.rows.forEach((row, place) => row.setAttribute("aria-current", place === hop));
    document.body.classList.toggle("hop-chosen", hop >= 0);
    document.body.classList.toggle("node-chosen", node >= 0);
    byId("subject").hidden = subject === null;
    if (subject === null) return;

    setText("subject-title", subject.title());
    byId("summary").replaceChildren(...subject.summary().map((paragraph) => html("p", {}, [paragraph])));
    byId("previous-stop").setAttribute("aria-label", `Previous ${subject.stopName}`);
    setText("next-stop", `Next ${subject.stopName} ›`);
    const slider = byId("stop-slider");
    slider.max = Math.max(subject.stops.length - 1, 0);
    slider.setAttribute("aria-label", `Which ${subject.stopName}`);
  }
}
