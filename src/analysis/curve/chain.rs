//! Recovers the formulas of a config from the sizes that they gave.
//!
//! A row holds n and a second size (m or Δ), but not the formula that linked them.
//!
//! ```text
//! sort the sites into columns that were asked for with the same n
//! of size = a·n and size = a, call simpler the one that explains more, so that a grid gets no diagonals
//! while sites are left:
//!     take the law size = a·n^c that passes through the most columns, the simplest on a tie
//! what no law explains is one more chain, if it has one site in a column
//! each column with enough sites, or with one on no chain, is a cut at a fixed n
//! ```

use crate::base::numbers::{decimal, size_of_graph, thousands};

/// The search stops once it has held so many sites against a law, which only a grid of thousands of sizes reaches.
const MOST_TRIES: usize = 10_000_000;

/// A graph size as built, with the values that could have been rounded to it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    /// The least and greatest n that may have been asked for.
    pub n: (u64, u64),
    /// The same for the second size, before it was rounded to an integer.
    pub size: (f64, f64),
}

/// Sites that belong on one curve.
#[derive(Debug)]
pub(super) struct Chain {
    pub label: String,
    /// Whether the second size varies at a fixed n. Otherwise n varies.
    pub is_cut: bool,
    /// Indices of the sites.
    pub sites: Vec<usize>,
}

/// Puts each site on at least one chain. `symbol` names the second size in labels.
/// A column of at least `shortest_cut` sites is a chain in any case.
pub(super) fn chains(sites: &[Site], symbol: &str, shortest_cut: usize) -> Vec<Chain> {
    let columns = columns(sites);
    let explained = |exponent| ChainSearch::new(sites, &columns).explained_by(exponent);
    let simplest = if explained(0.0) > explained(1.0) { [0.0, 1.0] } else { [1.0, 0.0] };
    let mut search = ChainSearch::new(sites, &columns);
    let mut chains = Vec::new();
    while let Some(law) = search.next_law(simplest) {
        law.sites.iter().for_each(|&site| search.is_left[site] = false);
        chains.push(Chain { label: law.label(symbol), is_cut: false, sites: law.sites });
    }
    if let Some(rest) = search.single_file() {
        rest.iter().for_each(|&site| search.is_left[site] = false);
        chains.push(Chain { label: format!("{symbol} as listed"), is_cut: false, sites: rest });
    }
    for column in &columns {
        if column.len() >= shortest_cut || column.iter().any(|&site| search.is_left[site]) {
            chains.push(Chain { label: cut_label(sites, column), is_cut: true, sites: column.clone() });
        }
    }
    chains
}

/// Groups the sites that may have been asked for with the same n.
fn columns(sites: &[Site]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..sites.len()).collect();
    order.sort_by_key(|&site| sites[site].n.1);
    let mut columns: Vec<Vec<usize>> = Vec::new();
    for site in order {
        match columns.last_mut() {
            Some(column) if sites[site].n.0 <= sites[column[0]].n.1 => column.push(site),
            _ => columns.push(vec![site]),
        }
    }
    columns
}

fn cut_label(sites: &[Site], column: &[usize]) -> String {
    let built = || column.iter().map(|&site| sites[site].n.0);
    let relation = if built().min() == built().max() { '=' } else { '≈' };
    format!("n {relation} {}", size_of_graph(built().max().unwrap_or(0) as f64))
}

/// size = `coefficient`·n^`exponent`, and the sites on it.
struct SizeLaw {
    coefficient: f64,
    exponent: f64,
    sites: Vec<usize>,
}

impl SizeLaw {
    fn label(&self, symbol: &str) -> String {
        let coefficient = decimal(self.coefficient, if self.coefficient < 0.1 { 6 } else { 3 });
        match (coefficient.as_str(), decimal(self.exponent, 2).as_str()) {
            (_, "0") => format!("{symbol} = {}", thousands(self.coefficient)),
            ("1", "1") => format!("{symbol} = n"),
            (coefficient, "1") => format!("{symbol} = {coefficient}n"),
            ("1", exponent) => format!("{symbol} ≈ n^{exponent}"),
            (coefficient, exponent) => format!("{symbol} ≈ {coefficient}·n^{exponent}"),
        }
    }
}

/// The laws to try, simplest first: an exponent, and whether the coefficient is free or 1.
fn shapes(simplest: [f64; 2]) -> impl Iterator<Item = (f64, bool)> {
    let fractions = |denominator: u8| (1..=2 * denominator).map(move |top| f64::from(top) / f64::from(denominator));
    let exponents = move || [1, 2, 3, 4, 5, 10, 6, 7, 8, 9, 20, 100].into_iter().flat_map(fractions);
    simplest.map(|c| (c, true)).into_iter().chain(exponents().map(|c| (c, false))).chain(exponents().map(|c| (c, true)))
}

struct ChainSearch<'a> {
    sites: &'a [Site],
    columns: &'a [Vec<usize>],
    /// For each site, whether it is on no chain yet.
    is_left: Vec<bool>,
    /// How many more laws may be tried.
    laws_left: usize,
}

impl<'a> ChainSearch<'a> {
    fn new(sites: &'a [Site], columns: &'a [Vec<usize>]) -> Self {
        Self { sites, columns, is_left: vec![true; sites.len()], laws_left: MOST_TRIES / sites.len().max(1) }
    }

    /// How many sites lie on laws of this exponent.
    fn explained_by(mut self, exponent: f64) -> usize {
        let needed = self.columns.len().clamp(2, 3);
        for _ in 0..self.laws_left {
            let Some(law) = self.law(exponent, true).filter(|law| law.sites.len() >= needed) else { break };
            law.sites.iter().for_each(|&site| self.is_left[site] = false);
        }
        self.is_left.iter().filter(|&&is_left| !is_left).count()
    }

    fn next_law(&mut self, simplest: [f64; 2]) -> Option<SizeLaw> {
        if self.columns.len() < 2 || !self.is_left.contains(&true) {
            return None;
        }
        let mut best: Option<SizeLaw> = None;
        for (exponent, is_free) in shapes(simplest).take(self.laws_left) {
            self.laws_left -= 1;
            // A power law with two free numbers passes through any two sites.
            let needed = if is_free && exponent != 0.0 && exponent != 1.0 { 3 } else { self.columns.len().min(3) };
            let Some(law) = self.law(exponent, is_free).filter(|law| law.sites.len() >= needed) else { continue };
            let new_sites = law.sites.iter().filter(|&&site| self.is_left[site]).count();
            if new_sites > 0 && law.sites.len() == self.columns.len() {
                return Some(law);
            }
            if 2 * new_sites > law.sites.len() && best.as_ref().is_none_or(|best| law.sites.len() > best.sites.len()) {
                best = Some(law);
            }
        }
        // A formula such as n·log n is better left whole than cut into pieces that look like powers.
        best.filter(|law| self.single_file().is_none_or(|rest| rest.iter().all(|site| law.sites.contains(site))))
    }

    /// The sites that are left, if there are several and no two share a column.
    fn single_file(&self) -> Option<Vec<usize>> {
        let mut file = Vec::new();
        for column in self.columns {
            let mut left = column.iter().filter(|&&site| self.is_left[site]);
            file.extend(left.next());
            if left.next().is_some() {
                return None;
            }
        }
        (file.len() >= 2).then_some(file)
    }

    /// The law of this exponent that explains the most sites that are left.
    fn law(&self, exponent: f64, is_free: bool) -> Option<SizeLaw> {
        let power = |n: u64| libm::pow(n as f64, exponent);
        let coefficients = |site: &Site| (site.size.0 / power(site.n.1), site.size.1 / power(site.n.0));
        let ranges: Vec<(f64, f64)> = self.sites.iter().map(coefficients).collect();
        let left = ranges.iter().zip(&self.is_left).filter(|(_, is_left)| **is_left).map(|(range, _)| *range);
        let coefficient = if is_free { roundest(most_shared(left)?) } else { 1.0 };
        let is_on_law = |&site: &usize| (ranges[site].0..ranges[site].1).contains(&coefficient);
        let pick =
            |column: &Vec<usize>| column.iter().copied().filter(is_on_law).max_by_key(|&site| self.is_left[site]);
        Some(SizeLaw { coefficient, exponent, sites: self.columns.iter().filter_map(pick).collect() })
    }
}

/// The first stretch that lies in the most of the half-open `ranges`.
fn most_shared(ranges: impl Iterator<Item = (f64, f64)>) -> Option<(f64, f64)> {
    let mut ends: Vec<(f64, i64)> = ranges.flat_map(|(low, high)| [(low, 1), (high, -1)]).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut depth = 0;
    let mut best_depth = 0;
    let mut best = None;
    for pair in ends.windows(2) {
        depth += pair[0].1;
        if depth > best_depth {
            best_depth = depth;
            best = Some((pair[0].0, pair[1].0));
        }
    }
    best
}

/// The number with the fewest decimals in a half-open range.
fn roundest((low, high): (f64, f64)) -> f64 {
    let middle = low.midpoint(high);
    let mut rounded =
        (0..10).map(|places| libm::exp10(f64::from(places))).map(|scale| (middle * scale).round() / scale);
    rounded.find(|value| (low..high).contains(value)).unwrap_or(middle)
}
