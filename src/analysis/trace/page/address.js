// Keeps the view in the address, as in `#round=40&hop=3&chance=2`, so that Back, a reload or a link brings it back.

class Address {
  /** Browsers refuse to change the address as often as the player changes the view. */
  static MILLISECONDS_BETWEEN_WRITES = 400;

  /**
   * @param {Viewer} viewer
   * @param {object} data What `page/mod.rs` writes.
   * @param {HopSubject[]} hops
   * @param {NodeSubject[]} nodes
   */
  constructor(viewer, data, hops, nodes) {
    this.viewer = viewer;
    this.data = data;
    this.hops = hops;
    this.nodes = nodes;
    /** The fragment of the latest view, which may be waiting to be written. */
    this.fragment = "";
    this.timer = null;
    viewer.onChange((view, isJump) => this.follow(view, isJump));
    addEventListener("hashchange", () => this.read());
  }

  /** Shows the view that the address names. A part that makes no sense gets a notice, and the rest still applies. */
  read() {
    const parts = new URLSearchParams(location.hash.slice(1));
    const view = { ...this.viewer.initial };
    const faults = [];
    for (const key of ["node", "hop", "round", "chance", "channel", "news"].filter((key) => parts.has(key))) {
      const changes = this.parse(key, parts.get(key), view.subject);
      if (typeof changes === "string") faults.push(changes);
      else Object.assign(view, changes);
    }
    this.stopWaiting();
    this.viewer.update({ ...view, notice: faults.length > 0 ? `In the address: ${faults.join(" ")}` : "" });
  }

  /**
   * @param {string} key
   * @param {string} text Its value.
   * @param {?Subject} subject The one that the address has chosen so far.
   * @returns {Partial<View> | string} What it says about the view, or what is wrong with it.
   */
  parse(key, text, subject) {
    const { chart, playback } = this.data;
    const number = parseWholeNumber(text);
    if (!playback && key !== "hop" && key !== "chance") return `${quoted(key)} needs the network, which is not drawn.`;
    switch (key) {
      case "round":
        return number === null ? notARound(text, chart.rounds) : { round: number };
      case "node": {
        const node = this.nodes[playback.names.indexOf(text)];
        return node ? { subject: node } : `No node is called ${quoted(text)}.`;
      }
      case "hop":
        return this.hops.find(({ hop }) => hop.number === number)?.opening() ?? `The page has no hop ${quoted(text)}.`;
      case "chance": {
        if (!this.hops.includes(subject)) return "A chance needs a hop.";
        const stop = subject.stops.findIndex((_, place) => this.chanceName(subject, place) === text);
        return stop >= 0 ? { stop } : `The page has no chance ${quoted(text)} of this hop.`;
      }
      case "channel": {
        const exists = chart.phases.some((phase) => channelNames(phase).includes(text));
        return exists ? { channel: text } : `No channel is called ${quoted(text)}.`;
      }
      case "news":
        return text === "only" ? { onlyNews: true } : `“news” can be “only”, but not ${quoted(text)}.`;
    }
  }

  /**
   * @param {HopSubject} hop
   * @param {number} place Of one of its stops.
   * @returns {string} The number of a lost chance, or a word for the arrival.
   */
  chanceName(hop, place) {
    return hop.stops[place].isArrival ? "heard" : String(place + 1);
  }

  /**
   * @param {View} view
   * @returns {string} Without its `#`. Empty for the view that the page opens with.
   */
  fragmentOf({ round, subject, stop, channel, onlyNews }) {
    const parts = new URLSearchParams();
    if (this.data.playback && round !== BEFORE_START) parts.set("round", round);
    if (this.nodes.includes(subject)) parts.set("node", subject.names[subject.node]);
    if (this.hops.includes(subject)) {
      parts.set("hop", subject.hop.number);
      if (stop !== null) parts.set("chance", this.chanceName(subject, stop));
    }
    if (channel !== null) parts.set("channel", channel);
    if (onlyNews !== this.viewer.initial.onlyNews) parts.set("news", "only");
    return parts.toString();
  }

  /**
   * @param {View} view
   * @param {boolean} isJump Whether it gets an entry of its own in the browser's history.
   */
  follow(view, isJump) {
    const fragment = this.fragmentOf(view);
    if (isJump && fragment !== this.fragment) {
      // Back must lead to the view just before the jump, even if that is still waiting to be written.
      this.write("replaceState");
      this.fragment = fragment;
      this.write("pushState");
    } else {
      this.fragment = fragment;
      if (this.timer === null) this.writeAndWait();
    }
  }

  /** Brings the address up to date, and does so again after a while if the view has moved on. */
  writeAndWait() {
    this.write("replaceState");
    const written = this.fragment;
    this.timer = setTimeout(() => {
      this.timer = null;
      if (this.fragment !== written) this.writeAndWait();
    }, Address.MILLISECONDS_BETWEEN_WRITES);
  }

  stopWaiting() {
    clearTimeout(this.timer);
    this.timer = null;
  }

  /** @param {"replaceState" | "pushState"} method */
  write(method) {
    const address = new URL(location.href);
    address.hash = this.fragment;
    if (address.href !== location.href) history[method](null, "", address);
  }
}
