//! A reconstruction after Chrobak, Costello and Gąsieniec, "Information gathering in ad-hoc radio networks".
//!
//! A node waits until it has heard all its in-neighbours, and then has one *period* of stages 0..=J. In stage j it follows
//! the strong (n,2ʲ)-selector on channel j, for one pass. The last is RoundRobin. With βⱼ the start of stage j within a
//! period, a hop that is first heard in stage h costs βₕ₊₁ rounds.
//!
//! For h ≥ 1 such a hop was jammed throughout stage h − 1, so more than 2^(h−1) in-neighbours were in that stage then,
//! and no node is among those for two hops of a path. That bounds the number of hops of each cost.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::{
    Automaton, Channel, Count, Phase, Plan, Protocol, Radio, Result, Selector, Setting, Sleep, Task, Topology,
};

/// `gather-dag`: gathering on acyclic graphs in Õ(n^(3/2)).
pub struct GatherDag;

impl Protocol for GatherDag {
    fn name(&self) -> &str {
        "gather-dag"
    }

    fn summary(&self) -> &str {
        "Gathering on acyclic graphs, a reconstruction after Chrobak, Costello and Gąsieniec (2021): n^(3/2)"
    }

    fn solves(&self, task: Task) -> bool {
        matches!(task, Task::Gather { .. })
    }

    fn topology(&self) -> Topology {
        Topology::Acyclic
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let stages = stages(setting);
        let jammed_hops = |h: u32| setting.n / (Count::pow2(h - 1) + 1);
        let deadline = setting.n.pred() + (1..).zip(&stages[1..]).map(|(h, it)| jammed_hops(h) * it.end).sum::<Count>();
        let nodes = Channel::adaptive(stages.len(), move |station| Gatherer {
            stages: Arc::clone(&stages),
            label: station.label,
            in_degree: station.in_degree as usize,
            heard: BTreeSet::new(),
            period_start: None,
            next: None,
        });
        Ok(Plan::new([Phase::new("gather", deadline, [nodes])]).with_deadline(deadline))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(1.5 * setting.n.log2())
    }

    fn bound_formula(&self) -> &str {
        "n^(3/2)"
    }

    fn uses_seed(&self) -> bool {
        false
    }
}

/// One pass of a selector, between two rounds of a node's period.
struct Stage {
    selector: Selector,
    start: Count,
    end: Count,
}

fn stages(setting: &Setting) -> Arc<[Stage]> {
    let mut stages: Vec<Stage> = Vec::new();
    while stages.last().is_none_or(|last| last.selector.length() < setting.label_range) {
        let senders = Count::pow2(stages.len() as u32);
        // In half duplex a selector allows for the receiver too, but here a node is silent while it waits.
        let selector = Selector::strong(setting, if setting.is_half_duplex() { senders.pred() } else { senders });
        let start = stages.last().map_or(0.into(), |last| last.end);
        stages.push(Stage { start, end: start + selector.length(), selector });
    }
    stages.into()
}

struct Gatherer {
    stages: Arc<[Stage]>,
    label: u64,
    in_degree: usize,
    /// The labels of the in-neighbours so far.
    heard: BTreeSet<u64>,
    /// α, once it has heard them all.
    period_start: Option<u64>,
    /// The round and the stage of its next transmission.
    next: Option<(u64, usize)>,
}

struct Message {
    label: u64,
    /// The round in which its sender's stage is over.
    stage_end: u64,
}

impl Gatherer {
    fn begin_period(&mut self, round: u64) {
        self.period_start = Some(round);
        self.next = self.next_transmission(round, 0, round);
    }

    /// Its first transmission from `round` on, in the period from `period_start`, and in `stage` or a later one.
    fn next_transmission(&self, period_start: u64, stage: usize, round: u64) -> Option<(u64, usize)> {
        self.stages.iter().enumerate().skip(stage).find_map(|(j, stage)| {
            let [start, end] = [stage.start, stage.end].map(|offset| period_start + offset.saturating_u64());
            Some((stage.selector.next_transmission(self.label, round.max(start)..end)?, j))
        })
    }
}

impl Automaton for Gatherer {
    type Message = Message;

    fn act(&mut self, round: u64, radio: &mut Radio<Message>) -> Sleep {
        if round == 0 && self.in_degree == 0 {
            self.begin_period(0);
        }
        let Some(period_start) = self.period_start else { return Sleep::UntilHeard };
        if let Some((_, j)) = self.next.filter(|&(due, _)| due == round) {
            let stage_end = period_start + self.stages[j].end.saturating_u64();
            radio.transmit(j, Message { label: self.label, stage_end });
            self.next = self.next_transmission(period_start, j, round + 1);
        }
        Sleep::Until(self.next.map_or(u64::MAX, |(due, _)| due))
    }

    fn hear(&mut self, _round: u64, _channel: usize, message: &Message) {
        if self.period_start.is_none() && self.heard.insert(message.label) && self.heard.len() == self.in_degree {
            self.begin_period(message.stage_end);
        }
    }
}
