// The controls that choose the round: play and pause, the slider and the box.

class Player {
  /**
   * @param {Viewer} viewer
   * @param {number} rounds The length of the run.
   */
  constructor(viewer, rounds) {
    this.viewer = viewer;
    this.rounds = rounds;
    this.timer = null;
    /** Where playing has got to. If another control moves the view from there, it pauses. */
    this.playedRound = null;

    const on = (id, type, action) => byId(id).addEventListener(type, action);
    on("play", "click", () => (this.timer === null ? this.play() : this.pause()));
    on("back", "click", () => this.moveTo(viewer.steps.positionOf(viewer.view.round - 1)));
    on("forward", "click", () => this.moveTo(this.position + 1));
    on("slider", "input", () => this.moveTo(byId("slider").valueAsNumber));
    on("speed", "change", () => this.timer !== null && this.play());
    on("only-news", "change", () => viewer.update({ onlyNews: byId("only-news").checked }));
    on("round-box", "focus", () => {
      this.pause();
      byId("round-box").select();
    });
    on("round-form", "submit", (event) => {
      event.preventDefault();
      this.goToTypedRound();
    });
    viewer.onChange((view) => this.show(view));
  }

  /** @returns {number} */
  get position() {
    return this.viewer.steps.positionOf(this.viewer.view.round);
  }

  play() {
    const MOST_DRAWINGS_A_SECOND = 20;
    const speed = Number(byId("speed").value);
    const stride = Math.ceil(speed / MOST_DRAWINGS_A_SECOND);
    const isAtEnd = () => this.position === this.viewer.steps.list.length;
    this.pause();
    if (isAtEnd()) this.moveTo(0);
    this.playedRound = this.viewer.view.round;
    byId("play").textContent = "Pause";
    this.timer = setInterval(() => {
      this.playedRound = this.viewer.steps.roundAt(this.position + stride);
      this.viewer.update({ round: this.playedRound });
      if (isAtEnd()) this.pause();
    }, (1000 * stride) / speed);
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    setText("play", "Play");
  }

  /** @param {number} position */
  moveTo(position) {
    this.viewer.update({ round: this.viewer.steps.roundAt(position) });
  }

  goToTypedRound() {
    const box = byId("round-box");
    const text = box.value;
    const round = parseWholeNumber(text);
    if (round !== null) {
      this.viewer.jump({ round });
      return;
    }
    this.viewer.update({ notice: notARound(text, this.rounds) });
    box.value = text;
    box.setAttribute("aria-invalid", "true");
  }

  /** @param {View} view */
  show({ round, onlyNews }) {
    if (round !== this.playedRound) this.pause();
    const slider = byId("slider");
    slider.max = this.viewer.steps.list.length;
    slider.value = this.position;
    slider.setAttribute("aria-valuetext", round === BEFORE_START ? "the start" : `round ${grouped(round)}`);
    byId("only-news").checked = onlyNews;
    byId("round-box").value = round === BEFORE_START ? "" : round;
    byId("round-box").removeAttribute("aria-invalid");
  }
}
