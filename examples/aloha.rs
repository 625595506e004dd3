//! Your own protocol: slotted ALOHA, which hides the built-in one of that name. This binary has every command of `harness`.
//!
//! ```sh
//! cargo run --release --example aloha -- run --protocol aloha --family random --n 1024 --m '4*n' --load 2
//! ```

use std::process::ExitCode;

use harness::{Channel, Harness, Key, Phase, Plan, Protocol, Result, Schedule, Setting, coin};

const LOAD: Key = Key::real("load", 1.0, "A node transmits with probability load/(Δ+1)");
const PATIENCE: Key = Key::formula("patience", "Rounds before ALOHA gives up (default 100·n·(Δ+1))");

struct Aloha;

impl Protocol for Aloha {
    fn name(&self) -> &str {
        "aloha"
    }

    fn summary(&self) -> &str {
        "Slotted ALOHA, in which every node tosses a coin in every round: Δ·n"
    }

    fn keys(&self) -> &[Key] {
        &[LOAD, PATIENCE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let contenders = setting.delta()? + 1;
        let probability = setting.keys.real(&LOAD) / contenders.saturating_u64() as f64;
        let rounds = setting.keys.whole(&PATIENCE)?.unwrap_or(setting.n * contenders * 100);
        Ok(Plan::new([Phase::new("aloha", rounds, [Channel::new(Coins { seed: setting.seed, probability })])]))
    }

    /// An arc is clear about once in e·(Δ+1) rounds, and a rumor crosses fewer than n arcs.
    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok((setting.delta()? * setting.n).log2())
    }
}

struct Coins {
    seed: u64,
    probability: f64,
}

impl Schedule for Coins {
    fn transmits(&self, label: u64, round: u64) -> bool {
        coin(self.seed, label, round) < self.probability
    }
}

fn main() -> ExitCode {
    Harness::new().protocol(Aloha).main()
}
