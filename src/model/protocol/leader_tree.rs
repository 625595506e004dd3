//! A reconstruction after Gąsieniec and Lingas, "On adaptive deterministic gossiping in ad hoc radio networks".
//!
//! ```text
//! p passes of RoundRobin: each node learns the list of its in-neighbours, and then passes on all lists that it has
//! R times:
//!     the leader, label 0, broadcasts its lists
//!     the nodes that these name transmit one at a time, the farthest from the leader first
//! the leader broadcasts once more
//! ```
//!
//! After the passes, a node has the lists within distance p − 1. If the leader has those within d, it calls on the nodes
//! within d + 1, which bring those within d + p. So R = ⌈(D+1)/p⌉ − 1 calls bring it every rumor.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use crate::{Automaton, Channel, Error, Key, Phase, Plan, Protocol, Radio, Result, Setting, Sleep};

pub(crate) const DIAMETER: Key =
    Key::formula("diameter", "The bound D on the diameter that nodes are told (default n−1)");
const LEADER: usize = 0;

/// `leader-tree`: gossip in Õ(√D·n).
pub struct LeaderTree;

impl Protocol for LeaderTree {
    fn name(&self) -> &str {
        "leader-tree"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Gąsieniec and Lingas (2002): √D·n"
    }

    fn keys(&self) -> &[Key] {
        &[DIAMETER]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let n = setting.n;
        if setting.label_range > n {
            return Err(Error::input("leader-tree is led by the label 0, which a wider `label_range` may leave out"));
        }
        let Some(broadcast) = setting.broadcast_rounds()? else {
            return Ok(Plan::new([setting.round_robin(n)]));
        };
        let diameter = setting.keys.whole(&DIAMETER)?.unwrap_or(n.pred());
        let passes = (diameter * (broadcast + n)).div_ceil(n).root_up(2);
        let calls = (diameter + 1).div_ceil(passes).pred();
        let rounds = passes * n + calls * (broadcast + n) + broadcast;

        let timetable = Timetable {
            n: n.saturating_u64(),
            broadcast: broadcast.saturating_u64(),
            first_broadcast: (passes * n).saturating_u64(),
        };
        let nodes = Channel::broadcasting(setting, 1, move |station| Member {
            timetable,
            label: station.label as usize,
            heard: Vec::with_capacity(station.in_degree as usize),
            turn: station.label,
        })?;
        let plan = Plan::new([Phase::new("leader-tree", rounds, [nodes])]);
        // With a smaller D, the promise is not for every graph.
        Ok(if diameter >= n.pred() { plan.with_proved_deadline(rounds) } else { plan.with_deadline(rounds) })
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        let diameter = setting.keys.whole(&DIAMETER)?.unwrap_or(setting.n.pred());
        Ok(diameter.log2() / 2.0 + setting.n.log2())
    }

    fn bound_formula(&self) -> &str {
        "√D·n"
    }

    fn uses_seed(&self) -> bool {
        false
    }
}

/// The lengths that all nodes work out beforehand, in rounds.
#[derive(Clone, Copy)]
struct Timetable {
    n: u64,
    broadcast: u64,
    first_broadcast: u64,
}

/// All lists that a node has in some round. Its own is the labels in `heard`, and the others are within those views.
/// So no message copies a list.
struct View {
    label: usize,
    round: u64,
    /// The latest message of each in-neighbour. It is empty in the first pass, when the list is not yet known.
    heard: Vec<Arc<View>>,
}

/// Views nest as deeply as the run is long, which is too deep for recursion.
impl Drop for View {
    fn drop(&mut self) {
        let mut unused = std::mem::take(&mut self.heard);
        while let Some(view) = unused.pop() {
            if let Some(mut view) = Arc::into_inner(view) {
                unused.append(&mut view.heard);
            }
        }
    }
}

impl View {
    /// For each of `n` labels, the latest view of that node within this one. It has all that the earlier ones have.
    fn latest_views(&self, n: usize) -> Vec<Option<&Self>> {
        let mut latest = vec![None; n];
        latest[self.label] = Some(self);
        let mut queue = BinaryHeap::from([(self.round, self.label)]);
        while let Some((round, label)) = queue.pop() {
            let Some(view) = latest[label].filter(|view| view.round == round) else { continue };
            for sender in &view.heard {
                if latest[sender.label].is_none_or(|known| known.round < sender.round) {
                    latest[sender.label] = Some(sender);
                    queue.push((sender.round, sender.label));
                }
            }
        }
        latest
    }

    /// For each of `n` labels, its place in line if the lists name it: the farthest first, and on a tie the lowest label.
    fn places(&self, n: usize) -> Vec<Option<u64>> {
        let mut unvisited = self.latest_views(n);
        let mut queue = VecDeque::from_iter(unvisited[self.label].take().map(|view| (view, 0)));
        let mut line = Vec::new();
        while let Some((view, distance)) = queue.pop_front() {
            for sender in view.heard.iter().filter_map(|sender| unvisited[sender.label].take()) {
                line.push((Reverse(distance + 1), sender.label));
                queue.push_back((sender, distance + 1));
            }
        }
        line.sort_unstable();
        let mut places = vec![None; n];
        (0..).zip(line).for_each(|(place, (_, label))| places[label] = Some(place));
        places
    }
}

enum Message {
    Lists(Arc<View>),
    /// Every node would work these out from the leader's lists, so the leader does it once.
    Places(Vec<Option<u64>>),
}

struct Member {
    timetable: Timetable,
    label: usize,
    /// The latest message of each in-neighbour, by ascending label.
    heard: Vec<Arc<View>>,
    /// The round in which it next transmits, or as the leader broadcasts.
    turn: u64,
}

impl Member {
    fn view(&self, round: u64) -> View {
        let heard = if round < self.timetable.n { Vec::new() } else { self.heard.clone() };
        View { label: self.label, round, heard }
    }
}

impl Automaton for Member {
    type Message = Message;

    fn act(&mut self, round: u64, radio: &mut Radio<Message>) -> Sleep {
        let Timetable { n, broadcast, first_broadcast } = self.timetable;
        if round == self.turn && self.label == LEADER && round >= first_broadcast {
            radio.broadcast(0, Message::Places(self.view(round).places(n as usize)));
            self.turn += broadcast + n;
        } else if round == self.turn {
            radio.transmit(0, Message::Lists(Arc::new(self.view(round))));
            let has_next_turn = self.label == LEADER || round + n < first_broadcast;
            self.turn = if has_next_turn { round + n } else { u64::MAX };
        }
        if self.turn == u64::MAX { Sleep::UntilHeard } else { Sleep::Until(self.turn) }
    }

    fn hear(&mut self, round: u64, _channel: usize, message: &Message) {
        match message {
            Message::Lists(view) => match self.heard.binary_search_by_key(&view.label, |known| known.label) {
                Ok(place) => self.heard[place] = Arc::clone(view),
                Err(place) => self.heard.insert(place, Arc::clone(view)),
            },
            Message::Places(places) => self.turn = places[self.label].map_or(self.turn, |place| round + 1 + place),
        }
    }
}
