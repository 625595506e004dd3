//! Matrix Market: entry (i, j) is the arc i → j.
//!
//! In `coordinate` form every stored entry is a link, with a warning if its value is 0. In `array` form, zeros are no
//! links. A `symmetric`, `skew-symmetric` or `hermitian` matrix is undirected.

use super::draft::Draft;
use super::ids::{declared_count, index};
use super::links::{Direction, Links};
use crate::base::error::{Result, refuse};
use crate::base::text::number::{is_number, is_zero};
use crate::base::text::{COMMENT_SIGNS, counted, is_comment, numbered_lines, on_line, quote};
use crate::model::graph::Node;

/// What the banner says. Without one, a file is a general matrix by coordinates.
struct Banner {
    dense: bool,
    direction: Direction,
    /// Whether a dense matrix leaves its diagonal out.
    skew: bool,
}

pub(super) fn recognises(text: &str) -> bool {
    banner_line(text).is_some()
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let (banner_number, banner) = banner_line(text).unwrap_or_default();
    let banner = Banner::parse(banner).map_err(on_line(banner_number))?;
    let mut lines = numbered_lines(text).filter(|(_, line)| !line.is_empty() && !is_comment(line));
    let Some((size_line, size)) = commented_size(text, &banner, lines.clone()).or_else(|| lines.next()) else {
        refuse!("the line `rows columns entries` is missing")
    };
    let (n, promised) = banner.size(size).map_err(on_line(size_line))?;

    let mut links = Links::default();
    let mut places = banner.dense_places(n);
    let mut entries = 0;
    let mut stored_zeros = 0;
    let mut add = |line: &str| {
        let mut words = line.split_whitespace();
        let (row, column) = if banner.dense {
            places.next().unwrap_or_default()
        } else {
            (index(words.next().unwrap_or_default(), 1, n)?, index(words.next().unwrap_or_default(), 1, n)?)
        };
        let zero = words.clone().next().is_some() && words.clone().all(is_zero);
        match words.find(|word| banner.dense && !is_number(word)) {
            Some(word) => refuse!("expected a number, and found {}", quote(word)),
            None if zero && banner.dense => return Ok(()),
            None => stored_zeros += usize::from(zero && row != column),
        }
        links.add(row, column, banner.direction)
    };
    for (number, line) in lines {
        add(line).map_err(on_line(number))?;
        entries += 1;
    }
    if entries != promised {
        refuse!("line {size_line} promises {promised} entries, and the file has {entries}; it is cut short or damaged");
    }
    let zeros = (stored_zeros > 0).then(|| format!("kept {} whose stored value is 0", counted(stored_zeros, "link")));
    Ok(Draft::numbered(links).of_size(n).noting(zeros))
}

/// Network Repository puts a `%` before the size line. It counts unless the first of the other `lines` is one too.
fn commented_size<'a>(
    text: &'a str,
    banner: &Banner,
    mut lines: impl Iterator<Item = (usize, &'a str)>,
) -> Option<(usize, &'a str)> {
    let comments = numbered_lines(text).take_while(|(_, line)| line.is_empty() || is_comment(line));
    let bare = comments.map(|(number, line)| (number, line.trim_start_matches(COMMENT_SIGNS)));
    let commented = bare.filter(|(_, line)| banner.size(line).is_ok()).last()?;
    let first = lines.next().and_then(|(_, line)| banner.size(line).ok());
    let is_size = |size: (Node, u64)| banner.size(commented.1) == Ok(size) || size.1 == lines.count() as u64;
    (!first.is_some_and(is_size)).then_some(commented)
}

fn banner_line(text: &str) -> Option<(usize, &str)> {
    let mut comments =
        numbered_lines(text).filter(|(_, line)| !line.is_empty()).take_while(|(_, line)| is_comment(line));
    comments.find(|(_, line)| {
        line.trim_start_matches('%')
            .split_whitespace()
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
    })
}

impl Banner {
    fn parse(line: &str) -> Result<Self> {
        let mut banner = Self { dense: false, direction: Direction::OneWay, skew: false };
        for word in line.trim_start_matches('%').to_lowercase().split_whitespace().skip(1) {
            match word {
                "matrix" | "coordinate" | "general" | "unsymmetric" | "asymmetric" => {}
                "real" | "double" | "complex" | "integer" | "unsigned-integer" | "pattern" => {}
                "array" => banner.dense = true,
                "symmetric" | "hermitian" => banner.direction = Direction::BothWays,
                "skew-symmetric" => (banner.direction, banner.skew) = (Direction::BothWays, true),
                _ => refuse!(
                    "unknown word {} in a banner like `%%MatrixMarket matrix coordinate real general`",
                    quote(word)
                ),
            }
        }
        Ok(banner)
    }

    /// The numbers of nodes and of entries.
    fn size(&self, line: &str) -> Result<(Node, u64)> {
        let mut words = line.split_whitespace();
        let mut word = || words.next().unwrap_or_default();
        let rows = declared_count(word())?;
        let columns = declared_count(word())?;
        if rows != columns {
            refuse!("the matrix is {rows} × {columns}, and only a square one is a graph");
        }
        let n = u64::from(rows);
        let entries = match self.direction {
            _ if !self.dense => word().parse().ok(),
            Direction::OneWay => Some(n * n),
            Direction::BothWays => Some(n * (n + 1) / 2 - if self.skew { n } else { 0 }),
        };
        let Some(entries) = entries else { refuse!("expected `rows columns entries`, and found {}", quote(line)) };
        Ok((rows, entries))
    }

    /// A dense matrix goes column by column, and a symmetric one has only its lower triangle.
    fn dense_places(&self, n: Node) -> impl Iterator<Item = (Node, Node)> {
        (1..=n).flat_map(move |column| {
            let top = if self.direction == Direction::OneWay { 1 } else { column + Node::from(self.skew) };
            (top..=n).map(move |row| (row, column))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    fn file(kind: &str, body: &str) -> String {
        format!("%%MatrixMarket matrix {kind}\n{body}")
    }

    #[test]
    fn an_entry_is_an_arc_from_its_row_to_its_column() {
        reads(&file("coordinate real general", "% note\n\n3 3 3\n1 2 -1e3\n2  3 .5\n3 1 2\n"), RING);
        reads(&file("array integer general", "3 3\n0\n0\n1\n1\n0\n0\n0\n1\n0\n"), RING);
    }

    #[test]
    fn every_kind_of_symmetry_is_undirected() {
        reads(&file("coordinate pattern Symmetric", "3 3 3\n1 1\n2 1\n3 2\n"), PATH);
        reads(&file("coordinate complex hermitian", "3 3 2\n2 1 0 1\n3 2 1 0\n"), PATH);
        reads(&file("array real symmetric", "3 3\n0\n1\n0\n0\n1\n0\n"), PATH);
        reads(&file("array real skew-symmetric", "3 3\n1\n0\n-1\n"), PATH);
    }

    #[test]
    fn a_stored_zero_is_a_link_with_a_warning() {
        warns(&file("coordinate real symmetric", "2 2 1\n2 1 0.0\n"), "1 link whose stored value is 0");
    }

    #[test]
    fn the_size_line_may_be_a_comment() {
        reads(&file("coordinate pattern symmetric", "% 3 3 2\n2 1\n3 2\n"), PATH);
        reads(&file("coordinate integer symmetric", "%3 3 3\n1 1 5\n2 1 1\n3 2 1\n"), PATH);
        reads(&file("coordinate pattern symmetric", "% 9 9 3\n3 3 2\n2 1\n3 2\n"), PATH);
        refuses(&file("coordinate pattern symmetric", "% 3 3 3\n2 1\n3 2\n"), &["line 2 promises 3"]);
    }

    #[test]
    fn the_size_line_is_held_to() {
        for (body, message) in [
            ("2 3 0\n", "square"),
            ("2 2 3\n1 2\n2 1\n", "promises 3 entries"),
            ("2 2 1\n0 1\n", "line 3: `0` is not a node"),
            ("16000000 16000000 2\n1 2\n2 1\n", "15999999 components"),
            ("1000000000000 1000000000000 1\n1 2\n", "limit of 16777216"),
            ("2 2 1000000000000\n1 2\n", "the file has 1"),
        ] {
            refuses(&file("coordinate pattern general", body), &[message]);
        }
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::MatrixMarket, &file("coordinate real symmetric", "3 3 2\n2 1 1.5\n3 2 0\n"));
        survives_damage(Format::MatrixMarket, &file("array real skew-symmetric", "3 3\n1\n0\n-1\n"));
    }
}
