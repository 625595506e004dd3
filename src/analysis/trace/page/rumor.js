// A node as the subject of the view: the page follows its rumor, and stops wherever that reaches new nodes.

/** @implements {Subject} */
class NodeSubject {
  stopName = "arrival";

  /**
   * @param {number} node
   * @param {object} playback
   */
  constructor(node, playback) {
    this.node = node;
    this.playback = playback;
    this.names = playback.names;
    /** In a broadcast only the source has a rumor, so that is the one to follow. */
    this.rumor = playback.source ?? node;
    this.arrivals = playback.arrivals[this.rumor];
    const moments = [...new Set(this.arrivals)].filter((moment) => moment !== null).sort((a, b) => a - b);
    this.stops = moments.map((moment) => ({ round: moment - 1 }));
  }

  /** @returns {string} */
  title() {
    const { node, rumor, names } = this;
    return node === rumor ? `The rumor of node ${names[node]}` : `Node ${names[node]} and the source’s rumor`;
  }

  /** @returns {string[]} */
  summary() {
    const { node, rumor, names } = this;
    const { arcs, labels, sink } = this.playback;
    const label = labels[node] === names[node] ? "" : `the label ${labels[node]} and `;
    const senders = arcs.filter(([, to]) => to === node).map(([from]) => names[from]);
    const neighbours = counted(senders.length, "in-neighbour") + (senders.length > 0 ? `: ${listed(senders)}` : "");

    const missed = this.nodesWith((arrival) => arrival === null);
    const lastRound = this.stops.at(-1).round;
    const course = [
      node !== rumor && this.arrivalAt(node, `Node ${names[node]}`),
      sink !== undefined && this.arrivalAt(sink, "The sink"),
      missed.length > 0
        ? `The rumor has not reached ${counted(missed.length, "node")} when the run ends: ${listed(missed)}.`
        : `Every node has the rumor after ${counted(lastRound + 1, "round")}. ` +
          `Last to get it: ${listed(this.nodesWith((arrival) => arrival === lastRound + 1))}.`,
    ];
    return [course.filter(Boolean).join(" "), `Node ${names[node]} has ${label}${neighbours}.`];
  }

  /**
   * @param {(arrival: ?number) => boolean} isChosen
   * @returns {string[]} The names of the nodes whose moment of arrival is chosen.
   */
  nodesWith(isChosen) {
    return this.names.filter((_, node) => isChosen(this.arrivals[node]));
  }

  /**
   * @param {number} node
   * @param {string} subject How the sentence calls it.
   * @returns {string}
   */
  arrivalAt(node, subject) {
    const arrival = this.arrivals[node];
    if (arrival === null) return `${subject} never gets the rumor.`;
    if (arrival === 0) return `${subject} starts with the rumor.`;
    return `${subject} gets the rumor in round ${grouped(arrival - 1)}.`;
  }

  /**
   * @param {View} view
   * @param {number[]} known How many rumors each node knows.
   * @returns {string}
   */
  caption({ round }, known) {
    const holders = this.nodesWith((arrival) => hasArrived(arrival, round)).length;
    const newcomers = round === BEFORE_START ? [] : this.nodesWith((arrival) => arrival === round + 1);
    return [
      `${round === BEFORE_START ? "At the start" : `After round ${grouped(round)}`},`,
      `${holders} of ${this.names.length} nodes ${holders === 1 ? "has" : "have"} the rumor.`,
      newcomers.length > 0 && `New: ${listed(newcomers)}.`,
      `Node ${knowledgeOf(this.playback, this.node, known)}.`,
    ].filter(Boolean).join(" ");
  }

  /**
   * The transmissions from a node that has the rumor to one that lacks it.
   * @param {View} view
   * @param {Receptions[]} channels
   * @returns {Emphasis}
   */
  emphasis({ round }, channels) {
    const hadIt = (node) => hasArrived(this.arrivals[node], round - 1);
    const atFrontier = (kind) => channels
      .flatMap((channel) => channel[kind])
      .filter(([from, to]) => hadIt(from) && !hadIt(to))
      .map(([from, to]) => [kind, from, to]);
    const lost = atFrontier("lost");
    // The flush channel can be heard without passing the rumor on.
    const heard = atFrontier("heard").filter(([, , to]) => hasArrived(this.arrivals[to], round));
    const arcs = [...lost, ...atFrontier("faded"), ...heard];
    return {
      arcs,
      marks: [
        ["chosen", this.node],
        ...arcs.map(([, from]) => ["transmits", from]),
        ...lost.map(([, , to]) => ["collision", to]),
      ],
      tags: [[this.node, this.names[this.node]]],
    };
  }
}

/**
 * @param {?number} arrival The moment from which a node has a rumor, or null for never.
 * @param {number} round
 * @returns {boolean} Whether the node has it after that round.
 */
function hasArrived(arrival, round) {
  return arrival !== null && arrival <= round + 1;
}
