//! What a run will need, from its sizes alone.
//!
//! The estimates admit runs to memory, and are where a [`Forecast`](crate::study::sweep::Forecast) starts.
//! They are the same on every machine, and never touch a result.

use super::{GraphSource, weight};
use crate::base::error::{Result, refuse};
use crate::engine::mmac::Instance;
use crate::engine::{fast, reference};
use crate::model::plan::{Plan, Program};
use crate::model::protocol::Setting;
use crate::study::machine::shortfall;

/// Estimates of the time and the memory that one run takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    /// Nanoseconds on one core of a recent CPU, for a typical graph. A ring can take a hundred times as long.
    pub nanos: u64,
    /// What it counts for when a study is divided into shards.
    pub weight: u64,
    /// Bytes for the graph, and for the reference engine's matrix.
    pub fixed_memory: u64,
    /// Bytes without which the run cannot start. Tiles that must be stored come on top.
    pub memory: u64,
}

impl Cost {
    /// For building and exporting a graph alone.
    pub fn of_graph(source: &GraphSource) -> Self {
        let memory = 100 * source.n + 48 * source.m;
        Self { nanos: 50 * source.m, weight: 0, fixed_memory: memory, memory }
    }

    pub fn of_gossip(source: &GraphSource, setting: &Setting, plan: &Plan, uses_reference: bool) -> Self {
        let (n, m) = (source.n, source.m);
        let matrix = if uses_reference { reference::base_memory(n) } else { 0 };
        let table = plan
            .phases
            .first()
            .map_or(0, |phase| fast::table_memory(phase, n, m, setting.label_range.saturating_u64()));
        let fixed_memory = (16 * (n + m)).saturating_add(matrix);
        let memory = fixed_memory.saturating_add(table).saturating_add(fast::base_memory(n, m));

        let nodes = n as f64;
        let arcs = m as f64;
        // Past the cache, each step of a search costs more.
        let search = (40.0 * nodes + 5.0 * arcs) * (1.0 + libm::log2(1.0 + arcs / 1e5));
        // A graph that is built against a protocol makes it run through many frames.
        let frames = if source.is_adversarial() { 4.0 * libm::pow(nodes, 0.25) } else { 0.0 };
        let is_played = plan.programs().any(Program::is_played);
        let searches = (25.0 + 2.0 * frames) * if is_played { 10.0 } else { 1.0 };
        let nanos = if uses_reference { 20.0 * nodes * nodes * arcs } else { 1e5 + search * searches };
        Self { nanos: nanos as u64, weight: weight::of_gossip(source, plan, uses_reference), fixed_memory, memory }
    }

    pub fn of_channel(instance: &Instance) -> Self {
        // Each copy is in its holder's list, which may be half empty, and in the schedule's.
        let memory = (1 << 20) + 24 * instance.r * instance.copies + 128 * instance.k;
        let weight = weight::of_channel(instance);
        Self { nanos: weight, weight, fixed_memory: memory, memory }
    }

    /// Refuses a run that can never fit in `budget` bytes.
    pub fn check_fits(&self, budget: u64) -> Result<()> {
        if self.memory > budget {
            refuse!("it needs {}, or lower n", shortfall(self.memory, budget));
        }
        Ok(())
    }
}
