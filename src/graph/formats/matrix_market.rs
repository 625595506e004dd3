//! Matrix Market: entry (i, j) is the arc i → j.

use super::draft::Draft;
use super::ids::{declared_count, index};
use super::links::{Direction, Links};
use crate::error::{Result, refuse};
use crate::graph::Node;
use crate::text::number::{is_number, is_zero};
use crate::text::{counted, is_comment, numbered_lines, on_line, quote};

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
    let Some((size_line, size)) = lines.next() else { refuse!("the line `rows columns entries` is missing") };
    let (n, promised) = banner.size(size).map_err(on_line(size_line))?;

    let mut links = Links::default();
    let mut places = banner.dense_places(n);
    let (mut entries, mut stored_zeros) = (0, 0);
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
        let (rows, columns) = (declared_count(word())?, declared_count(word())?);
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
