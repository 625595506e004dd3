//! Pajek: `*Vertices n`, then sections of arcs and edges between numbered nodes.
//!
//! Links are undirected under `*Edges` and `*Edgeslist`, and in a two-mode `*Matrix`.

use super::draft::Draft;
use super::ids::{declared_count, index};
use super::links::{Direction, Links};
use crate::base::error::{Result, refuse};
use crate::base::text::number::Notation;
use crate::base::text::{is_comment, numbered_lines, on_line, quote};
use crate::model::graph::Node;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum PajekSection {
    #[default]
    Title,
    Vertices,
    Pairs(Direction),
    Lists(Direction),
    /// With the number of cells read so far, since a row may take several lines.
    Matrix(u64),
    /// A partition, a vector or another network of a project file.
    Rest,
}

#[derive(Debug, Default)]
struct Reader {
    section: PajekSection,
    n: Node,
    /// In a two-mode network, how many nodes are of the first kind; otherwise 0.
    first_mode: Node,
    /// Some programs number the nodes from 0, which shows in the list of vertices.
    from_zero: bool,
    links: Links,
}

pub(super) fn recognises(text: &str) -> bool {
    const TITLE_LINES: usize = 10;
    content(text).take(TITLE_LINES).any(|(_, line)| keyword(line).is_some_and(|word| word == "vertices"))
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut reader = Reader::default();
    let mut note = None;
    for (number, line) in content(text) {
        match keyword(line) {
            Some(keyword) => reader.begin(&keyword, line),
            None => reader.take(line),
        }
        .map_err(on_line(number))?;
        if reader.section == PajekSection::Rest {
            note = Some(format!("read the first network, which ends at line {number}"));
            break;
        }
    }
    if reader.section == PajekSection::Title {
        refuse!("a Pajek file starts with `*Vertices n`, and this one has no such line");
    }
    reader.end_section()?;
    Ok(Draft::numbered(reader.links).of_size(reader.n).noting(note))
}

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text).filter(|(_, line)| !line.is_empty() && !is_comment(line))
}

fn keyword(line: &str) -> Option<String> {
    line.strip_prefix('*')?.split(|c: char| !c.is_alphabetic()).next().map(str::to_lowercase)
}

impl Reader {
    fn begin(&mut self, keyword: &str, line: &str) -> Result<()> {
        self.end_section()?;
        self.section = match (keyword, self.section) {
            ("vertices", PajekSection::Title) => {
                let mut counts = line.split_whitespace().skip(1);
                self.n = declared_count(counts.next().unwrap_or_default())?;
                self.first_mode =
                    counts.next().and_then(|word| word.parse().ok()).filter(|&first| first < self.n).unwrap_or(0);
                PajekSection::Vertices
            }
            ("arcs" | "edges" | "arcslist" | "edgeslist" | "matrix", PajekSection::Title) => {
                refuse!("`*Vertices n` must come before {}", quote(line));
            }
            (_, PajekSection::Title) => PajekSection::Title,
            ("arcs", _) => PajekSection::Pairs(Direction::OneWay),
            ("edges", _) => PajekSection::Pairs(Direction::BothWays),
            ("arcslist", _) => PajekSection::Lists(Direction::OneWay),
            ("edgeslist", _) => PajekSection::Lists(Direction::BothWays),
            ("matrix", _) => PajekSection::Matrix(0),
            ("network" | "vertices" | "partition" | "vector" | "permutation" | "cluster" | "hierarchy", _) => {
                PajekSection::Rest
            }
            _ => refuse!(
                "unknown section {}; links go under *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix",
                quote(line)
            ),
        };
        Ok(())
    }

    fn end_section(&self) -> Result<()> {
        let (rows, columns) = self.matrix_size();
        match self.section {
            PajekSection::Matrix(cells) if cells != rows * columns => {
                refuse!("the matrix has {cells} cells, not {rows} × {columns}")
            }
            _ => Ok(()),
        }
    }

    fn take(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace();
        let first = Node::from(!self.from_zero);
        let n = self.n;
        // A minus sign only asks for a dotted line.
        let node = |word: Option<&str>| index(word.unwrap_or_default().trim_start_matches('-'), first, n);
        match self.section {
            PajekSection::Title | PajekSection::Rest => {}
            PajekSection::Vertices => self.from_zero |= words.next() == Some("0"),
            PajekSection::Pairs(direction) => self.links.add(node(words.next())?, node(words.next())?, direction)?,
            PajekSection::Lists(direction) => {
                let from = node(words.next())?;
                words.try_for_each(|word| self.links.add(from, node(Some(word))?, direction))?;
            }
            PajekSection::Matrix(mut cell) => {
                let (rows, columns) = self.matrix_size();
                let direction = if self.first_mode == 0 { Direction::OneWay } else { Direction::BothWays };
                for word in words {
                    if cell == rows * columns {
                        refuse!("the matrix has more than {rows} × {columns} cells");
                    } else if word != "0" && Notation::PLAIN.real(word)? != 0.0 {
                        let row = (cell / columns) as Node;
                        let column = (cell % columns) as Node;
                        self.links.add(first + row, first + self.first_mode + column, direction)?;
                    }
                    cell += 1;
                }
                self.section = PajekSection::Matrix(cell);
            }
        }
        Ok(())
    }

    /// A two-mode matrix has a row for each node of the first kind, and a column for each of the second.
    fn matrix_size(&self) -> (u64, u64) {
        let rows = if self.first_mode == 0 { self.n } else { self.first_mode };
        (rows.into(), (self.n - self.first_mode).into())
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    #[test]
    fn every_kind_of_section_is_read() {
        reads(
            "*Network ring\n*Vertices 3\n1 \"a b\" 0.1 0.2\n*Arcs :1 \"likes\"\n1 2 1.0 c Blue\n2 3\n3 1\n*Edges\n",
            RING,
        );
        reads("*vertices 3\n*arcslist\n1 2\n2 -3\n3 1\n", RING);
        reads("*Vertices 3\n*Matrix\n0 1 0\n0 0\n2.5\n1 0 0\n", RING);
        reads("% note\n*Vertices 3\n*Edgeslist\n2 1 3\n", PATH);
        reads("*Vertices 3\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", PATH);
    }

    #[test]
    fn a_two_mode_matrix_joins_its_rows_to_its_columns() {
        reads("*Vertices 3 1\n*Matrix\n1 1\n", "1>2 1>3 2>1 3>1");
    }

    #[test]
    fn vertices_may_count_from_zero() {
        reads("*Vertices 2\n0 a\n1 b\n*Edges\n0 1\n", "0>1 1>0");
    }

    #[test]
    fn the_count_of_vertices_is_held_to() {
        refuses("*Vertices 2\n*Arcs\n1 3\n", &["line 3", "`3` is not a node"]);
        refuses("*Vertices 3\n*Edges\n1 2\n", &["sizes 2, 1"]);
        refuses("*Vertices 2\n*Matrix\n0 1 1\n", &["3 cells"]);
        refuses("*Vertices 1000000000000\n", &["line 1", "limit"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(
            Format::Pajek,
            "*Vertices 3\n1 \"a\"\n*Arcs\n1 2\n*Edgeslist\n2 1 3\n*Matrix\n0 1 0\n0 0 1\n1 0 0\n",
        );
    }
}
