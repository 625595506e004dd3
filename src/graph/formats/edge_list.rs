//! Edge lists: the first two cells of each line are the ends of a link.

use super::draft::Draft;
use super::ids::{self, Names};
use super::links::{Direction, Links};
use super::{Format, ReadOptions, coordinates, insist_on, integer_pairs};
use crate::error::{Result, refuse};
use crate::text::header::key;
use crate::text::number::is_number;
use crate::text::table::{Record, Table};
use crate::text::{counted, is_comment, numbered_lines, on_line, quote};

/// The most rows of title and header.
const MAX_HEADING_ROWS: usize = 10;

/// A third column of one of these names shows that the first two are the ends.
const WEIGHTS: [&str; 8] = ["weight", "w", "value", "cost", "count", "distance", "length", "capacity"];

/// What the comments at the top of a file say about its graph.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Preamble {
    direction: Option<Direction>,
    /// KONECT's `bip`: each column numbers its nodes by itself.
    bipartite: bool,
}

impl Preamble {
    /// Understands KONECT's `% sym …`, SNAP's `# Undirected graph: …`, and `# directed: false`.
    pub fn of(text: &str) -> Self {
        let lines = numbered_lines(text).map(|(_, line)| line).filter(|line| !line.is_empty());
        let said = lines.take_while(|line| is_comment(line)).find_map(|line| {
            let mut words = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            let first = words.next()?.to_ascii_lowercase();
            let direction = match first.as_str() {
                "sym" | "bip" | "undirected" => Direction::BothWays,
                "asym" => Direction::OneWay,
                "directed" => words.next().and_then(Direction::from_directed).unwrap_or(Direction::OneWay),
                _ => return None,
            };
            Some(Self { direction: Some(direction), bipartite: first == "bip" })
        });
        said.unwrap_or_default()
    }

    pub fn direction(self) -> Direction {
        self.direction.unwrap_or(Direction::OneWay)
    }
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let preamble = Preamble::of(text);
    let table = Table::guess(text);
    if !preamble.bipartite
        && let Some(pairs) = integer_pairs::parse(table.text)
    {
        let note = counts_note(&pairs).map(|note| format!("line {} {note}", table.first_line));
        let links = match preamble.direction() {
            Direction::OneWay => Links { arcs: pairs, edges: Vec::new() },
            Direction::BothWays => Links { arcs: Vec::new(), edges: pairs },
        };
        return Ok(Draft::numbered(links).noting(note));
    }

    let insisted = options.format == Some(Format::EdgeList);
    let (table, heading_note) = skip_heading(table, insisted)?;
    let mut notes = Vec::from_iter(heading_note);
    if !insisted && preamble.direction.is_none() {
        check_widths(table)?;
        notes.extend(coordinates::rule_out(table, options.undirected)?);
    }
    let (mut names, mut links) = (Names::default(), Links::default());
    for row in table.rows() {
        let row = row?;
        add_link(&row, preamble, &mut names, &mut links).map_err(on_line(row.line))?;
    }
    Ok(Draft::named(names, links).noting(notes))
}

/// A warning if the first pair is also `n m` for the rest, as some programs write it.
fn counts_note(pairs: &[(u32, u32)]) -> Option<&'static str> {
    let (&(n, _), rest) = pairs.split_first().filter(|&(&(_, m), rest)| m as usize == rest.len() && m > 1)?;
    let highest = rest.iter().map(|&(from, to)| from.max(to)).max()?;
    (n == highest || n == highest + 1)
        .then_some("is read as a link; if it counts the nodes and links, put `#` before it")
}

fn add_link(row: &Record, preamble: Preamble, names: &mut Names, links: &mut Links) -> Result<()> {
    if row.width() < 2 {
        refuse!("expected the two ends of a link, and found only {}", quote(row.cell(0)));
    }
    let mut node = |column, side| match ids::in_cell(row.cell(column))? {
        id if preamble.bipartite => names.node(&format!("{side} {id}")),
        id => names.node(&id),
    };
    links.add(node(0, "left")?, node(1, "right")?, preamble.direction())
}

/// Skips the rows at the top that differ from the data in shape, and whose words are no nodes.
fn skip_heading(table: Table<'_>, insisted: bool) -> Result<(Table<'_>, Option<String>)> {
    let top = table.sample(MAX_HEADING_ROWS + 1);
    let Some((data, above)) = top.split_last() else { return Ok((table, None)) };
    let is_node = |row: &Record, column| {
        let mut others = table.rows().map_while(Result::ok).filter(|other| other.line != row.line && other.width() > 1);
        others.any(|other| [other.cell(0), other.cell(1)].contains(&row.cell(column)))
    };
    let is_wordy = |row: &Record| !row.starts_with_numbers() && !is_node(row, 0) && !is_node(row, 1);
    let is_shaped_like_data = |row: &Record| row.cells().map(is_number).eq(data.cells().map(is_number));
    let heading = above.iter().take_while(|row| row.width() < 2 || !is_shaped_like_data(row) && is_wordy(row)).count();

    let Some(header) = top[..heading].last() else {
        let doubt = "is read as a link; if it is a header, call its columns `source` and `target`";
        return Ok((table, above.first().filter(|row| is_wordy(row)).map(|row| format!("line {} {doubt}", row.line))));
    };
    if header.width() == data.width()
        && data.width() > 2
        && !WEIGHTS.contains(&key(header.cell(2)).as_str())
        && !insisted
    {
        refuse!(
            "line {}: cannot tell which columns hold the ends of a link; call them `source` and `target`, \
             or take the first two with {}; for a table of coordinates, give --radius",
            header.line,
            insist_on(Format::EdgeList)
        );
    }
    let first = top[heading].line;
    let note =
        format!("skipped {} of heading above line {first}; links are the first two columns", counted(heading, "row"));
    Ok((table.starting_at(first), Some(note)))
}

/// Refuses lists of neighbours, whose third and later cells would be lost.
fn check_widths(table: Table<'_>) -> Result<()> {
    let mut integer_rows =
        table.rows().map_while(Result::ok).filter(|row| row.cells().all(|cell| cell.parse::<u64>().is_ok()));
    let Some(first) = integer_rows.find(|row| row.width() >= 2) else { return Ok(()) };
    if let Some(other) =
        integer_rows.find(|row| row.width() >= 2 && row.width() != first.width() && row.width().max(first.width()) > 3)
    {
        refuse!(
            "line {} has {} numbers and line {} has {}, as in lists of neighbours; \
             choose {}, or take the first two of each line with {}",
            first.line,
            first.width(),
            other.line,
            other.width(),
            insist_on(Format::Metis),
            insist_on(Format::EdgeList)
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::graph::formats::Format;
    use crate::graph::formats::testing::*;

    #[test]
    fn delimiters_comments_and_further_columns_change_nothing() {
        for text in [
            "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1",
            "1,2\n2,3\n\n3,1\n",
            "1;2;0,5\n2;3;1\n3;1;2\n",
            "1 2 # one\n% two\n2 3\n3 1\n",
            "1 2 {'a': 1, 'b': 2}\n2 3 {}\n3 1 {}\n",
            "% asym positive\n% 3 3 3\n1 2 5 1700000000\n2 3 1\n3 1 1\n",
        ] {
            reads(text, RING);
        }
    }

    #[test]
    fn comments_may_say_undirected() {
        for comment in ["% sym unweighted", "# Undirected graph: mesh.txt", "# mesh\n# directed: false"] {
            reads(&format!("{comment}\n1 2\n2 3\n"), PATH);
        }
    }

    #[test]
    fn a_bipartite_list_numbers_each_side_by_itself() {
        reads("% bip unweighted\n1 1\n", "left 1>right 1 right 1>left 1");
    }

    #[test]
    fn a_title_or_an_unknown_header_is_skipped_with_a_warning() {
        for heading in ["Roof mesh", "Roof mesh, May\n\nvon nach", "3"] {
            let text = format!("{heading}\n1 2\n2 3\n3 1\n");
            reads(&text, RING);
            warns(&text, "of heading");
        }
        reads("one,other,weight\na,b,1\nb,a,2\n", "a>b b>a");
    }

    #[test]
    fn columns_are_not_guessed_under_an_unknown_header() {
        let text = "wer,wen,wann\n1,2,9\n2,3,9\n3,1,9\n";
        refuses(text, &["line 1", "`source` and `target`", "--graph-format edges"]);
        assert_eq!(spell(load_with(text, &as_format(Format::EdgeList))), RING);
        refuses("wer,wen\na,b\nb,a\n", &["not strongly connected", "line 1 is read as a link"]);
    }

    #[test]
    fn lines_that_are_no_links_are_refused() {
        refuses("1 2\n2 1\n3\n", &["line 3", "only `3`"]);
        refuses("0 1 2 3\n1 0\n2 0\n3 0\n", &["lists of neighbours"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::EdgeList, "% sym\nRoof mesh\n1 2 0.5\n2 \"c d\" 1\n1 3.0 2 # x\n");
    }

    #[test]
    fn a_first_line_that_may_be_counts_is_pointed_out() {
        warns("4 4\n1 2\n2 3\n3 4\n4 1\n", "line 1 is read as a link");
    }
}
