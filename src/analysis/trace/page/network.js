// The drawing of the network, and the collision rule that says what to draw on it.

class Network {
  static WIDTH = 720;
  static HEIGHT = 420;
  /** Larger graphs show a node's name only under the pointer. */
  static MOST_NAMED = 100;
  /** A longer name stands below its node. */
  static LETTERS_INSIDE = 3;

  constructor(element, { names, captions, arcs, halfDuplex, source, sink }) {
    const { WIDTH, HEIGHT } = Network;
    const n = names.length;
    this.names = names;
    this.captions = captions;
    this.halfDuplex = halfDuplex;
    /** How many rumors the task is about. */
    this.rumors = source === undefined ? n : 1;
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
    [this.signals, this.marks] = [svg("g"), svg("g")];
    element.append(svg("g", {}, links), this.signals, ...this.nodes.map(({ group }) => group), this.marks);
  }

  node(node) {
    const [r, { x, y }] = [this.radius, this.points[node]];
    const [title, share] = [svg("title"), svg("path", { class: "share" })];
    const parts = [title, svg("circle", { class: "disc", r }), share, svg("circle", { class: "rim", r })];
    if (this.names.length <= Network.MOST_NAMED) parts.push(this.caption(this.captions[node]));
    return { group: svg("g", { class: "node", transform: `translate(${x} ${y})` }, parts), title, share };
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

  /** Shows how many rumors each node knows, some results of `listen`, and the node that flushes, if any. */
  show(known, channels, flusher) {
    known.forEach((count, node) => {
      this.nodes[node].title.textContent = `${this.names[node]} knows ${count} of ${counted(this.rumors, "rumor")}`;
      this.nodes[node].share.setAttribute("d", this.sector(count / this.rumors));
    });
    const all = (part) => channels.flatMap((channel) => channel[part]);
    this.signals.replaceChildren(
      ...all("lost").map(([from, to]) => this.line("lost", from, to, 2)),
      ...all("faded").map(([from, to]) => this.line("faded", from, to, 2)),
      ...all("heard").map(([from, to]) => this.line("heard", from, to, 2)),
    );
    const r = this.radius;
    const mark = (tag, attributes) => (node) =>
      svg(tag, { ...attributes, transform: `translate(${this.points[node].x} ${this.points[node].y})` });
    const ring = mark("circle", { class: "transmits", r: r + 2 });
    const cross = mark("path", { class: "collision", d: `M${r - 4} ${-r - 4}l8 8m0 -8l-8 8` });
    const box = mark("rect", { class: "flusher", x: -r - 6, y: -r - 6, width: 2 * r + 12, height: 2 * r + 12 });
    this.marks.replaceChildren(
      ...[...new Set(all("transmitters"))].map(ring),
      ...[...new Set(all("collisions"))].map(cross),
      ...(flusher === undefined ? [] : [box(flusher)]),
    );
  }

  /** A slice of a node's disc, clockwise from the top. */
  sector(share) {
    // An arc that ends where it starts is not drawn at all.
    const [r, angle] = [this.radius, 2 * Math.PI * Math.min(share, 0.9999)];
    return `M0 0V${-r}A${r} ${r} 0 ${share > 0.5 ? 1 : 0} 1 ${r * Math.sin(angle)} ${-r * Math.cos(angle)}z`;
  }
}
