//! `hardest` against protocols that it knows nothing of, each with a graph that is known to be bad for it.

#[path = "planted/program.rs"]
mod program;

use crate::common::{project, read_csv};
use harness::{
    Automaton, Channel, Discharge, Harness, Layers, Phase, Plan, Protocol, Radio, Result, Row, Schedule, Selector,
    Setting, Simulation, Sleep, Task, coin,
};
use program::weaknesses;

fn on_hardest(harness: &Harness, protocol: &str, keys: &[(&str, &str)]) -> Row {
    harness.run(&[&[("protocol", protocol), ("family", "hardest"), ("task", "gossip")], keys].concat(), 1).unwrap()
}

#[test]
fn it_reaches_four_fifths_of_the_known_time_on_the_samples() {
    for sample in read_csv(&project("tests/data/planted/manifest.csv")) {
        // `wrapped` takes a minute at this size. It does what `plain` does, and the twins are compared below.
        let protocol = sample["protocol"].replace("wrapped", "plain");
        let graph = project(&format!("tests/data/planted/{}", sample["graph"]));
        let known = program::harness().run(&[("protocol", &protocol), ("graph", graph.to_str().unwrap())], 1).unwrap();
        assert_eq!(known.gossip_rounds.unwrap().to_string(), sample["gossip_rounds"]);
        let found = on_hardest(&program::harness(), &protocol, &[("n", "1024"), ("m", "4*n")]);
        assert!(5 * found.gossip_rounds.unwrap() >= 4 * known.gossip_rounds.unwrap(), "{found:?}");
        assert_eq!(found.unjammed.as_deref(), Some(""));
    }
}

#[test]
fn it_reaches_four_fifths_of_the_known_time_on_five_other_weaknesses() {
    for planted in weaknesses::ALL {
        let (name, task, arcs) = (planted.name, planted.task, planted.known_graph(256));
        let known = Simulation::new(planted).task(task).run(&arcs).unwrap();
        assert!(known.m == Some(1024) && known.rounds.unwrap() > 256 * 256 * 45 / 100, "{name}: {known:?}");
        let task = if task == Task::Gossip { "gossip" } else { "gather" };
        let found = on_hardest(&program::harness(), name, &[("n", "256"), ("m", "4*n"), ("task", task)]);
        assert!(5 * found.rounds.unwrap() >= 4 * known.rounds.unwrap(), "{name}: {found:?}");
    }
}

#[test]
fn two_more_arcs_do_not_make_the_ladder_easy() {
    let time = |m| on_hardest(&program::harness(), "ladder", &[("n", "512"), ("m", m)]).gossip_rounds.unwrap();
    let times = ["2*n-2", "2*n", "2*n+1", "4*n-1", "4*n"].map(time);
    assert!(times.iter().all(|&time| time > 512 * 512 * 9 / 10), "{times:?}");
}

/// Some schedules, each on a channel of its own, or all followed by one automaton.
struct Schedules {
    of: fn(&Setting) -> Vec<Fixed>,
    is_adaptive: bool,
    flushes: bool,
}

#[derive(Clone)]
enum Fixed {
    Sets(Selector),
    Coins(f64),
    /// RoundRobin among so many labels in the even rounds, and a selector in the odd ones.
    Interleaved(u64, Selector),
}

impl Schedule for Fixed {
    fn transmits(&self, label: u64, round: u64) -> bool {
        match self {
            Self::Sets(selector) => selector.transmits(label, round),
            Self::Coins(chance) => coin(3, label, round) < *chance,
            Self::Interleaved(labels, _) if round.is_multiple_of(2) => round / 2 % labels == label,
            Self::Interleaved(_, selector) => selector.transmits(label, round / 2),
        }
    }
}

struct Follower(Vec<Fixed>, u64);

impl Automaton for Follower {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        let channels = self.0.iter().enumerate().filter(|(_, schedule)| schedule.transmits(self.1, round));
        channels.for_each(|(channel, _)| radio.transmit(channel, ()));
        Sleep::No
    }
}

impl Protocol for Schedules {
    fn name(&self) -> &str {
        "schedules"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let schedules = (self.of)(setting);
        let channel = |schedule| match schedule {
            Fixed::Sets(selector) => selector.channel(),
            other => Channel::new(other),
        };
        let channels = match self.is_adaptive {
            true => vec![Channel::adaptive(schedules.len(), move |it| Follower(schedules.clone(), it.label))],
            false => schedules.into_iter().map(channel).collect(),
        };
        let phase = Phase::new("spread", setting.n * setting.label_range * 2, channels);
        let discharge = Discharge::eligible(setting, Layers::new(2, 8), [32u64.into()])?;
        Ok(Plan::new([if self.flushes { phase.with_discharge(discharge) } else { phase }]))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}

#[test]
fn an_automaton_that_follows_a_schedule_gets_nine_tenths_of_that_schedules_time() {
    fn strong(setting: &Setting) -> Selector {
        Selector::strong(setting, 4u64.into())
    }
    let beside_round_robin: fn(&Setting) -> _ =
        |it| vec![Fixed::Sets(strong(it)), Fixed::Sets(Selector::round_robin(it))];
    let interleaved: fn(&Setting) -> _ = |it| vec![Fixed::Interleaved(it.label_range.saturating_u64(), strong(it))];
    let aloha: fn(&Setting) -> _ = |it| vec![Fixed::Coins(0.3), Fixed::Sets(Selector::round_robin(it))];
    for (of, flushes, keys) in [
        (beside_round_robin, false, &[("m", "4*n")][..]),
        (beside_round_robin, false, &[("m", "3*n"), ("duplex", "half"), ("label_range", "2*n")]),
        (beside_round_robin, false, &[("delta", "5")]),
        (beside_round_robin, false, &[("m", "4*n"), ("task", "gather"), ("topology", "acyclic")]),
        (beside_round_robin, true, &[("m", "4*n")]),
        (interleaved, false, &[("m", "4*n")]),
        (aloha, false, &[("m", "4*n")]),
    ] {
        let [plain, wrapped] = [false, true].map(|is_adaptive| {
            let harness = Harness::new().protocol(Schedules { of, is_adaptive, flushes });
            on_hardest(&harness, "schedules", &[&[("n", "160")], keys].concat())
        });
        assert!(10 * wrapped.rounds.unwrap() >= 9 * plain.rounds.unwrap(), "{plain:?}\n{wrapped:?}");
        assert_eq!(wrapped.unjammed.as_deref(), Some(""));
    }
    let [plain, wrapped] =
        ["plain", "wrapped"].map(|it| on_hardest(&program::harness(), it, &[("n", "200"), ("m", "4*n")]));
    assert!(10 * wrapped.rounds.unwrap() >= 9 * plain.rounds.unwrap(), "{plain:?}\n{wrapped:?}");
}

/// A broadcast. Informed nodes share some slots on one channel, and take turns on another.
struct SlottedFlood;

const SLOTS: u64 = 5;

struct Flooder {
    label: u64,
    labels: u64,
    is_informed: bool,
}

impl Automaton for Flooder {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        if !self.is_informed {
            return Sleep::UntilHeard;
        }
        let channels = [SLOTS, self.labels].into_iter().enumerate();
        channels
            .filter(|(_, slots)| round % slots == self.label % slots)
            .for_each(|(channel, _)| radio.transmit(channel, ()));
        Sleep::No
    }

    fn hear(&mut self, _round: u64, _channel: usize, (): &()) {
        self.is_informed = true;
    }
}

impl Protocol for SlottedFlood {
    fn name(&self) -> &str {
        "slotted-flood"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let labels = setting.label_range.saturating_u64();
        let nodes = Channel::adaptive(2, move |it| Flooder { label: it.label, labels, is_informed: it.is_source });
        Ok(Plan::new([Phase::new("flood", setting.n * setting.label_range, [nodes])]))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}

#[test]
fn a_broadcast_is_jammed_by_layers_of_informed_nodes() {
    // Pairs of labels with one slot, falling: 200 and 195, 190 and 185, and so on down, and then from 199 and 194.
    let pairs = (0..5).flat_map(|slot| (0..20).map(move |ten| vec![200 - 10 * ten - slot, 195 - 10 * ten - slot]));
    let layers: Vec<Vec<u32>> = [vec![0]].into_iter().chain(pairs).collect();
    let links =
        layers.windows(2).flat_map(|pair| pair[0].iter().flat_map(|&from| pair[1].iter().map(move |&to| (from, to))));
    let known =
        Simulation::new(SlottedFlood).task(Task::Broadcast { source: 0 }).run(&links.collect::<Vec<_>>()).unwrap();
    assert!(known.rounds.unwrap() > 200 * 200 * 45 / 100, "{known:?}");

    let keys = [("n", "201"), ("m", "4*n"), ("task", "broadcast")];
    let found = on_hardest(&Harness::new().protocol(SlottedFlood), "slotted-flood", &keys);
    assert!(5 * found.rounds.unwrap() >= 4 * known.rounds.unwrap(), "{found:?}");
    assert_eq!(found.unjammed.as_deref(), Some(""));
}
