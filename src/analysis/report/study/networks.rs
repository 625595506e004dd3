//! Many graph files: the table of networks by protocols, and who wins how often.

use super::panel::{MAX_WORDS, Quantity, even_share, note_on_failures, note_on_part};
use super::words::{amount, capitalised, extent, flush_label, in_a_row, listed, superlatives, unusual_flush};
use super::{Answer, MAX_FINDINGS};
use crate::analysis::networks::{Grid, Network, is_about_reading};
use crate::analysis::report::{Axis, Cell, Figure, Section, Series, Table, Tone};
use crate::analysis::setup::in_words;
use crate::analysis::{Datum, Measure, STEPS, Setup, Size};
use crate::base::numbers::{Spread, thousands};
use crate::base::text::counted;
use crate::study::row::YARDSTICK_NAME;

/// The markers of one network spread over this share of the way to the next, so that equal times hide nothing.
const BAND_OF_MARKERS: f64 = 0.7;
/// A finding names no more of the protocols that win somewhere. The table of wins has all.
const NAMED_WINNERS: usize = 4;

/// If it `leads` the report, its section is open and begins with the table of the first grid. `None` if there is none.
pub(super) fn answer(grids: &[Grid], leads: bool) -> Option<Answer> {
    let (first, others) = grids.split_first()?;
    let name = |grid: &Grid, kind: &str| file_name(grid, kind, grids.len());
    let figures = |grid: &Grid| {
        let by_network = figures(grid, Quantity::Measure, MAX_WORDS).into_iter();
        by_network
            .chain(has_rivals(grid).then(|| profile(grid)))
            .map(|it| it.named_after(&name(grid, "")))
            .collect::<Vec<_>>()
    };
    let kind = format!("{} by network", first.measure.subject());
    let tables = |section: Section, grid: &Grid| {
        let table = table(grid).named(name(grid, &kind));
        let section = if std::ptr::eq(grid, first) { section.unfolded_table(table) } else { section.table(table) };
        if has_rivals(grid) { section.table(wins_table(grid).named(name(grid, "wins"))) } else { section }
    };
    let section = tables(Section::leading_if(leads, capitalised(&kind)), first).figures(grids.iter().flat_map(figures));
    let mut findings: Vec<String> = grids.iter().take(MAX_FINDINGS).map(finding).collect();
    findings.push(on_seeds(first));
    Some(Answer { findings, figure: None, section: others.iter().fold(section, tables) })
}

fn has_rivals(grid: &Grid) -> bool {
    grid.entrants.len() > 1
}

/// As in `broadcast, half duplex`. It leaves out the flush model.
fn conditions(grid: &Grid, is_wanted: impl Fn(&str) -> bool) -> String {
    let keys = in_words(grid.conditions.iter().copied().filter(|(key, _)| is_wanted(key)));
    listed([if grid.task == "gossip" { "" } else { grid.task }, &keys])
}

/// The files of a study with one grid need no conditions in their names.
fn file_name(grid: &Grid, kind: &str, grids: usize) -> String {
    match grids {
        1 => kind.to_owned(),
        _ => format!("{kind} {} {}", conditions(grid, |key| !is_about_reading(key)), unusual_flush(grid.flush)),
    }
}

/// `subject`, and in brackets all conditions.
fn caption(grid: &Grid, subject: &str) -> String {
    match listed([&*conditions(grid, |_| true), &flush_label(grid.flush)]).as_str() {
        "" => subject.to_owned(),
        conditions => format!("{subject} ({conditions})"),
    }
}

fn finding(grid: &Grid) -> String {
    let measure = grid.measure;
    let count = counted(grid.networks.len(), "network");
    let opening = match listed([&*conditions(grid, |key| !is_about_reading(key)), &unusual_flush(grid.flush)]).as_str()
    {
        "" => format!("On {count}"),
        conditions => format!("On {count} ({conditions})"),
    };
    if !has_rivals(grid) {
        return finding_on_one_protocol(grid, &opening);
    }
    let winners: Vec<Vec<usize>> = grid.networks.iter().map(|it| it.winners(|row| measure.of(row))).collect();
    let Some(tally) = tally(grid, &grid.wins(|row| measure.of(row)), &format!("the {}", superlatives(measure)[0]))
    else {
        return format!("{opening}, every protocol had runs that failed, so none wins.");
    };
    let mut sentences = vec![format!("{opening}, {tally}.")];
    if let ties @ 1.. = winners.iter().filter(|winners| winners.len() > 1).count() {
        sentences.push(format!("On {ties} there is a tie, which counts for each protocol in it."));
    }
    if let undecided @ 1.. = winners.iter().filter(|winners| winners.is_empty()).count() {
        sentences.push(format!("On {undecided}, every protocol had runs that failed."));
    }
    let differs_in_steps = |(network, winners): &(&Network, &Vec<usize>)| {
        let in_steps = network.winners(STEPS);
        measure == Measure::Rounds && !in_steps.is_empty() && winners.iter().any(|winner| !in_steps.contains(winner))
    };
    if let upsets @ 1.. = grid.networks.iter().zip(&winners).filter(differs_in_steps).count() {
        let tally = self::tally(grid, &grid.wins(STEPS), "ahead").unwrap_or_default();
        sentences.push(format!("On {upsets}, a winner in rounds loses in single-channel steps. By steps, {tally}."));
    }
    sentences.join(" ")
}

/// As in `sparse is the fastest on 15, cgr on 8 and grx on 4`. `None` if no entrant has `wins`.
fn tally(grid: &Grid, wins: &[usize], best: &str) -> Option<String> {
    let mut winners: Vec<_> = grid.entrants.iter().zip(wins).filter(|(_, wins)| **wins > 0).collect();
    winners.sort_by_key(|(_, wins)| std::cmp::Reverse(**wins));
    let ((first, most), others) = winners.split_first()?;
    let (named, rest) = others.split_at(others.len().min(NAMED_WINNERS - 1));
    let named = named.iter().map(|(entrant, wins)| format!("{} on {wins}", entrant.label));
    let rest = rest.first().map(|(_, wins)| format!("{} on up to {wins}", counted(rest.len(), "other")));
    Some(in_a_row([format!("{} is {best} on {most}", first.label)].into_iter().chain(named).chain(rest)))
}

fn finding_on_one_protocol(grid: &Grid, opening: &str) -> String {
    let protocol = &grid.entrants[0].label;
    let mut scores: Vec<(f64, &str)> =
        grid.networks.iter().filter_map(|it| Some((it.runs[0].as_ref()?.score()?, it.name.as_str()))).collect();
    scores.sort_by(|a, b| a.0.total_cmp(&b.0));
    match scores[..] {
        [] => format!("{opening}, {protocol} had runs that failed on each."),
        [(only, name)] => {
            format!("{opening}, {protocol} always finishes only on {name}: {}.", amount(only, grid.measure))
        }
        [(least, easiest), .., (most, hardest)] => format!(
            "{opening}, {protocol} takes from {} on {easiest} to {} on {hardest}.",
            thousands(least),
            amount(most, grid.measure)
        ),
    }
}

/// What the cells are medians of, and how far that settles who wins.
fn on_seeds(grid: &Grid) -> String {
    let seeds = extent(grid.cells().map(|runs| runs.rows.len() as f64));
    let has_new_labels = |runs: &Datum| {
        let setup = Setup::of(runs.rows[0]);
        runs.rows.len() > 1 && setup.value_of("labels") == Some("random") && setup.value_of("graph_seed").is_none()
    };
    if !grid.cells().any(has_new_labels) {
        return "Each network has one labelling here, and that can decide who wins. With labels = \"random\" each seed \
                draws another."
            .to_owned();
    }
    let is_close = |network: &&Network| {
        let winners = network.winners(|row| grid.measure.of(row));
        let rivals = network.rivals();
        let spreads = |is_winner: bool| {
            let side = rivals.iter().filter(|(entrant, _)| winners.contains(entrant) == is_winner);
            side.filter_map(|(_, runs)| runs.spread()).collect::<Vec<Spread>>()
        };
        let worst_of_winners = spreads(true).iter().map(|winner| winner.high).reduce(f64::max);
        spreads(false).iter().any(|loser| Some(loser.low) <= worst_of_winners)
    };
    let doubt = match grid.networks.iter().filter(is_close).count() {
        0 => String::new(),
        close => {
            format!(" On {}, the winner's range over seeds overlaps another protocol's.", counted(close, "network"))
        }
    };
    format!("Each number is the median over {seeds} seeds, each with its own random labels.{doubt}")
}

fn table(grid: &Grid) -> Table {
    let measure = grid.measure;
    let shows_steps = has_rivals(grid) && measure == Measure::Rounds;
    let header = ["network", "winner", "winner in steps", "n", "m", "Δ"].into_iter();
    let header = header.chain(grid.entrants.iter().map(|entrant| entrant.label.as_str()));
    let subject = format!("{} by network and protocol, as medians over seeds", capitalised(measure.label()));
    let mut table = Table::new(caption(grid, &subject), header).with_naming_column("network");
    for network in &grid.networks {
        let winners = if has_rivals(grid) { network.winners(|row| measure.of(row)) } else { Vec::new() };
        let in_steps = if shows_steps { network.winners(STEPS) } else { Vec::new() };
        let names = [&winners, &in_steps].map(|winners| match winners[..] {
            [] => String::new(),
            [_] | [_, _] => listed(winners.iter().map(|&winner| grid.entrants[winner].label.as_str())),
            _ => format!("tie of {}", winners.len()),
        });
        let largest = |size| Spread::of(network.runs.iter().flatten().filter_map(|runs| runs.size(size)));
        let sizes = Size::ALL.map(|size| Cell::number(largest(size).map(|it| thousands(it.high)).unwrap_or_default()));
        let cells = network.runs.iter().enumerate().map(|(entrant, runs)| match runs {
            Some(runs) => cell(runs, winners.contains(&entrant)),
            None => Cell::maybe(None::<String>),
        });
        table.push([network.name.clone()].into_iter().chain(names).map(Cell::from).chain(sizes).chain(cells));
    }
    table.narrowed(0)
}

fn cell(runs: &Datum, has_won: bool) -> Cell {
    match runs.score() {
        Some(score) if runs.is_undercounted && !has_won => Cell::number(format!("≥ {}", thousands(score))),
        Some(score) => Cell::number(thousands(score)).tone(has_won.then_some(Tone::Good)),
        None => Cell::missing(format!("{} of {} failed", runs.failures(), runs.rows.len())).tone(Tone::Bad),
    }
}

fn wins_table(grid: &Grid) -> Table {
    let header = ["protocol", "wins", "wins in steps", "median / winner", "worst / winner", "networks finished"];
    let mut table = Table::new(caption(grid, "Who wins how often, and by what factor each is behind"), header);
    let wins = grid.wins(|row| grid.measure.of(row));
    let wins_in_steps = grid.wins(STEPS);
    for (place, entrant) in grid.entrants.iter().enumerate() {
        let is_rival = entrant.protocol != YARDSTICK_NAME;
        let factors = Spread::of(grid.factors(place));
        let finished = grid.networks.iter().filter_map(|network| network.runs[place].as_ref()?.score()).count();
        table.push([
            Cell::from(&entrant.label),
            Cell::maybe(is_rival.then_some(wins[place])),
            match grid.measure {
                Measure::Rounds => Cell::maybe(is_rival.then_some(wins_in_steps[place])),
                _ => Cell::number(""),
            },
            Cell::maybe(factors.map(|factors| format!("{:.2}", factors.median))),
            Cell::maybe(factors.map(|factors| format!("{:.2}", factors.high))),
            Cell::number(finished),
        ]);
    }
    table.narrowed(0)
}

/// A row of markers for each network, with at most `most_networks` in one figure. No line joins two networks.
pub(super) fn figures(grid: &Grid, quantity: Quantity, most_networks: usize) -> Vec<Figure> {
    if grid.cells().all(|runs| quantity.values(runs).is_empty()) {
        return Vec::new();
    }
    let parts = grid.networks.chunks(even_share(grid.networks.len(), most_networks));
    let part = |(index, networks): (usize, &[Network])| {
        let names: Vec<&str> = networks.iter().map(|network| network.name.as_str()).collect();
        let series = grid.entrants.iter().enumerate().map(|(place, entrant)| {
            let offset = BAND_OF_MARKERS * ((place as f64 + 0.5) / grid.entrants.len() as f64 - 0.5);
            let at_network = |(row, network): (usize, &Network)| {
                Some((row as f64 + offset, quantity.values(network.runs[place].as_ref()?)))
            };
            Series::samples(&entrant.label, networks.iter().enumerate().filter_map(at_network))
                .of(entrant.protocol)
                .unjoined()
        });
        let failures = networks.iter().flat_map(|network| network.runs.iter().flatten()).map(Datum::failures).sum();
        let title = listed([&*conditions(grid, |_| true), &flush_label(grid.flush)]) + &note_on_failures(failures);
        let name = format!("{} by network", grid.measure.subject());
        let figure = Figure::new(name, title, Axis::words("network", &names), quantity.axis(grid.measure, grid.task));
        figure.with(series).noting(&note_on_part(index, parts.len()))
    };
    parts.clone().enumerate().map(part).collect()
}

/// Dolan and Moré's performance profile, which sums up any number of networks in one figure.
fn profile(grid: &Grid) -> Figure {
    let rivals = grid.entrants.iter().enumerate().filter(|(_, entrant)| entrant.protocol != YARDSTICK_NAME);
    let series = rivals.map(|(place, entrant)| {
        Series::cumulative(&entrant.label, &grid.factors(place), grid.networks.len()).of(entrant.protocol)
    });
    let x = Axis::doublings(format!("{} over the winner's", grid.measure.column()));
    let title =
        listed([&*counted(grid.networks.len(), "network"), &conditions(grid, |_| true), &flush_label(grid.flush)]);
    Figure::new(format!("{} profile", grid.measure.subject()), title, x, Axis::share("networks within that factor"))
        .with(series)
        .caption("A performance profile: a curve starts at its share of wins, and the higher one is the better.")
}
