// The round that is shown: its drawing, its table of channels and its words.

class Stage {
  /**
   * @param {Viewer} viewer
   * @param {object} data What `page/mod.rs` writes. It must have a playback.
   * @param {NodeSubject[]} nodes
   */
  constructor(viewer, data, nodes) {
    this.viewer = viewer;
    this.phases = data.chart.phases;
    this.network = new Network(byId("network"), data.playback);
    this.picker = new NodePicker(this.network, (node) => viewer.jump({ subject: nodes[node] }));
    this.table = new ChannelTable(viewer);
    this.narration = new Narration(data);
  }

  /**
   * @param {View} view
   * @param {number[]} known How many rumors each node knows.
   */
  show(view, known) {
    const { round, subject, channel } = view;
    const { steps } = this.viewer;
    const step = steps.stepOf(round);
    const phase = phaseOf(this.phases, round);
    const names = channelNames(phase);
    const unlucky = (place) => (step.lost ?? []).filter(([channel]) => channel === place).map(([, node]) => node);
    const channels = names.map((_, place) => this.network.listen(step.air[place] ?? [], unlucky(place)));
    const drawn = channels.filter((_, place) => channel === null || names[place] === channel);

    this.network.showKnowledge(known, subject?.arrivals.map((arrival) => hasArrived(arrival, round)));
    this.network.showRound(drawn, step.flush?.[1]);
    this.network.emphasise(subject?.emphasis(view, drawn));
    this.table.show(names, step.isLeftOut ? null : channels, channel);
    this.narration.show(step, phase, steps.skippedBefore(round), known);
  }
}
