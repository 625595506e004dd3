//! RoundRobin as an adaptive protocol, which goes wrong on request. Tests run it as a binary, and a benchmark times it.

use harness::{
    Automaton, Channel, Discharge, Harness, Key, Layers, Phase, Plan, Protocol, Radio, Result, Setting, Sleep,
};

const FAULT: Key =
    Key::choice("fault", &["none", "plan", "start", "act", "hear", "channel", "drop", "endless"], "What goes wrong");
const FAULT_ROUND: Key = Key::formula("fault_round", "From which round on (default 1)");

pub(crate) struct Turns;

impl Protocol for Turns {
    fn name(&self) -> &str {
        "turns"
    }

    fn summary(&self) -> &str {
        "RoundRobin, in which each node sleeps until its turn"
    }

    fn keys(&self) -> &[Key] {
        &[FAULT, FAULT_ROUND]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let fault = setting.keys.choice(&FAULT).to_owned();
        assert!(fault != "plan", "no plan today");
        let from = setting.keys.whole(&FAULT_ROUND)?.map_or(1, |round| round.saturating_u64());
        let period = setting.label_range.saturating_u64();
        let is_endless = fault == "endless";
        let nodes = Channel::adaptive(1, move |station| {
            assert!(fault != "start", "no start today");
            let [act, hear, channel] = ["act", "hear", "channel"].map(|it| if fault == it { from } else { u64::MAX });
            let turn = if is_endless && station.label > 0 { u64::MAX } else { station.label };
            Waiter { turn, period, act, hear, channel, can_be_dropped: fault != "drop" }
        });
        if is_endless {
            let discharge = Discharge::eligible(setting, Layers::new(0, 0), [setting.n])?;
            return Ok(Plan::new([Phase::new("monologue", (1 << 60).into(), [nodes]).with_discharge(discharge)]));
        }
        let rounds = setting.label_range * (setting.n.saturating_u64() - 1);
        Ok(Plan::new([Phase::new("turns", rounds, [nodes])]).with_deadline(rounds))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(2.0 * setting.n.log2())
    }
}

struct Waiter {
    turn: u64,
    period: u64,
    /// The rounds from which these go wrong.
    act: u64,
    hear: u64,
    channel: u64,
    can_be_dropped: bool,
}

impl Drop for Waiter {
    fn drop(&mut self) {
        assert!(self.can_be_dropped, "no dropping today");
    }
}

impl Automaton for Waiter {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        assert!(round < self.act, "no acting today");
        if round == self.turn {
            radio.transmit(if round < self.channel { 0 } else { 3 }, ());
            self.turn += self.period;
        }
        Sleep::Until(self.turn)
    }

    fn hear(&mut self, round: u64, _: usize, (): &()) {
        assert!(round < self.hear, "no hearing today");
    }
}

fn main() -> std::process::ExitCode {
    Harness::new().protocol(Turns).main()
}
