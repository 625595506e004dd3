//! How long a study's runs will take, learnt from those that are done.
//!
//! An [`Cost`](crate::study::Estimate) knows only sizes, and a graph's shape can make a run a hundred
//! times dearer. So each *curve*, the points that differ only in size, corrects it by a power law
//! through the nearest points that have been timed.

use std::collections::HashMap;

use crate::study::Study;
use crate::study::store::Records;

/// How many of a curve's timed points are looked at: the latest.
const NEIGHBOURS: usize = 64;

/// What is known of a point before it runs.
pub(super) struct Outline {
    pub curve: String,
    /// ln n and ln(m/n).
    pub size: [f64; 2],
    /// In seconds.
    pub estimate: f64,
    pub timeout: f64,
}

pub(crate) struct Forecast {
    /// By place in the study.
    points: Vec<Timed>,
    curves: Vec<Trend>,
}

struct Timed {
    outline: Outline,
    curve: usize,
    /// Of its finished runs.
    seconds: f64,
    runs: u32,
}

struct Trend {
    /// Places, in the order in which they were first timed.
    timed: Vec<usize>,
    /// The least and the greatest estimate.
    range: (f64, f64),
}

impl Timed {
    fn mean(&self) -> f64 {
        self.seconds / f64::from(self.runs)
    }
}

impl Forecast {
    /// With what the `records` of earlier runs tell.
    pub fn of(study: &Study, records: &Records) -> Self {
        let mut forecast = Self::new(study.points.iter().map(|point| {
            let gossip = point.on_graph();
            let (n, m) =
                gossip.map_or((point.estimate.nanos, point.estimate.nanos), |run| (run.source.n, run.source.m));
            let how = gossip.map(|run| {
                format!("{} {} {}", run.uses_reference, run.audit, run.keys.choice(&crate::model::protocol::FLUSH))
            });
            let params = gossip.map(|_| point.params());
            Outline {
                curve: format!("{} {} {params:?} {how:?}", point.protocol(), point.family()),
                size: [(n as f64).ln(), (m as f64 / n as f64).ln()],
                estimate: point.estimate.nanos as f64 / 1e9,
                timeout: point.timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64()),
            }
        }));
        for (place, entry) in study.entries.iter().enumerate() {
            records
                .of(entry)
                .filter(|record| !record.hit_a_limit() && record.same_as_seed.is_none())
                .for_each(|record| forecast.add(place, record.seconds));
        }
        forecast
    }

    pub(super) fn new(outlines: impl Iterator<Item = Outline>) -> Self {
        let mut places = HashMap::new();
        let mut curves = Vec::new();
        let points = outlines.map(|mut outline| {
            let curve = *places.entry(std::mem::take(&mut outline.curve)).or_insert_with(|| {
                curves.push(Trend { timed: Vec::new(), range: (f64::INFINITY, 0.0) });
                curves.len() - 1
            });
            let range = &mut curves[curve].range;
            *range = (range.0.min(outline.estimate), range.1.max(outline.estimate));
            Timed { outline, curve, seconds: 0.0, runs: 0 }
        });
        Self { points: points.collect(), curves }
    }

    /// A run of the point at `place` has taken so many `seconds`.
    pub(super) fn add(&mut self, place: usize, seconds: f64) {
        let point = &mut self.points[place];
        point.seconds += seconds.max(1e-6);
        point.runs += 1;
        if point.runs == 1 {
            self.curves[point.curve].timed.push(place);
        }
    }

    pub(super) fn is_timed(&self, place: usize) -> bool {
        self.points[place].runs > 0
    }

    /// Whether the point is one of its curve's cheap ones, which tell about the dear ones.
    pub(super) fn is_scout(&self, place: usize) -> bool {
        let point = &self.points[place];
        let (least, greatest) = self.curves[point.curve].range;
        point.outline.estimate <= least.max(greatest / 3.0)
    }

    /// The seconds that one run of the point at `place` is expected to take.
    pub fn seconds(&self, place: usize) -> f64 {
        let point = &self.points[place];
        let seconds = if point.runs > 0 { point.mean() } else { point.outline.estimate * self.correction(point).exp() };
        seconds.min(point.outline.timeout)
    }

    /// ln(time / estimate) at `point`: a plane through its timed neighbours, which count less the farther they are.
    fn correction(&self, point: &Timed) -> f64 {
        let timed = self.curves[point.curve].timed.iter().rev().take(NEIGHBOURS).map(|&place| &self.points[place]);
        let samples: Vec<[f64; 4]> = timed
            .map(|other| {
                let [x, y] = [0, 1].map(|axis| other.outline.size[axis] - point.outline.size[axis]);
                [(-1.5 * (x.abs() + y.abs())).exp(), x, y, (other.mean() / other.outline.estimate).ln()]
            })
            .collect();
        if samples.is_empty() {
            return 0.0;
        }
        let total: f64 = samples.iter().map(|sample| sample[0]).sum();
        let mean =
            |of: &dyn Fn(&[f64; 4]) -> f64| samples.iter().map(|sample| sample[0] * of(sample)).sum::<f64>() / total;
        let means = [0, 1, 2, 3].map(|column| mean(&|sample| sample[column]));
        let spread = |a: usize, b: usize| mean(&|sample| (sample[a] - means[a]) * (sample[b] - means[b]));
        // A little more variance keeps a slope near 0 where the sizes do not tell it.
        let xx = spread(1, 1) + 0.02;
        let xy = spread(1, 2);
        let yy = spread(2, 2) + 0.02;
        let xz = spread(1, 3);
        let yz = spread(2, 3);
        let slopes = [xz * yy - yz * xy, yz * xx - xz * xy].map(|slope| slope / (xx * yy - xy * xy));
        means[3] - slopes[0].clamp(-0.2, 2.0) * means[1] - slopes[1].clamp(-1.0, 2.0) * means[2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two curves over n = 2^8..2^16, whose estimates are the same and linear in n.
    fn forecast() -> Forecast {
        let outline = |curve: &str, n: f64| Outline {
            curve: curve.to_owned(),
            size: [n.ln(), 1.0],
            estimate: n * 1e-6,
            timeout: 500.0,
        };
        Forecast::new(
            ["quick", "slow"].into_iter().flat_map(|curve| (8..=16).map(move |h| outline(curve, 2f64.powi(h)))),
        )
    }

    #[test]
    fn each_curve_learns_its_own_factor_and_exponent_from_its_small_points() {
        let mut forecast = forecast();
        let times = |place: usize| match 2f64.powi(8 + place as i32 % 9) {
            n if place < 9 => n * 1e-7,
            n => n * n * 1e-7,
        };
        assert_eq!(forecast.seconds(8), forecast.seconds(17));
        (0..18).filter(|place| place % 9 < 5).for_each(|place| forecast.add(place, times(place)));
        for place in 0..18 {
            let ratio = forecast.seconds(place) / times(place);
            assert!((0.7..1.4).contains(&ratio), "{place}: {ratio}");
        }
    }

    #[test]
    fn no_run_outlasts_its_timeout() {
        let mut forecast = forecast();
        forecast.add(0, 400.0);
        assert_eq!((forecast.seconds(0), forecast.seconds(8)), (400.0, 500.0));
    }

    #[test]
    fn the_dearest_points_of_a_curve_are_no_scouts() {
        let forecast = forecast();
        assert_eq!((0..9).filter(|&place| forecast.is_scout(place)).max(), Some(6));
    }
}
