//! `hardest` against protocols that it knows nothing of, each with a graph that is known to be bad for it.

#[path = "planted/program.rs"]
mod program;

use harness::Simulation;
use program::weaknesses;

#[test]
fn each_known_graph_takes_about_half_of_n_squared_rounds_or_more() {
    for planted in weaknesses::ALL {
        let (name, task, arcs) = (planted.name, planted.task, planted.known_graph(256));
        let row = Simulation::new(planted).task(task).run(&arcs).unwrap();
        assert!(row.m == Some(1024) && row.rounds.unwrap() > 256 * 256 * 45 / 100, "{name}: {row:?}");
    }
}
