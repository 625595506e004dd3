// The drawing of the network, and the collision rule that says what to draw on it.

/**
 * What comes of the transmissions on one channel. An arc is its sender and its receiver.
 * @typedef {object} Receptions
 * @property {number[]} transmitters
 * @property {[number, number][]} heard
 * @property {[number, number][]} faded The arcs whose reception loss takes.
 * @property {[number, number][]} lost The arcs that collide.
 * @property {number[]} collisions The nodes at which they do.
 */

/**
 * What stands out for a chosen hop or node. Each arc and mark begins with its class in the style sheet.
 * @typedef {object} Emphasis
 * @property {[string, number, number][]} arcs
 * @property {[string, number][]} marks
 * @property {[number, string][]} tags Each node that is to be named, with its text.
 */

class Network {
  static WIDTH = 720;
  static HEIGHT = 420;
  /** Larger graphs show a node's name only while it is pointed at, focused or marked. */
  static MOST_NAMED = 100;
  /** A longer name stands below its node. */
  static LETTERS_INSIDE = 3;
  static NO_EMPHASIS = { arcs: [], marks: [], tags: [] };

  constructor(element, playback) {
    const { names, captions, arcs, halfDuplex, source, sink } = playback;
    const { WIDTH, HEIGHT } = Network;
    const n = names.length;
    this.element = element;
    this.playback = playback;
    this.names = names;
    this.captions = captions;
    this.halfDuplex = halfDuplex;
    this.receivers = names.map(() => []);
    for (const [from, to] of arcs) this.receivers[from].push(to);
    this.radius = Math.min(14, 85 / Math.sqrt(n));
    this.points = layOut(n, arcs, WIDTH, HEIGHT, 3.4 * this.radius);

    this.namesFitInside = names.every((name) => name.length <= Network.LETTERS_INSIDE);
    const [side, top] = [this.namesFitInside ? 24 : 52, 32];
    element.setAttribute("viewBox", `${-side} ${-top} ${WIDTH + 2 * side} ${HEIGHT + 2 * top}`);
    const links = arcs.flatMap(([from, to]) => {
      if (!this.receivers[to].includes(from)) return [this.line("link one-way", from, to, 0)];
      return from < to ? [this.line("link", from, to, 0)] : [];
    });
    this.nodes = names.map((_, node) => this.node(node));
    const reach = 1.5 * this.radius + 3;
    const diamond = svg("path", { class: "terminal", d: `M0 ${-reach}L${reach} 0 0 ${reach} ${-reach} 0z` });
    this.nodes[source ?? sink]?.group.prepend(diamond);
    [this.signals, this.marks] = [svg("g", { class: "round" }), svg("g", { class: "round" })];
    [this.emphasisedArcs, this.emphasisedMarks] = [svg("g", { class: "emphasis" }), svg("g", { class: "emphasis" })];
    const groups = this.nodes.map(({ group }) => group);
    element.append(svg("g", {}, links), this.signals, ...groups, this.marks, this.emphasisedArcs, this.emphasisedMarks);

    this.tags = new Tags(element, this.points, this.radius + 6);
    /** @type {Emphasis} */
    this.emphasis = Network.NO_EMPHASIS;
    /** @type {?number} The node under the mouse or with the keyboard's focus. */
    this.pointed = null;
    addEventListener("resize", () => this.showTags());
  }

  node(node) {
    const [r, { x, y }] = [this.radius, this.points[node]];
    const share = svg("path", { class: "share" });
    const parts = [svg("circle", { class: "disc", r }), share, svg("circle", { class: "rim", r })];
    if (this.names.length <= Network.MOST_NAMED) parts.push(this.caption(this.captions[node]));
    return { group: svg("g", { class: "node", transform: `translate(${x} ${y})` }, parts), share };
  }

  caption(name) {
    if (this.namesFitInside) return svg("text", { "font-size": this.radius }, [name]);
    return svg("text", { class: "below", y: this.radius + 11, "font-size": 10 }, [name]);
  }

  /** From rim to rim, and `aside` to the right, so that opposite arcs do not cover each other. */
  line(name, from, to, aside) {
    const [a, b] = [this.points[from], this.points[to]];
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [ux, uy] = [(b.x - a.x) / length, (b.y - a.y) / length];
    const end = ({ x, y }, along) => `${x + ux * along - uy * aside} ${y + uy * along + ux * aside}`;
    return svg("path", { class: name, d: `M${end(a, this.radius)}L${end(b, -this.radius - 1)}` });
  }

  /** What comes of `transmitters` on one channel: the arcs that are heard, those that collide and where, and those that
   * fade because their receiver is among the `unlucky`. */
  listen(transmitters, unlucky) {
    const senders = this.names.map(() => []);
    for (const from of transmitters) this.receivers[from].forEach((to) => senders[to].push(from));
    if (this.halfDuplex) transmitters.forEach((node) => (senders[node] = []));
    const arcsInto = (isChosen) => senders.flatMap((all, to) => (isChosen(all, to) ? all.map((from) => [from, to]) : []));
    return {
      transmitters,
      heard: arcsInto((all, to) => all.length === 1 && !unlucky.includes(to)),
      faded: arcsInto((_, to) => unlucky.includes(to)),
      lost: arcsInto((all) => all.length > 1),
      collisions: senders.flatMap((all, node) => (all.length > 1 ? [node] : [])),
    };
  }

  /**
   * Fills each node by the share of rumors that it knows, or else by whether it has the one that is followed.
   * @param {number[]} known
   * @param {boolean[]} [hasRumor]
   */
  showKnowledge(known, hasRumor) {
    this.nodes.forEach(({ group, share }, node) => {
      group.setAttribute("aria-label", knowledgeOf(this.playback, node, known));
      group.classList.toggle("has-rumor", hasRumor?.[node] ?? false);
      share.setAttribute("d", this.sector(hasRumor ? 0 : known[node] / rumorCount(this.playback)));
    });
  }

  /**
   * @param {Receptions[]} channels
   * @param {number} [flusher]
   */
  showRound(channels, flusher) {
    const all = (part) => channels.flatMap((channel) => channel[part]);
    const lines = (kind) => all(kind).map(([from, to]) => this.line(kind, from, to, 2));
    this.signals.replaceChildren(...["lost", "faded", "heard"].flatMap(lines));
    this.marks.replaceChildren(
      ...[...new Set(all("transmitters"))].map((node) => this.mark("transmits", node)),
      ...[...new Set(all("collisions"))].map((node) => this.mark("collision", node)),
      ...(flusher === undefined ? [] : [this.mark("flusher", flusher)]),
    );
  }

  /** @param {Emphasis} [emphasis] While there is one, the style sheet dims the rest of the round. */
  emphasise(emphasis = Network.NO_EMPHASIS) {
    this.emphasis = emphasis;
    const { arcs, marks } = emphasis;
    this.emphasisedArcs.replaceChildren(...arcs.map(([kind, from, to]) => this.line(kind, from, to, 0)));
    this.emphasisedMarks.replaceChildren(...marks.map(([kind, node]) => this.mark(kind, node)));
    this.showTags();
  }

  /** @param {?number} node Is named, with how much it knows, until another is pointed at or none. */
  pointAt(node) {
    if (node === this.pointed) return;
    this.pointed = node;
    this.element.classList.toggle("pointing", node !== null);
    this.showTags();
  }

  showTags() {
    const { pointed, emphasis } = this;
    const own = pointed === null ? [] : [[pointed, this.nodes[pointed].group.getAttribute("aria-label")]];
    const others = emphasis.tags.filter(([node]) => node !== pointed);
    this.tags.show([...own, ...others], emphasis.arcs.map(([, from, to]) => [from, to]));
  }

  /**
   * @param {string} kind Its class in the style sheet, which also decides its shape.
   * @param {number} node
   * @returns {SVGElement}
   */
  mark(kind, node) {
    const [r, { x, y }] = [this.radius, this.points[node]];
    const corner = r + 5;
    const [tag, shape] = {
      "transmits": ["circle", { r: r + 2 }],
      "collision": ["path", { d: `M${r - 4} ${-r - 4}l8 8m0 -8l-8 8` }],
      "flusher": ["rect", { x: -r - 6, y: -r - 6, width: 2 * r + 12, height: 2 * r + 12 }],
      "jammer": ["path", { d: `M0 ${-1.6 * corner}L${1.4 * corner} ${0.8 * corner}H${-1.4 * corner}z` }],
      "hop-end": ["circle", { r: r + 6 }],
      "chosen": ["circle", { r: r + 6 }],
    }[kind];
    return svg(tag, { ...shape, class: kind, "data-node": node, transform: `translate(${x} ${y})` });
  }

  /** A slice of a node's disc, clockwise from the top. */
  sector(share) {
    // An arc that ends where it starts is not drawn at all.
    const [r, angle] = [this.radius, 2 * Math.PI * Math.min(share, 0.9999)];
    return `M0 0V${-r}A${r} ${r} 0 ${share > 0.5 ? 1 : 0} 1 ${r * Math.sin(angle)} ${-r * Math.cos(angle)}z`;
  }
}
