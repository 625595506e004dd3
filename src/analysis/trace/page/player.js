// Play, pause and the slider. Position 0 is the start, and position k shows the k-th step and the state after it.

class Player {
  static FLUSH_STAGES = {
    search: (name) => `The nodes search for a flusher; it will be ${name}.`,
    broadcast: (name) => `The flush of ${name} is being broadcast.`,
    waiting: (name) => `The flush of ${name} is under way.`,
    delivered: (name) => `The flush of ${name} reaches every node.`,
  };

  constructor(playback, chart) {
    this.playback = playback;
    this.chart = chart;
    this.network = new Network(byId("network"), playback);
    this.position = 0;
    this.steps = [];
    /** The place of the one channel that is drawn, or null for all. */
    this.channel = null;
    this.timer = null;

    const onInput = (id, type, action) => byId(id).addEventListener(type, action);
    onInput("play", "click", () => (this.timer === null ? this.play() : this.pause()));
    onInput("back", "click", () => this.jump(this.position - 1));
    onInput("forward", "click", () => this.jump(this.position + 1));
    onInput("slider", "input", () => this.jump(byId("slider").valueAsNumber));
    onInput("speed", "change", () => this.timer !== null && this.play());
    onInput("only-news", "change", () => this.chooseSteps());
    this.chooseSteps();
  }

  chooseSteps() {
    const round = this.steps[this.position - 1]?.round ?? -1;
    this.steps = this.playback.steps.filter((step) => step.news || !byId("only-news").checked);
    byId("slider").max = this.steps.length;
    this.seek(round);
  }

  play() {
    const MOST_DRAWINGS_A_SECOND = 20;
    const speed = Number(byId("speed").value);
    const stride = Math.ceil(speed / MOST_DRAWINGS_A_SECOND);
    this.jump(this.position === this.steps.length ? 0 : this.position);
    byId("play").textContent = "Pause";
    this.timer = setInterval(() => {
      this.show(this.position + stride);
      if (this.position === this.steps.length) this.pause();
    }, (1000 * stride) / speed);
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    byId("play").textContent = "Play";
  }

  jump(position) {
    this.pause();
    this.show(position);
  }

  /** Goes to the last step that is not after `round`. */
  seek(round) {
    this.jump(this.steps.findLastIndex((step) => step.round <= round) + 1);
  }

  show(position) {
    this.position = Math.max(0, Math.min(position, this.steps.length));
    const step = this.steps[this.position - 1] ?? { round: -1, air: [] };
    const phase = this.chart.data.phases.findLast(({ start }) => start <= Math.max(step.round, 0));
    if (phase !== this.phase) this.listChannels(phase);

    const known = this.playback.names.map((_, node) => Number((this.playback.source ?? node) === node));
    for (const { news = [] } of this.steps.slice(0, this.position)) {
      for (const [node, count] of news) known[node] = count;
    }
    const unlucky = (place) => (step.lost ?? []).filter(([channel]) => channel === place).map(([, node]) => node);
    const channels = (phase?.channels ?? []).map((_, place) => this.network.listen(step.air[place] ?? [], unlucky(place)));
    const drawn = this.channel === null ? channels : [channels[this.channel]];
    this.network.show(known, drawn, step.flush?.[1]);
    this.count(channels);
    this.chart.showCursor(step.round + 1);

    byId("slider").value = this.position;
    byId("round").textContent = step.round < 0 ? "Before round 0" : `Round ${grouped(step.round)}`;
    byId("phase").textContent = [phase && `Phase: ${phase.name}`, this.skipped(step)].filter(Boolean).join(" · ");
    byId("happening").textContent = this.describe(step, known);
  }

  /** A row for all channels together and one for each, with a button that draws only that. */
  listChannels(phase) {
    this.phase = phase;
    const names = phase?.channels ?? [];
    if (this.channel >= names.length) this.channel = null;
    const row = (name, place) => {
      const button = html("input", { type: "radio", name: "channel" });
      button.checked = place === this.channel;
      button.addEventListener("change", () => {
        this.channel = place;
        this.show(this.position);
      });
      return html("tr", {}, [html("td", {}, [html("label", {}, [button, name])]), html("td"), html("td"), html("td")]);
    };
    byId("channels").tBodies[0].replaceChildren(row("all", null), ...names.map(row));
  }

  count(channels) {
    const rows = byId("channels").tBodies[0].rows;
    [channels, ...channels.map((channel) => [channel])].forEach((some, row) => {
      ["transmitters", "heard", "collisions"].forEach((part, column) => {
        rows[row].cells[column + 1].textContent = some.reduce((sum, channel) => sum + channel[part].length, 0);
      });
    });
  }

  skipped(step) {
    const rounds = step.round - 1 - (this.steps[this.position - 2]?.round ?? -1);
    if (rounds <= 0) return "";
    const what = byId("only-news").checked ? `${counted(rounds, "round")} without news` : counted(rounds, "silent round");
    return `skipped ${what}`;
  }

  describe({ round, news = [], lost = [], flush }, known) {
    const { names, source } = this.playback;
    const isBroadcast = source !== undefined;
    if (round < 0) return isBroadcast ? `Only node ${names[source]} has the rumor.` : "Each node knows only its own rumor.";
    return [
      flush && Player.FLUSH_STAGES[flush[0]](`node ${names[flush[1]]}`),
      lost.length > 0 && `Loss took ${counted(lost.length, "reception")}.`,
      `${news.length === 0 ? "No node" : counted(news.length, "node")} learnt ${isBroadcast ? "the" : "a new"} rumor.`,
      this.progress(known),
    ].filter(Boolean).join(" ");
  }

  progress(known) {
    const { source, sink } = this.playback;
    if (sink !== undefined) return `The sink has ${known[sink]} of the ${known.length} rumors.`;
    const finished = known.filter((count) => count === this.network.rumors).length;
    if (finished === 0) return `The best informed node has ${Math.max(...known)} of the ${known.length} rumors.`;
    const what = source === undefined ? "all the rumors" : "it";
    return `${finished} of ${known.length} nodes ${finished === 1 ? "has" : "have"} ${what}.`;
  }
}
