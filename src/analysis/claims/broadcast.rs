//! The Õ(n) broadcast that a charged flush stands for, and what a flush made of it costs.

use super::Evidence;
use super::criteria::{deadlines, gap, limit};
use super::runs::{N, ROUNDS, Runs, exponents, three_curves};
use super::verdict::Claim;
use crate::analysis::report::{Cell, Table};
use crate::base::error::Result;
use crate::base::numbers::{decimal, thousands};

const SERIES: &str = "broadcast";
const SELECTIVE: &str = "selective-broadcast";

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    let [typical, hard] = ["random", "jammed-layers"].map(|family| evidence.runs(SERIES, SELECTIVE, family));
    let decay = evidence.hardest(SERIES, "decay");
    let checks = vec![
        deadlines(&evidence.all_runs(SELECTIVE)),
        limit(&evidence.law(SELECTIVE, &[("task", "broadcast")])?)?,
        gap(&hard, N),
    ];
    let figure = three_curves("broadcast", "selective-broadcast, m = 2n", [&typical, &hard], N, "n")
        .with([decay.times("decay on hardest (simulated)", N)]);
    let prices = prices(evidence, &typical, &hard)?;
    let statement = "A flush is a search of W broadcasts, and one more for the message. The paper takes each to need \
                     Õ(n) rounds, and the charged model prices the whole flush at n. No node can tell when a broadcast is \
                     over, so on a given graph a frame needs at least W + 1 times the broadcast that is measured there. \
                     The radio model waits W + 1 times the deadline. Decay, which is randomized, is shown beside it, \
                     on graphs that have not seen its coins and without the original's rule for stopping.";
    let claim = Claim::new("A broadcast takes Õ(n)", statement, checks).showing(|section| {
        section.figures([figure]).table(table(&prices)).table(exponents([(&typical, N), (&hard, N), (&decay, N)]))
    });
    Ok(Claim { remark: prices.last().map(Price::sentence), ..claim })
}

/// What a flush of `sparse` costs at one size. Times are in units of n, which is what is charged.
struct Price {
    n: f64,
    /// W + 1.
    broadcasts: f64,
    /// One broadcast, as simulated.
    typical: f64,
    hardest: f64,
    /// The frame of a radio flush.
    frame: f64,
}

fn prices(evidence: &Evidence, typical: &Runs, hard: &Runs) -> Result<Vec<Price>> {
    let law = evidence.law("sparse", &[("m", "2*n"), ("flush", "radio")])?;
    let sizes = typical.beside(hard, N, ROUNDS).into_iter().map(|(n, typical, hard)| {
        let parameter = |name| law.parameter(n as u64, name).map(|count| count.saturating_u64() as f64);
        let broadcasts = parameter("search_bits")? + 1.0;
        let frame = parameter("frame_rounds")? / n;
        Ok(Price { n, broadcasts, typical: typical.median / n, hardest: hard.high / n, frame })
    });
    sizes.collect()
}

impl Price {
    /// On a random graph, on the hardest, and as `radio` waits for it.
    fn of_a_flush(&self) -> [String; 3] {
        [self.broadcasts * self.typical, self.broadcasts * self.hardest, self.frame].map(times_n)
    }

    fn sentence(&self) -> String {
        let [typical, hardest, frame] = self.of_a_flush();
        let n = thousands(self.n);
        format!(
            "A flush is charged n rounds. At n = {n} its {} broadcasts take {typical} on a random graph and {hardest} \
             on the hardest found, and a radio flush waits {frame} to be sure.",
            self.broadcasts
        )
    }
}

fn times_n(factor: f64) -> String {
    format!("{}·n", if factor < 10.0 { decimal(factor, 2) } else { thousands(factor) })
}

fn table(prices: &[Price]) -> Table {
    let header =
        ["n", "one broadcast on jammed-layers", "W + 1", "flush on random", "flush on jammed-layers", "radio frame"];
    let mut table = Table::new("Rounds in a flush of sparse, for which n are charged", header).named("flush-price");
    for price in prices {
        let broadcast = [thousands(price.n), times_n(price.hardest), thousands(price.broadcasts)];
        table.push(broadcast.into_iter().chain(price.of_a_flush()).map(Cell::number));
    }
    table
}
