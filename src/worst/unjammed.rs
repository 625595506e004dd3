//! Which channels the constructions cannot aim at. On these, a graph is only as hard as it is by chance.
//!
//! Selectors, schedules and automata that ignore what they hear count as jammed. One that reacts does if some graph
//! takes 90% of the time that its rehearsal promised.

use super::probe::{Dependence, channels_with_coins};
use super::target::Target;
use crate::base::error::Result;
use crate::model::plan::Program;

/// The facts about one search that decide which channels count as jammed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct JammingEvidence {
    /// Whether any that reads the plan has a graph of this size and topology.
    pub has_construction: bool,
    /// Whether nodes that act on what they hear did on the real graph what they had done in its rehearsal.
    pub rehearsal_held: bool,
    pub are_coins_hidden: bool,
}

impl Target {
    /// The names of the channels that were not jammed, each once. RoundRobin and TDMA are left out, since nothing can jam them.
    pub fn unjammed(&self, n: u64, m: u64, reach: JammingEvidence) -> Result<Vec<String>> {
        let aim = self.aim_at_any(n, m, 1)?;
        let other = self.aim_at_any(n, m, 2)?.plan;
        let mut has_coins = channels_with_coins(&aim, &other);
        let mut names: Vec<String> = Vec::new();
        for program in aim.plan.programs() {
            let is_hidden = reach.are_coins_hidden && has_coins.next() == Some(true);
            let is_jammed = match program {
                Program::Strong(strong) if strong.is_round_robin() => continue,
                Program::Tdma => continue,
                Program::Strong(_) | Program::Oblivious(_) | Program::ByInDegree(_) | Program::TripleSelFirst(_) => {
                    true
                }
                Program::Adaptive(_) => reach.rehearsal_held || !Dependence::of(&aim, program).on_hearing,
                Program::WhilePending(_)
                | Program::TripleSelSecond { .. }
                | Program::Decay(_)
                | Program::OnceInformed { .. } => false,
            };
            if !is_jammed || is_hidden || !reach.has_construction {
                names.extend(kinds(program));
            }
        }
        names.sort();
        names.dedup();
        Ok(names)
    }
}

/// The names of its channels, without the lengths that differ from phase to phase.
fn kinds(program: &Program) -> Vec<String> {
    match program {
        Program::Strong(_) => vec!["strong selector".to_owned()],
        Program::TripleSelFirst(_) => vec!["TripleSel channel 1".to_owned()],
        Program::TripleSelSecond { .. } => vec!["TripleSel channel 2".to_owned()],
        _ => program.describe(),
    }
}
