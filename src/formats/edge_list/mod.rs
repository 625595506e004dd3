//! Edge lists: the first two cells of each line are the ends of a link.
//!
//! Any file that has no format of its own comes here, so [`ambiguity`] refuses those in which some line is not explained.
//!
//! - An id is a word, a tuple such as `(0, 1)`, or any text in quotation marks. It may hold spaces if they are not the
//!   delimiter. In KONECT's `bip`, the ids become `left 1`, `right 1` and so on.
//! - After the ends may come NetworkX's `{…}`, a `#` comment, numbers, or words that are no nodes. Dropping a word or
//!   an integer gives a warning.
//! - `--graph-format edges` takes the first two cells whatever follows, and warns of what it drops.

mod ambiguity;
mod heading;

use super::comments::{self, Preamble};
use super::draft::Draft;
use super::ids::{self, Names};
use super::links::{Direction, Links};
use super::{Format, ReadOptions, coordinates, integer_pairs};
use crate::base::error::{Result, refuse};
use crate::base::text::number::{is_natural, is_zero};
use crate::base::text::table::{CellTable, TableRow};
use crate::base::text::{counted, on_line, quote};
use heading::{Counts, Heading};

/// Names of a column of weights.
pub(super) const WEIGHTS: [&str; 9] =
    ["weight", "w", "value", "cost", "count", "freq", "distance", "length", "capacity"];

pub(super) fn read(text: &str, extension: &str, options: &ReadOptions) -> Result<Draft> {
    let preamble = Preamble::of(text);
    let table = CellTable::guess(text);
    let insisted = options.format == Some(Format::EdgeList);
    let is_undirected = options.undirected || preamble.direction() == Direction::BothWays;
    let mut notes = Vec::from_iter(preamble.doubt(options));
    let mut counts = |line, counts: Option<Counts>| match counts.filter(|_| !insisted && !preamble.is_konect) {
        Some(counts) => counts.settle(line, &mut notes),
        None => Ok(None),
    };

    if !preamble.is_bipartite
        && let Some(mut pairs) = integer_pairs::parse(table.text)
        && !text[..text.len() - table.text.len()].lines().any(comments::may_be_link)
    {
        let n = counts(table.first_line, Counts::of(pairs.iter().map(|&pair| Some(pair))))?;
        pairs.drain(..usize::from(n.is_some()));
        let links = match preamble.direction() {
            Direction::OneWay => Links { arcs: pairs, edges: Vec::new() },
            Direction::BothWays => Links { arcs: Vec::new(), edges: pairs },
        };
        return Ok(Draft::numbered(links).of_size(n.unwrap_or(0)).noting(notes));
    }

    let table = comments::table(text);
    let Heading { mut body, names_columns, note } =
        Heading::of(table, insisted, is_undirected || options.may_be_one_way)?;
    let mut n = None;
    if let Some(first) = body.sample(1).pop().filter(|first| first.width() == 2 && first.cells().all(is_natural)) {
        let pair =
            |row: Result<TableRow>| row.ok().and_then(|row| row.cell(0).parse().ok().zip(row.cell(1).parse().ok()));
        n = counts(first.line, Counts::of(body.rows().map(pair)))?;
        body = if n.is_some() { body.starting_at(first.line + 1) } else { body };
    }
    notes.extend(note);

    let is_explained = names_columns || preamble.is_konect;
    let shape = (!insisted && !is_explained).then(|| ambiguity::check_shape(body, extension, preamble, is_undirected));
    let (lists, warning) = shape.transpose()?.unzip();
    notes.extend(warning.flatten());
    if !insisted && preamble.stated.is_none() && n.is_none() {
        notes.extend(coordinates::rule_out(body, options.undirected)?);
    }
    let mut names = Names::default();
    let mut links = Links::default();
    let mut has_further = false;
    let mut has_words = false;
    let mut weightless = 0;
    for row in body.rows() {
        let row = row?;
        if !insisted {
            ambiguity::check_ends(&row)?;
        }
        add_link(&row, preamble, &mut names, &mut links).map_err(on_line(row.line))?;
        further(&row).for_each(|cell| (has_further, has_words) = (true, has_words || ambiguity::is_word(cell)));
        weightless += usize::from(row.width() == 3 && is_zero(row.cell(2)) && row.cell(0) != row.cell(1));
    }
    if has_further && !is_explained {
        notes.extend(ambiguity::check_further(body, &names, lists.filter(|_| has_words))?);
    }
    if !insisted && body.first_line == table.first_line {
        notes.extend(heading::check_first_link(body, &links, is_undirected, options.largest_component)?);
    }
    notes.extend(comments::doubt(text, body, &names).into_iter().chain(zero_weights(weightless)));
    Ok(Draft::named(names, links).of_size(n.unwrap_or(0)).noting(notes))
}

/// A table of all pairs marks those without a link by a 0, and would be read as a complete graph.
pub(super) fn zero_weights(links: usize) -> Option<String> {
    (links > 0).then(|| format!("kept {} whose weight is 0", counted(links, "link")))
}

/// The filled cells between the two ends and NetworkX's `{…}`.
fn further(row: &TableRow) -> impl Iterator<Item = &str> {
    row.cells().skip(2).take_while(|cell| !cell.starts_with(['{', '#'])).filter(|cell| !cell.is_empty())
}

fn add_link(row: &TableRow, preamble: Preamble, names: &mut Names, links: &mut Links) -> Result<()> {
    if row.width() < 2 {
        refuse!("expected the two ends of a link, and found only {}", quote(row.cell(0)));
    }
    let mut node = |column, side| match ids::in_cell(row.cell(column))? {
        id if preamble.is_bipartite => names.node(&format!("{side} {id}")),
        id => names.node(&id),
    };
    let stated = further(row).filter(|cell| cell.starts_with(char::is_alphabetic)).find_map(Direction::named);
    links.add(node(0, "left")?, node(1, "right")?, stated.unwrap_or(preamble.direction()))
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    #[test]
    fn delimiters_comments_and_further_columns_change_nothing() {
        for text in [
            "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1",
            "1,2\n2,3\n\n3,1\n",
            "1;2;0,5\n2;3;1\n3;1;2\n",
            "1 2 .5 .5 .5\n2 3 .5 .5 .5\n3 1 .5 .5 .5\n3 1 .5 .5 .5\n",
            "1 2 # one\n% two\n2 3\n3 1\n",
            "1 2 {'a': 1, 'b': 2}\n2 3 {}\n3 1 {}\n",
            "% asym positive\n% 3 3 3\n1 2 5 1700000000\n2 3 1\n3 1 1\n",
        ] {
            reads(text, RING);
        }
    }

    #[test]
    fn a_line_may_state_its_direction() {
        reads("1 2 undirected\n2 3 Undirected\n", PATH);
    }

    #[test]
    fn a_tuple_is_an_id() {
        reads("(0, 0) (0, 1) {}\n(0, 1) (0, 0) {'a': 1, 'b': 2}\n", "(0, 0)>(0, 1) (0, 1)>(0, 0)");
    }

    #[test]
    fn a_bipartite_list_numbers_each_side_by_itself() {
        reads("% bip unweighted\n1 1\n", "left 1>right 1 right 1>left 1");
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::EdgeList, "% sym\nRoof mesh\n1 2 0.5\n2 \"c d\" 1\n1 3.0 2 # x\n");
    }
}
