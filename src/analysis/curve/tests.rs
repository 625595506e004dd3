use super::*;
use crate::analysis::synthetic::{row, too_large};

const NS: [u64; 6] = [256, 512, 1024, 2048, 4096, 8192];

fn power(n: u64, exponent: f64) -> u64 {
    libm::pow(n as f64, exponent).round() as u64
}

/// Each curve as `law: number of points`.
fn found(rows: &[Row]) -> Vec<String> {
    groups(rows).iter().flat_map(Group::curves).map(|curve| format!("{}: {}", curve.law, curve.points.len())).collect()
}

fn over_n<const K: usize>(family: &str, ms: impl Fn(u64) -> [u64; K]) -> Vec<Row> {
    NS.into_iter().flat_map(|n| ms(n).map(|m| row(family, n, m, 9))).collect()
}

fn necklace(n: u64, delta: u64) -> Row {
    let n = n - n % (delta + 1);
    row("necklace", n, n * delta, delta)
}

#[test]
fn formulas_that_cross_share_a_point() {
    assert_eq!(found(&over_n("random", |n| [4 * n, power(n, 1.2)])), ["m = 4n: 6", "m ≈ n^1.2: 6"]);
}

#[test]
fn hardest_goes_by_m_or_among_regular_graphs_by_degree() {
    let by_degree = |family, params: &str| NS.map(|n| Row { params: params.to_owned(), ..row(family, n, 8 * n, 8) });
    assert_eq!(found(&over_n("hardest", |n| [8 * n])), ["m = 8n: 6"]);
    assert_eq!(found(&by_degree("hardest", "duplex=half;regular=true")), ["Δ = 8: 6"]);
    assert_eq!(found(&by_degree("deep-necklace", "")), ["Δ = 8: 6"]);
}

#[test]
fn a_grid_gives_its_rows_and_columns_but_no_diagonals() {
    let curves = found(&over_n("random", |n| [2 * n, 4 * n, 8 * n]));
    assert_eq!(curves[..4], ["m = 2n: 6", "m = 4n: 6", "m = 8n: 6", "n = 256: 3"]);
    assert_eq!(curves.len(), 3 + NS.len());
}

#[test]
fn a_grid_of_constants_has_no_diagonals_either() {
    for make in [necklace, |n, delta| row("circulant", n, n * delta, delta)] {
        let rows: Vec<Row> = NS[..3].iter().flat_map(|&n| [4, 8, 16, 32].map(|delta| make(n, delta))).collect();
        let curves = found(&rows);
        assert_eq!(curves[..4], ["Δ = 4: 3", "Δ = 8: 3", "Δ = 16: 3", "Δ = 32: 3"]);
        assert!(curves[4..].iter().all(|curve| curve.starts_with('n')) && curves.len() == 7, "{curves:?}");
    }
}

#[test]
fn a_cut_at_a_fixed_n_includes_the_point_of_the_chain_that_it_crosses() {
    let mut rows = over_n("random", |n| [4 * n]);
    rows.extend([8, 16, 32].map(|degree| row("random", 4096, degree * 4096, 9)));
    assert_eq!(found(&rows), ["m = 4n: 6", "n = 4,096: 4"]);
}

#[test]
fn finds_a_coefficient_and_an_exponent_together() {
    let rows = over_n("geometric", |n| [((3.0 * libm::pow(n as f64, 1.25)).round() as u64).next_multiple_of(2)]);
    assert_eq!(found(&rows), ["m ≈ 3·n^1.25: 6"]);
}

#[test]
fn a_formula_that_is_no_power_stays_one_curve() {
    let rows = over_n("random", |n| [4 * n, n * u64::from(n.ilog2())]);
    assert_eq!(found(&rows), ["m = 4n: 6", "m as listed: 6"]);
}

#[test]
fn necklaces_are_chained_although_they_round_n_down() {
    let along_n: Vec<Row> = NS.iter().flat_map(|&n| [1.0 / 3.0, 0.5].map(|c| necklace(n, power(n, c)))).collect();
    assert_eq!(found(&along_n), ["Δ ≈ n^0.5: 6", "Δ ≈ n^0.33: 6"]);
    assert_eq!(found(&[4, 8, 16, 32, 64].map(|delta| necklace(2048, delta))), ["n ≈ 2,046: 5"]);
}

#[test]
fn layers_are_chained_although_they_round_n_down() {
    let layers = |n: u64, delta: u64| row("jammed-layers", n - n % delta, (n - n % delta) * delta, delta);
    let rows: Vec<Row> = NS.iter().flat_map(|&n| [layers(n, 3), layers(n, power(n, 0.5))]).collect();
    assert_eq!(found(&rows), ["Δ = 3: 6", "Δ ≈ n^0.5: 6"]);
}

#[test]
fn neighbouring_constant_degrees_stay_apart() {
    let rows: Vec<Row> = NS.iter().flat_map(|&n| [3, 4].map(|delta| row("circulant", n, n * delta, delta))).collect();
    assert_eq!(found(&rows), ["Δ = 3: 6", "Δ = 4: 6"]);
}

#[test]
fn a_degree_that_varies_with_the_seed_splits_no_point() {
    for family in ["random", "my-family"] {
        let seeds = |row: Row| [1, 2, 3].map(|seed| Row { seed, delta: Some(9 + seed), ..row.clone() });
        let rows: Vec<Row> = over_n(family, |n| [2 * n, 4 * n]).into_iter().flat_map(seeds).collect();
        assert_eq!(found(&rows), ["m = 2n: 6", "m = 4n: 6"]);
    }
}

#[test]
fn a_users_family_with_one_graph_for_each_seed_varies_in_n_alone() {
    let rows = NS.map(|n| [1, 2].map(|seed| Row { seed, ..row("my-family", n, 4 * n + seed, 9) }));
    assert_eq!(found(rows.as_flattened()), [": 6"]);
}

#[test]
fn graphs_from_files_are_never_joined() {
    let rows = [row("file", 10, 40, 5), row("file", 20, 80, 5)];
    assert_eq!(found(&rows), ["n = 10, m = 40: 1", "n = 20, m = 80: 1"]);
}

#[test]
fn a_failed_run_without_m_counts_at_the_only_point_of_its_n() {
    let rows = [row("random", 64, 256, 9), too_large(row("random", 64, 256, 9)), too_large(row("random", 99, 400, 9))];
    let groups = groups(&rows);
    let counts: Vec<_> = groups[0].points.iter().map(|point| (point.values().len(), point.failures())).collect();
    assert_eq!(counts, [(1, 1)]);
}
