//! Your own adaptive protocol: a broadcast by Decay, written node by node. This binary has every command of `harness`.
//!
//! ```sh
//! cargo run --release --example flood -- run --protocol flood --task broadcast --family geometric --n 1e5 --m '16*n'
//! ```

use std::process::ExitCode;

use harness::{Automaton, Channel, Harness, Phase, Plan, Protocol, Radio, Result, Setting, Sleep, Task, coin};

pub(crate) struct Flood;

impl Protocol for Flood {
    fn name(&self) -> &str {
        "flood"
    }

    fn summary(&self) -> &str {
        "A broadcast in which informed nodes start to transmit together, and drop out by coins: n"
    }

    fn solves(&self, task: Task) -> bool {
        matches!(task, Task::Broadcast { .. })
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let (seed, period) = (setting.seed, 2 * u64::from(setting.delta()?.lg().max(1)));
        let relays = Channel::adaptive(1, move |station| Relay {
            seed,
            period,
            label: station.label,
            starts: station.is_source.then_some(0),
        });
        Ok(Plan::new([Phase::new("flood", (setting.n + 50) * 4 * period, [relays])]))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}

struct Relay {
    seed: u64,
    period: u64,
    label: u64,
    /// The round of its first transmission, once it is informed.
    starts: Option<u64>,
}

impl Automaton for Relay {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        match self.starts {
            None => Sleep::UntilHeard,
            Some(start) if round < start => Sleep::Until(start),
            Some(_) => {
                radio.transmit(0, ());
                let goes_on = coin(self.seed, self.label, round) < 0.5;
                if goes_on { Sleep::No } else { Sleep::Until((round + 1).next_multiple_of(self.period)) }
            }
        }
    }

    fn hear(&mut self, round: u64, _channel: usize, (): &()) {
        self.starts.get_or_insert_with(|| (round + 1).next_multiple_of(self.period));
    }
}

fn main() -> ExitCode {
    Harness::new().protocol(Flood).main()
}
