//! The table at the end of a sweep.

use std::path::Path;

use super::row::Row;
use crate::base::numbers::{Spread, thousands};
use crate::base::text::layout;

/// A longer table shows only the largest size of each curve.
const MOST_POINTS: usize = 30;

/// Medians over the seeds of each point.
pub(crate) fn table(mut points: Vec<&[Row]>) -> String {
    let same_curve = |a: &Row, b: &Row| {
        (&a.series, &a.protocol, &a.family, &a.flush, &a.params)
            == (&b.series, &b.protocol, &b.family, &b.flush, &b.params)
    };
    // On a multi-set channel it is k that grows.
    let size = |row: &Row| (row.n, row.on_channel.map(|run| run.k));
    let all_points = points.len();
    if all_points > MOST_POINTS {
        let curves = points.chunk_by(|a, b| same_curve(&a[0], &b[0]));
        let largest = curves.flat_map(|curve| {
            let most = curve.iter().map(|point| size(&point[0])).max();
            curve.iter().copied().filter(move |point| Some(size(&point[0])) == most)
        });
        points = largest.take(2 * MOST_POINTS).collect();
    }

    let has_energy = points.iter().any(|point| point[0].counts_energy);
    let header = ["series", "protocol", "family", "flush", "n", "m", "ok", "rounds", "bound", "ratio"].into_iter();
    let header = header.chain(has_energy.then_some("transmissions")).map(String::from).collect();
    let lines = points.iter().map(|point| {
        let Row { series, family, flush, params, n, on_channel, .. } = &point[0];
        let k = on_channel.map(|run| format!(" k={}", run.k)).unwrap_or_default();
        // A series is named after its graph file by default, and the path would then only repeat that.
        let repeats_series = |pair: &&str| {
            pair.strip_prefix("graph=").is_some_and(|path| Path::new(path).file_name() == Some(series.as_ref()))
        };
        let keys: Vec<&str> = params.split(';').filter(|pair| !repeats_series(pair)).collect();
        let family = format!("{family}{k} {}", keys.join(";")).trim_end().to_owned();
        let median = |value: fn(&Row) -> Option<f64>| Spread::of(point.iter().filter_map(value)).map(|it| it.median);
        let whole = |value: Option<f64>| value.map_or_else(|| "-".to_owned(), |value| thousands(value.round()));
        let finished = format!("{}/{}", point.iter().filter(|row| row.time().is_some()).count(), point.len());
        let numbers = [
            whole(Some(*n as f64)),
            whole(median(|row| row.m.map(|m| m as f64))),
            finished,
            whole(median(|row| row.time().map(|rounds| rounds as f64))),
            whole(median(|row| row.bound)),
            median(|row| row.ratio).map_or_else(|| "-".to_owned(), three_digits),
        ];
        let energy = has_energy.then(|| whole(median(|row| row.transmissions.map(|count| count as f64))));
        let names = [series, point[0].marked_protocol(), &family, flush].map(String::from);
        names.into_iter().chain(numbers).chain(energy).collect()
    });
    let shown = if points.len() < all_points {
        format!(", at the largest size ({} of {all_points} points; a report has all)", points.len())
    } else {
        String::new()
    };
    format!("Medians over seeds{shown}:\n{}", layout::columns(&[vec![header], lines.collect()].concat(), 4))
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - libm::log10(value).floor()).clamp(0.0, 12.0) as usize)
}
