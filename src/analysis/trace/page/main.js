// Starts the page, at the view that its address names.

const data = JSON.parse(byId("data").textContent);
const { playback } = data;
const viewer = new Viewer(data);
const hops = data.hops.map((hop) => new HopSubject(hop, data));
const nodes = playback?.names.map((_, node) => new NodeSubject(node, playback)) ?? [];

const chart = new Chart(byId("chart"), data.chart);
const inspector = new Inspector(viewer, hops, nodes);
const stage = playback && new Stage(viewer, data, nodes);
if (playback) {
  new Player(viewer, data.chart.rounds);
  chart.onClick((round) => viewer.jump({ round }));
}

viewer.onChange((view) => {
  const { round, subject } = view;
  const known = viewer.steps?.knownAfter(round) ?? null;
  stage?.show(view, known);
  inspector.show(view, known);
  chart.mark({
    moment: playback || subject ? round + 1 : null,
    hop: subject instanceof HopSubject ? subject.hop : null,
    arrivals: subject instanceof NodeSubject ? subject.arrivals : null,
  });
  setText("notice", view.notice);
  if (view.notice) byId("notice").scrollIntoView({ block: "nearest" });
});
new Address(viewer, data, hops, nodes).read();
