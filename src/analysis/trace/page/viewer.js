// What the page shows. Every control changes the one view, and every part of the page is drawn from it.

/**
 * @typedef {object} View
 * @property {number} round The page shows this round, and the state after it.
 * @property {?Subject} subject The hop or the node that is chosen.
 * @property {?number} stop The place among the subject's stops of the one that is shown.
 * @property {?string} channel The one channel that is drawn, or null for all.
 * @property {boolean} onlyNews Whether the player skips the rounds without news.
 * @property {string} notice Why this is not quite the view that was asked for.
 */

/**
 * A `HopSubject` or a `NodeSubject`.
 * @typedef {object} Subject
 * @property {{round: number}[]} stops The moments that matter to it, in order.
 * @property {string} stopName What the buttons call one of them.
 * @property {?(?number)[]} arrivals By node, the moment from which it has the subject's rumor.
 * @property {() => string} title
 * @property {() => string[]} summary Paragraphs that are true in any round.
 * @property {(view: View, known: ?number[]) => string} caption What happens to it in the round that is shown.
 * @property {(view: View, channels: Receptions[]) => Emphasis} emphasis
 */

class Viewer {
  /** @param {object} data What `page/mod.rs` writes. */
  constructor({ playback, chart }) {
    /** @type {View} */
    this.initial = {
      round: BEFORE_START,
      subject: null,
      stop: null,
      channel: null,
      onlyNews: playback?.onlyNews ?? false,
      notice: "",
    };
    this.view = this.initial;
    /** @type {((view: View, isJump: boolean) => void)[]} */
    this.listeners = [];
    this.allSteps = playback && new Steps(playback, chart.rounds, false);
    this.stepsWithNews = playback && new Steps(playback, chart.rounds, true);
  }

  /** @returns {?Steps} Those of the view, if the page has a playback. */
  get steps() {
    return this.view.onlyNews ? this.stepsWithNews : this.allSteps;
  }

  /** @param {(view: View, isJump: boolean) => void} listener Is called with each new view. */
  onChange(listener) {
    this.listeners.push(listener);
  }

  /**
   * Shows the view with these `changes`. A round that the player skips is shown only as a stop of the subject.
   * @param {Partial<View>} changes
   * @param {boolean} [isJump] Whether the browser's Back button is to undo it.
   */
  update(changes, isJump = false) {
    const view = { ...this.view, notice: "", ...changes };
    const stops = view.subject?.stops ?? [];
    const stopIn = (round) => {
      const place = stops.findIndex((stop) => stop.round === round);
      return place < 0 ? null : place;
    };
    if ("round" in changes || "subject" in changes) view.stop = changes.stop ?? stopIn(view.round);
    this.view = view;
    if (view.stop !== null) {
      view.round = stops[view.stop].round;
    } else if (this.steps) {
      const { round, notice } = this.steps.land(view.round);
      Object.assign(view, { round, stop: stopIn(round), notice: `${view.notice} ${notice}`.trim() });
    }
    for (const listener of this.listeners) listener(view, isJump);
  }

  /** @param {Partial<View>} changes As for `update`, but the browser's Back button undoes them. */
  jump(changes) {
    this.update(changes, true);
  }
}

/**
 * @param {string} text Digits, perhaps grouped by commas as the page writes them.
 * @returns {?number} Null for any other text.
 */
function parseWholeNumber(text) {
  return /^(\d+|\d{1,3}(,\d{3})+)$/.test(text.trim()) ? Number(text.replaceAll(",", "")) : null;
}

/**
 * @param {string} text What was given for a round.
 * @param {number} rounds The length of the run.
 * @returns {string}
 */
function notARound(text, rounds) {
  return `${quoted(text)} is not a round. Give a whole number from 0 to ${grouped(rounds - 1)}.`;
}
