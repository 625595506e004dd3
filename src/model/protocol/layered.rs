//! What the two sparse protocols share: layers by in-degree, and the budget that each layer adds to a phase.

use super::{Setting, THRESHOLD_SCALE};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::model::frame::Frame;
use crate::model::plan::{Channel, Discharge, Layers, Lemmas, Phase, Program, Rule};

/// The sizes from which thresholds follow.
#[derive(Clone, Copy)]
pub(super) struct Layering<'a> {
    setting: &'a Setting,
    m: Count,
    /// h = lg n.
    pub height: u32,
    /// l = lg ⌈m/n⌉, the layer of the average in-degree.
    pub low: u32,
}

impl<'a> Layering<'a> {
    pub fn new(setting: &'a Setting) -> Result<Self> {
        let m = setting.m()?;
        Ok(Self { setting, m, height: setting.n.lg(), low: m.div_ceil(setting.n).lg() })
    }

    /// αⱼ = ⌈2^((2h+l−3j)/2)⌉.
    pub fn selector_threshold(&self, layer: u32) -> Count {
        self.threshold(3 * layer, 2)
    }

    /// βⱼ = ⌈2^((2h+l−2j)/3)⌉.
    pub fn triplesel_threshold(&self, layer: u32) -> Count {
        self.threshold(2 * layer, 3)
    }

    /// The proofs work for any thresholds, as long as the phase lengths are derived from them.
    fn threshold(&self, less: u32, root: u32) -> Count {
        let exponent = i64::from(2 * self.height + self.low) - i64::from(less);
        Count::pow2_up(exponent, root).scaled(self.setting.keys.real(&THRESHOLD_SCALE))
    }

    /// Nⱼ. No node knows the true size of a layer, so this bounds it by counting arcs.
    fn most_nodes(&self, layer: u32) -> Count {
        if layer == self.low { self.setting.n } else { self.setting.n.min(self.m / Count::pow2(layer - 1)) }
    }

    /// The budget of the layers l..`end`, each served by its own strong selector.
    pub fn selector_layers(self, end: u32) -> Budget<'a> {
        let mut budget = Budget {
            layering: self,
            channels: Vec::new(),
            thresholds: Vec::new(),
            travel: 0.into(),
            flushes: 0.into(),
        };
        for layer in self.low..end {
            let selector = self.setting.strong(Count::pow2(layer));
            budget.channels.push(Channel(Program::Strong(selector)));
            budget.add_layer(self.selector_threshold(layer), selector.length());
        }
        budget
    }
}

/// The sums over the layers of one phase, from layer l up.
#[derive(Clone)]
pub(super) struct Budget<'a> {
    layering: Layering<'a>,
    pub channels: Vec<Channel>,
    thresholds: Vec<Count>,
    /// A: the rounds to travel a path that has no more nodes of any layer than its threshold.
    pub travel: Count,
    /// F: the most flushes, since each takes a threshold's worth of some layer.
    pub flushes: Count,
}

impl Budget<'_> {
    /// Adds the next layer, into whose nodes an arc is crossed within `latency` rounds.
    pub fn add_layer(&mut self, threshold: Count, latency: Count) {
        let layer = self.layering.low + self.thresholds.len() as u32;
        self.travel = self.travel + threshold * latency;
        self.flushes = self.flushes + self.layering.most_nodes(layer).div_ceil(threshold);
        self.thresholds.push(threshold);
    }

    /// Its channels, RoundRobin and Discharge, for ⌈A/L⌉ + `spare_frames` frames.
    pub fn phase(mut self, name: String, top: u32, frame: &Frame, spare_frames: Count, lemmas: Lemmas) -> Phase {
        self.channels.push(self.layering.setting.round_robin_channel());
        let rounds = (self.travel.div_ceil(frame.rounds) + spare_frames) * frame.rounds;
        let rule = Rule::Eligible { layers: Layers { low: self.layering.low, top }, thresholds: self.thresholds };
        Phase {
            discharge: Some(Discharge { frame: frame.clone(), rule }),
            lemmas: Some(lemmas),
            ..Phase::new(name, rounds, self.channels)
        }
    }
}
