// The rounds that the player stops at. Position 0 is the start, and position k is the k-th step and the state after it.

/**
 * A round of the playback, as `playback.rs` writes it.
 * @typedef {object} Step
 * @property {number} round
 * @property {number[][]} air The transmitters on each channel.
 * @property {[number, number][]} [lost] Each channel and receiver whose reception loss took.
 * @property {[number, number][]} [news] Each node that learns a rumor, and how many it then knows.
 * @property {[string, number]} [flush] The stage of a flush, and its node.
 * @property {boolean} [isLeftOut] Whether the page does not hold what is transmitted in this round.
 */

/** The round of a view that shows the start. */
const BEFORE_START = -1;

class Steps {
  /**
   * @param {object} playback
   * @param {number} rounds The length of the run.
   * @param {boolean} onlyNews Whether to skip the rounds without news, and not just the silent ones.
   */
  constructor(playback, rounds, onlyNews) {
    this.playback = playback;
    this.lastRound = rounds - 1;
    this.onlyNews = onlyNews;
    /** @type {Step[]} */
    this.list = playback.steps.filter((step) => step.news || !onlyNews);
    // A run that fails can end in a round that would be skipped.
    if (this.roundAt(this.list.length) < this.lastRound) this.list.push(this.stepOf(this.lastRound));
  }

  /**
   * Any round, skipped or not.
   * @param {number} round
   * @returns {Step}
   */
  stepOf(round) {
    const isLeftOut = this.playback.onlyNews && round !== BEFORE_START;
    return this.playback.steps.find((step) => step.round === round) ?? { round, air: [], isLeftOut };
  }

  /**
   * @param {number} round
   * @returns {number} The position of the last step that is not after it.
   */
  positionOf(round) {
    return this.list.findLastIndex((step) => step.round <= round) + 1;
  }

  /**
   * @param {number} position One beyond either end counts as that end.
   * @returns {number}
   */
  roundAt(position) {
    return this.list[Math.min(position, this.list.length) - 1]?.round ?? BEFORE_START;
  }

  /**
   * Where a jump to `wanted` lands, and a notice if that is another round.
   * @param {number} wanted
   * @returns {{round: number, notice: string}}
   */
  land(wanted) {
    const position = this.positionOf(wanted);
    const round = this.roundAt(position);
    if (round === wanted) return { round, notice: "" };
    if (wanted > this.lastRound) {
      return { round, notice: `The run ends with round ${grouped(round)}, so the player landed there.` };
    }
    const [first, last] = [round + 1, this.roundAt(position + 1) - 1];
    const stretch = first === last ? `round ${grouped(first)}` : `rounds ${grouped(first)} to ${grouped(last)}`;
    const reason = `No node ${this.onlyNews ? "learns a rumor" : "transmits"} in ${stretch}`;
    const landing = round === BEFORE_START ? "at the start" : `on round ${grouped(round)}`;
    return { round, notice: `${reason}, so the player landed ${landing} instead of round ${grouped(wanted)}.` };
  }

  /**
   * @param {number} round
   * @returns {string} What the player skips just before it, if anything.
   */
  skippedBefore(round) {
    const position = this.positionOf(round);
    const rounds = round - 1 - this.roundAt(position - 1);
    if (this.roundAt(position) !== round || rounds <= 0) return "";
    return `skipped ${this.onlyNews ? `${counted(rounds, "round")} without news` : counted(rounds, "silent round")}`;
  }

  /**
   * @param {number} round
   * @returns {number[]} How many rumors each node knows after it.
   */
  knownAfter(round) {
    const { names, source } = this.playback;
    const known = names.map((_, node) => Number((source ?? node) === node));
    for (const { news = [] } of this.list.slice(0, this.positionOf(round))) {
      for (const [node, count] of news) known[node] = count;
    }
    return known;
  }
}
