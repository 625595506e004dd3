//! Adaptive nodes and the public building blocks give the same numbers on both engines, and those of the built-ins.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{agreed, any_graph, gossip};
use crate::base::count::Count;
use crate::base::random::{Rng, hash, mix};
use crate::engine::{Network, Outcome};
use crate::model::plan::Program;
use crate::model::selector::{Broadcast, assert_windows_match_rounds};
use crate::{Automaton, Channel, Discharge, Layers, Phase, Plan, Radio, Schedule, Selector, Setting, Sleep, TripleSel};

/// All that it does follows from a hash of all that it has heard, so any slip of an engine shows.
struct Chaos {
    state: u64,
    channels: usize,
    /// The longest sleep.
    pace: u64,
}

impl Automaton for Chaos {
    type Message = u64;

    fn act(&mut self, round: u64, radio: &mut Radio<u64>) -> Sleep {
        self.state = mix(self.state ^ round);
        for channel in (0..self.channels).filter(|&channel| hash(self.state, 0, channel as u64).is_multiple_of(3)) {
            radio.transmit(channel, self.state ^ channel as u64);
        }
        let later = round + hash(self.state, 1, 0) % self.pace;
        match hash(self.state, 2, 0) % 32 {
            0 => Sleep::UntilHeard,
            1..8 => Sleep::No,
            8..20 => Sleep::Until(later),
            _ => Sleep::UntilHeardOr(later),
        }
    }

    fn hear(&mut self, round: u64, channel: usize, message: &u64) {
        self.state = hash(self.state ^ message, round, channel as u64);
    }

    fn detect_collision(&mut self, round: u64, channel: usize) -> bool {
        self.state = hash(!self.state, round, channel as u64);
        self.state.is_multiple_of(2)
    }
}

/// [`Chaos`], with one more channel on which it broadcasts once, in its own `turn`.
struct Broadcaster {
    chaos: Chaos,
    turn: u64,
}

impl Automaton for Broadcaster {
    type Message = u64;

    fn act(&mut self, round: u64, radio: &mut Radio<u64>) -> Sleep {
        if round == self.turn {
            radio.broadcast(self.chaos.channels, self.chaos.state);
        }
        match self.chaos.act(round, radio) {
            Sleep::Until(later) | Sleep::UntilHeardOr(later) if round < self.turn => {
                Sleep::UntilHeardOr(later.min(self.turn))
            }
            Sleep::UntilHeard if round < self.turn => Sleep::UntilHeardOr(self.turn),
            sleep => sleep,
        }
    }

    fn hear(&mut self, round: u64, channel: usize, message: &u64) {
        self.chaos.hear(round, channel, message);
    }
}

fn broadcasters(setting: &Setting, rng: &mut Rng) -> Channel {
    let spacing = setting.broadcast_rounds().unwrap().unwrap().saturating_u64() + rng.below(3);
    let channels = rng.below(3) as usize;
    let make = move |it: crate::Station| Broadcaster {
        chaos: Chaos { state: it.label, channels, pace: 200 },
        turn: it.label * spacing,
    };
    Channel::broadcasting(setting, channels + 1, make).unwrap()
}

pub(super) fn chaos(rng: &mut Rng) -> Channel {
    let channels = rng.pick(&[1, 1, 2, 5, 64]);
    let pace = rng.pick(&[3, 20, 200]);
    let seed = rng.below(1000);
    Channel::adaptive(channels, move |it| Chaos { state: hash(seed, it.label, it.in_degree), channels, pace })
}

/// Any of the public channels. TripleSel needs a `layer` whose packets count.
fn any_channels(setting: &Setting, layer: Option<u32>, rng: &mut Rng) -> Vec<Channel> {
    let k = Count::from(1 + rng.below(5));
    let r = Count::from(1 + rng.below(3));
    match (rng.below(8), layer) {
        (0, _) => vec![Selector::strong(setting, k).channel()],
        (1, _) => vec![Selector::weak(setting, k).channel()],
        (2, _) => {
            let setting = setting.clone();
            vec![Channel::by_in_degree(move |in_degree| Selector::many(&setting, (in_degree + 1).into(), r))]
        }
        (3, _) => vec![Selector::permutation(setting, k).channel()],
        (4 | 5, Some(layer)) => TripleSel::new(setting, k, r).channels(layer).into(),
        _ => vec![chaos(rng)],
    }
}

/// A few short phases of any public parts, in any order.
pub(super) fn any_plan(setting: &Setting, may_flush: bool, rng: &mut Rng) -> Plan {
    let phases = (0..1 + rng.below(5)).map(|number| {
        let low = rng.below(3) as u32;
        let counted = 1 + rng.below(3) as u32;
        let thresholds: Vec<Count> = (0..counted).map(|_| rng.below(12).into()).collect();
        let (discharge, layer) = match if may_flush { rng.below(3) } else { 0 } {
            0 => (None, None),
            1 => (Discharge::heaviest(setting, (2 + rng.below(12)).into()).ok(), None),
            _ => (Discharge::eligible(setting, Layers::new(low, 3), thresholds).ok(), Some(low + counted - 1)),
        };
        let has_packets = discharge.is_none() && rng.below(4) == 0;
        let layer = layer.or(has_packets.then_some(low));
        let mut channels: Vec<_> = (0..rng.below(3)).flat_map(|_| any_channels(setting, layer, rng)).collect();
        if may_flush && discharge.is_none() && !has_packets && rng.below(2) == 0 {
            channels.insert(rng.below(channels.len() as u64 + 1) as usize, broadcasters(setting, rng));
        }
        let phase = Phase::new(number.to_string(), (rng.below(16).pow(2)).into(), channels);
        let phase = if has_packets { phase.with_packets(Layers::new(low, 3)) } else { phase };
        discharge.into_iter().fold(phase, Phase::with_discharge)
    });
    let plan = Plan::new(phases.collect::<Vec<_>>());
    plan.phases.iter().for_each(|phase| phase.check(true).unwrap());
    if rng.below(2) == 0 { plan.then_replay() } else { plan }
}

/// [`any_plan`] on a small graph, in any variant of the model and with further `keys`. The text names the case.
pub(super) fn any_planned_run(keys: &str, seed: u64) -> (Network, Plan, String) {
    let mut rng = Rng::new(seed, "plans");
    let model = rng.pick(&["", "", "duplex=half", "label_range=3*n", "flush=radio;broadcast_rounds=3*n"]);
    let task = rng.pick(&["", "", "task=broadcast;source=n/2", "task=gather;sink=1"]);
    let keys = format!("protocol=cgr;{model};{task};{keys};{}", any_graph(seed, 5 + rng.below(9).pow(2), &mut rng));
    let run = gossip(&keys);
    let (setting, _, network) = run.target().on(run.source.build(seed).unwrap(), seed).unwrap();
    (network, any_plan(&setting, true, &mut rng), format!("{keys} seed {seed}"))
}

#[test]
fn any_plan_of_the_public_parts_is_the_same_on_both_engines() {
    let case = |seed| {
        let (network, plan, case) = any_planned_run("", seed);
        agreed(&network, &plan, &case)
    };
    let outcomes: Vec<(Outcome, String)> = (0..1500u64).into_par_iter().map(case).collect();
    let endings: BTreeSet<_> = outcomes.iter().filter(|it| it.0.times().is_some()).map(|it| &*it.1).collect();
    assert_eq!(endings, ["0", "1", "2", "3", "4", "replay"].into());
    assert!(outcomes.iter().filter(|it| it.0.times().is_some_and(|times| times.flushes > 1)).count() > 50);
    assert!(outcomes.iter().filter(|it| it.0 == Outcome::Incomplete).count() > 50);
}

/// Follows a schedule, from the first multiple of `period` after it is informed.
struct Follower {
    schedule: std::sync::Arc<dyn Schedule>,
    label: u64,
    period: u64,
    starts: Option<u64>,
}

impl Automaton for Follower {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        let Some(start) = self.starts else { return Sleep::UntilHeard };
        if round >= start && self.schedule.transmits(self.label, round) {
            radio.transmit(0, ());
        }
        Sleep::Until(start)
    }

    fn hear(&mut self, round: u64, _: usize, (): &()) {
        self.starts.get_or_insert((round + 1).next_multiple_of(self.period));
    }
}

/// The same channel, written node by node, if it is a strong selector or a broadcast.
fn adaptive_copy(channel: &Channel) -> Channel {
    let (schedule, period, waits): (std::sync::Arc<dyn Schedule>, _, _) = match &channel.0 {
        Program::Strong(strong) => (std::sync::Arc::new(strong.slots()), 1, false),
        Program::OnceInformed { schedule, period } => (schedule.clone(), *period, true),
        _ => return channel.clone(),
    };
    Channel::adaptive(1, move |station| {
        let starts = (station.is_source || !waits).then_some(0);
        Follower { schedule: schedule.clone(), label: station.label, period, starts }
    })
}

#[test]
fn an_adaptive_copy_of_a_built_in_protocol_gives_its_numbers() {
    let protocols = ["round-robin", "sparse", "regular", "decay;task=broadcast", "selective-broadcast;task=broadcast"];
    (0..300u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "copies");
        let protocol = protocols[seed as usize % 5];
        let model = rng.pick(&["", "duplex=half", "label_range=2*n"]);
        let keys = format!("protocol={protocol};{model};{}", any_graph(seed / 5, 5 + rng.below(90), &mut rng));
        let run = gossip(&keys);
        let mut run = run.prepare(seed).unwrap();
        if let Program::OnceInformed { schedule, period: 1 } = &mut run.plan.phases[0].channels[0].0
            && seed % 2 == 0
        {
            // Only networks of thousands of nodes would choose these.
            let broadcast =
                Broadcast::by_selectors((run.network.graph.n() as u64).into(), run.network.label_range.into());
            *schedule = std::sync::Arc::new(broadcast);
        }
        let built_in = agreed(&run.network, &run.plan, &keys).0;
        let channels = run.plan.phases.iter_mut().flat_map(|phase| &mut phase.channels);
        channels.for_each(|channel| *channel = adaptive_copy(channel));
        assert_eq!(agreed(&run.network, &run.plan, &keys).0, built_in, "{keys} seed {seed}");
        assert!(built_in.times().is_some(), "{keys} seed {seed}");
    });
}

#[test]
fn a_sleep_of_any_length_is_skipped() {
    let run = gossip("protocol=round-robin;family=cycle;n=40;label_range=2^50");
    let mut run = run.prepare(1).unwrap();
    let simulate = |plan: &Plan| super::by_fast(&run.network, plan, crate::base::bits::Kernel::widest()).0.times();
    let expected = simulate(&run.plan).unwrap();
    struct Waiter(u64);
    impl Automaton for Waiter {
        type Message = ();

        fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
            if round == self.0 {
                radio.transmit(0, ());
                self.0 += 1 << 50;
            }
            Sleep::UntilHeardOr(self.0)
        }
    }
    run.plan.phases[0].channels = vec![Channel::adaptive(1, |station| Waiter(station.label))];
    assert!(expected.rounds > 1 << 53);
    assert_eq!(simulate(&run.plan), Some(expected));
}

#[test]
fn the_public_selectors_repeat_and_answer_for_whole_windows() {
    let setting = Setting::plain(300, 900);
    let k = Count::from(3);
    let selectors = [
        Selector::round_robin(&setting),
        Selector::strong(&setting, k),
        Selector::many(&setting, k, k),
        Selector::weak(&setting, k),
        Selector::weak(&setting, Count::ONE),
        Selector::permutation(&setting, k),
    ];
    for selector in selectors {
        assert_windows_match_rounds(&selector, [0, 7, 299]);
        let length = selector.length().saturating_u64();
        assert!((0..length).all(|round| selector.transmits(7, round) == selector.transmits(7, round + length)));
        for rounds in (0..2 * length).step_by(7).map(|start| start..start + 40) {
            assert_eq!(
                selector.next_transmission(7, rounds.clone()),
                rounds.clone().find(|&it| selector.transmits(7, it))
            );
        }
    }
}

#[test]
fn parts_that_do_not_fit_together_are_refused() {
    let setting = Setting::plain(30, 90);
    let refusal = |phase: Phase| phase.check(true).unwrap_err().to_string();
    let triplesel = Phase::new("", 9.into(), TripleSel::new(&setting, 4.into(), 2.into()).channels(3));
    let two_layers = Discharge::eligible(&setting, Layers::new(1, 5), [Count::ONE; 2]).unwrap();
    assert!(refusal(triplesel.clone()).contains("layer 3"));
    assert!(refusal(triplesel.clone().with_discharge(two_layers.clone())).contains("layer 3"));
    assert!(refusal(triplesel.clone().with_packets(Layers::new(1, 2))).contains("layer 3"));
    assert!(refusal(triplesel.with_packets(Layers::new(1, 3)).with_discharge(two_layers.clone())).contains("only one"));
    let broadcasts = || broadcasters(&setting, &mut Rng::new(1, ""));
    assert!(refusal(Phase::new("", 9.into(), [broadcasts(), broadcasts()])).contains("only one"));
    assert!(refusal(Phase::new("", 9.into(), [broadcasts()]).with_discharge(two_layers)).contains("only one"));
    for channels in [0, 65] {
        let nodes = Channel::adaptive(channels, move |_| Chaos { state: 0, channels, pace: 1 });
        assert!(refusal(Phase::new("", 9.into(), [nodes])).contains(&format!("not {channels}")));
    }
}
