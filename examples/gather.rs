//! TripleSel for gathering, with no flush: a start on the paper's third open problem.
//!
//! ```sh
//! cargo run --release --example gather -- run --protocol triple-gather --task gather --family dag-hubs --n 256 --m '4*n'
//! ```
//!
//! TripleSel promises to cross an arc only while the receiver's in-neighbours hold at most r packets between them. No flush
//! takes any away here, so that promise soon lapses, and the deadline is RoundRobin's. To do better is the problem. An
//! automaton can choose the packets that it serves, through `TripleSel::schedules`.

use std::process::ExitCode;

use harness::{Harness, Key, Layers, Phase, Plan, Protocol, Result, Selector, Setting, Task, TripleSel};

const PACKETS: Key = Key::formula("packets", "TripleSel's r (default √Δ)");

struct TripleGather;

impl Protocol for TripleGather {
    fn name(&self) -> &str {
        "triple-gather"
    }

    fn summary(&self) -> &str {
        "Gathering by TripleSel, beside RoundRobin: n²"
    }

    fn keys(&self) -> &[Key] {
        &[PACKETS]
    }

    fn solves(&self, task: Task) -> bool {
        matches!(task, Task::Gather { .. })
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let delta = setting.delta()?;
        let packets = setting.keys.whole(&PACKETS)?.unwrap_or(delta.root_up(2));
        // With a single layer, TripleSel serves every node's packet.
        let [first, second] = TripleSel::new(setting, delta, packets).channels(0);
        let rounds = setting.n.pred() * setting.label_range;
        let phase = Phase::new("gather", rounds, [first, second, Selector::round_robin(setting).channel()]);
        Ok(Plan::new([phase.with_packets(Layers::new(0, 0))]).with_deadline(rounds))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(2.0 * setting.n.log2())
    }
}

fn main() -> ExitCode {
    Harness::new().protocol(TripleGather).main()
}
