// A hop of the last rumor's journey as the subject of the view. Its stops are its lost chances, and then its arrival.

/**
 * @typedef {object} HopStop
 * @property {number} round
 * @property {number} [channel] Of a lost chance.
 * @property {number[]} [jammers] Of a lost chance. Empty if loss took the reception.
 * @property {boolean} [isArrival]
 */

/** @implements {Subject} */
class HopSubject {
  stopName = "chance";

  /**
   * @param {object} hop A `Hop` of `journey.rs`.
   * @param {object} data What `page/mod.rs` writes.
   */
  constructor(hop, { names, chart, playback, lastRumor }) {
    this.hop = hop;
    this.names = names;
    this.phases = chart.phases;
    this.arrivals = playback?.arrivals[lastRumor] ?? null;
    this.lastRound = hop.since + hop.wait - 1;
    /** @type {HopStop[]} */
    this.stops = hop.chances.map(([round, channel, jammers]) => ({ round, channel, jammers }));
    if (hop.by !== "none") this.stops.push({ round: this.lastRound, isArrival: true });
  }

  /** @returns {Partial<View>} What a click on the hop shows: its first stop, or else the end of its wait. */
  opening() {
    return { subject: this, round: this.stops[0]?.round ?? this.lastRound };
  }

  /** @returns {string} */
  title() {
    const { number, from, to, wait } = this.hop;
    return `Hop ${grouped(number)}: ${this.names[from]} → ${this.names[to]}, a wait of ${counted(wait, "round")}`;
  }

  /** @returns {string} */
  menuText() {
    const { number, from, to, wait } = this.hop;
    return `${number}: ${this.names[from]} → ${this.names[to]}, wait ${grouped(wait)}`;
  }

  /** @returns {string[]} */
  summary() {
    const { from, to, since, inDegree, otherFlushes, jammers, jammerCount } = this.hop;
    const start = since === 0 ? "from the start" : `after round ${grouped(since - 1)}`;
    const course = [
      `Node ${this.names[from]} has the rumor ${start}.`,
      this.outcome(),
      otherFlushes > 0 && `Flushes that end in the meantime without it: ${grouped(otherFlushes)}.`,
    ];
    const counts = jammers.map(([node, collisions]) => `${this.names[node]}\u00a0(${grouped(collisions)})`);
    const causes = [
      this.lostChances(),
      `Node ${this.names[to]} has ${counted(inDegree, "in-neighbour")}.`,
      jammerCount > 0 && `Its jammers, with the collisions of each: ${listed(counts, jammerCount)}.`,
    ];
    return [course, causes].map((sentences) => sentences.filter(Boolean).join(" "));
  }

  /** @returns {string} How the rumor gets to the receiver, if it does. */
  outcome() {
    const { from, to, by, channel } = this.hop;
    if (by === "none") return `Node ${this.names[to]} never gets it.`;
    const how = by === "flush" ? `by the flush of node ${this.names[from]}` : `on the channel “${channel}”`;
    return `Node ${this.names[to]} gets it in round ${grouped(this.lastRound)}, ${how}.`;
  }

  /** @returns {string} How many chances are lost and to what, or why none is. */
  lostChances() {
    const { from, by, wait, hasArc, collisions, losses, chances } = this.hop;
    const lost = collisions + losses;
    if (!hasArc) return "No arc joins the two in this direction, so there is no chance to lose.";
    if (lost === 0 && wait === 1 && by !== "none") return "No chance is lost.";
    if (lost === 0) return `No chance is lost: outside flushes, node ${this.names[from]} is silent in the meantime.`;
    const causes = [
      collisions > 0 && `${counted(collisions, "chance")} to collisions`,
      losses > 0 && `${counted(losses, "chance")} to loss`,
    ];
    const limit = chances.length < lost ? ` The page holds the first ${grouped(chances.length)}.` : "";
    return `The hop loses ${causes.filter(Boolean).join(" and ")}.${limit}`;
  }

  /**
   * @param {View} view
   * @returns {string}
   */
  caption({ stop: place }) {
    if (this.stops.length === 0) return "The run ends before the hop has a chance.";
    if (place === null) return "The page holds no lost chance of this hop in this round.";
    const { round, channel, jammers, isArrival } = this.stops[place];
    if (isArrival) return `The wait is over. ${this.outcome()}`;
    const { from, to, collisions, losses } = this.hop;
    const channelName = channelNames(phaseOf(this.phases, round))[channel];
    return [
      `Lost chance ${grouped(place + 1)} of ${grouped(collisions + losses)}, in round ${grouped(round)}:`,
      `node ${this.names[from]} transmits on the channel “${channelName}”,`,
      `but node ${this.names[to]} does not hear it.`,
      this.cause(jammers),
    ].join(" ");
  }

  /**
   * @param {number[]} jammers Of one lost chance. In half duplex the receiver may be among them.
   * @returns {string}
   */
  cause(jammers) {
    const { to } = this.hop;
    const others = jammers.filter((node) => node !== to).map((node) => this.names[node]);
    return [
      jammers.length === 0 && "Nothing collides: loss takes the reception.",
      others.length > 0 && `Jammed by ${listed(others)}.`,
      jammers.includes(to) && `Node ${this.names[to]} is transmitting, so it cannot listen.`,
    ].filter(Boolean).join(" ");
  }

  /**
   * @param {View} view
   * @returns {Emphasis}
   */
  emphasis({ stop: place }) {
    const { from, to, by, hasArc } = this.hop;
    const stop = this.stops[place];
    const allJammers = this.hop.jammers.map(([node]) => node);
    const emphasis = {
      arcs: hasArc ? [["hop-arc", from, to]] : [],
      marks: [["hop-end", from], ["hop-end", to], ...allJammers.map((node) => ["jammer", node])],
      tags: [[from, `from ${this.names[from]}`], [to, `to ${this.names[to]}`]],
    };
    if (stop?.isArrival) {
      emphasis.arcs.push([by === "flush" ? "flushed" : "heard", from, to]);
      emphasis.marks.push([by === "flush" ? "flusher" : "transmits", from]);
    } else if (stop) {
      const transmitters = [from, ...stop.jammers];
      const kind = stop.jammers.length > 0 ? "lost" : "faded";
      emphasis.arcs.push(...transmitters.filter((node) => node !== to).map((node) => [kind, node, to]));
      emphasis.marks.push(...transmitters.map((node) => ["transmits", node]));
      if (kind === "lost") emphasis.marks.push(["collision", to]);
    }
    const named = (stop?.jammers ?? allJammers).filter((node) => node !== to);
    emphasis.tags.push(...named.map((node) => [node, this.names[node]]));
    return emphasis;
  }
}
