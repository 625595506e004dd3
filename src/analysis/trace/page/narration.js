// The round that is shown, in words.

class Narration {
  static FLUSH_STAGES = {
    search: (name) => `The nodes search for a flusher; it will be ${name}.`,
    broadcast: (name) => `The flush of ${name} is being broadcast.`,
    waiting: (name) => `The flush of ${name} is under way.`,
    delivered: (name) => `The flush of ${name} reaches every node.`,
  };

  /** @param {object} data What `page/mod.rs` writes. */
  constructor({ playback, chart, isDone }) {
    this.playback = playback;
    this.rounds = chart.rounds;
    this.isDone = isDone;
  }

  /**
   * @param {Step} step
   * @param {?Phase} phase
   * @param {string} skipped What the player skips just before the step.
   * @param {number[]} known How many rumors each node knows after it.
   */
  show(step, phase, skipped, known) {
    setText("round", this.heading(step.round));
    setText("phase", [phase && `Phase: ${phase.name}`, skipped].filter(Boolean).join(" · "));
    setText("happening", this.describe(step, known));
  }

  /**
   * @param {number} round
   * @returns {string}
   */
  heading(round) {
    if (round === this.rounds - 1) return `${this.isDone ? "Done" : "Not done"} after ${counted(this.rounds, "round")}`;
    return round === BEFORE_START ? "Before round 0" : `Round ${grouped(round)}`;
  }

  /**
   * @param {Step} step
   * @param {number[]} known
   * @returns {string}
   */
  describe({ round, news = [], lost = [], flush, isLeftOut }, known) {
    const { names, source } = this.playback;
    const isBroadcast = source !== undefined;
    if (round === BEFORE_START) {
      return isBroadcast ? `Only node ${names[source]} has the rumor.` : "Each node knows only its own rumor.";
    }
    return [
      flush && Narration.FLUSH_STAGES[flush[0]](`node ${names[flush[1]]}`),
      lost.length > 0 && `Loss took ${counted(lost.length, "reception")}.`,
      `${news.length === 0 ? "No node" : counted(news.length, "node")} learnt ${isBroadcast ? "the" : "a new"} rumor.`,
      isLeftOut && "The page does not hold the transmissions of such a round, except for lost chances.",
      this.progress(known),
    ].filter(Boolean).join(" ");
  }

  /**
   * @param {number[]} known
   * @returns {string}
   */
  progress(known) {
    const { source, sink } = this.playback;
    if (sink !== undefined) return `The sink has ${known[sink]} of the ${known.length} rumors.`;
    const finished = known.filter((count) => count === rumorCount(this.playback)).length;
    if (finished === 0) return `The best informed node has ${Math.max(...known)} of the ${known.length} rumors.`;
    const what = source === undefined ? "all the rumors" : "it";
    return `${finished} of ${known.length} nodes ${finished === 1 ? "has" : "have"} ${what}.`;
  }
}

/**
 * @param {object} playback
 * @returns {number} How many rumors the task is about.
 */
function rumorCount({ names, source }) {
  return source === undefined ? names.length : 1;
}

/**
 * @param {object} playback
 * @param {number} node
 * @param {number[]} known How many rumors each node knows.
 * @returns {string} As in "17 knows 3 of 48 rumors".
 */
function knowledgeOf(playback, node, known) {
  return `${playback.names[node]} knows ${known[node]} of ${counted(rumorCount(playback), "rumor")}`;
}
