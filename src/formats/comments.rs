//! The lines of a table that start with `#` or `%`: what they say about the graph, and whether they are comments.

use std::collections::HashSet;

use super::ReadOptions;
use super::ids::Names;
use super::links::Direction;
use crate::base::text::number::is_natural;
use crate::base::text::table::{CellTable, is_signed};
use crate::base::text::{COMMENT_SIGNS, is_comment, line_at, numbered_lines, quote};

/// What the comments at the top of a file say about its graph.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Preamble {
    pub stated: Option<Direction>,
    /// KONECT's first line also says that further columns are weights and times.
    pub is_konect: bool,
    /// KONECT's `bip`: each column numbers its nodes by itself.
    pub is_bipartite: bool,
    /// A line that has the word `undirected` in a sentence.
    mention: Option<usize>,
}

impl Preamble {
    /// Understands KONECT's `% sym …`, SNAP's `# Undirected graph: …`, `# directed: false` and `# type: undirected`.
    pub fn of(text: &str) -> Self {
        let lines = numbered_lines(text).filter(|(_, line)| !line.is_empty());
        let mut preamble = Self::default();
        for (number, line) in lines.take_while(|(_, line)| is_comment(line)) {
            let line = line.to_ascii_lowercase();
            let mut words = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            let [first, second] = [(); 2].map(|()| words.next().unwrap_or_default());
            let answer = |asked| Direction::from_answer(second, asked).or(Some(asked));
            let stated = match first {
                "sym" | "bip" => Some(Direction::BothWays),
                "asym" => Some(Direction::OneWay),
                "directed" => answer(Direction::OneWay),
                "undirected" if matches!(second, "false" | "no") => Some(Direction::OneWay),
                "undirected" => Some(Direction::BothWays),
                "type" | "graph" | "direction" if words.next().is_none() => Direction::named(second),
                _ => None,
            };
            if stated.is_some() {
                let is_konect = matches!(first, "sym" | "asym" | "bip");
                return Self { stated, is_konect, is_bipartite: first == "bip", mention: None };
            }
            preamble.mention = preamble.mention.or(line.contains("undirected").then_some(number));
        }
        preamble
    }

    pub fn direction(self) -> Direction {
        self.stated.unwrap_or(Direction::OneWay)
    }

    /// A warning if a comment may say that the graph is undirected.
    pub fn doubt(self, options: &ReadOptions) -> Option<String> {
        let line = self.mention.filter(|_| !options.undirected)?;
        Some(format!("line {line} has the word `undirected`; if each link works both ways, add --undirected"))
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '|']).filter(|word| !word.is_empty())
}

/// The lines that start like `#3`, each with its offset. Most files have none, so this searches for the signs alone.
fn signed_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let signs = COMMENT_SIGNS.into_iter().flat_map(|sign| text.match_indices(sign)).map(|(offset, _)| offset);
    let starts_line = |&offset: &usize| text[..offset].chars().rfind(|c| !" \t".contains(*c)).is_none_or(|c| c == '\n');
    let lines = signs.filter(starts_line).filter_map(|offset| Some((offset, text[offset..].lines().next()?)));
    lines.filter(|(_, line)| is_signed(line))
}

/// Whether a comment could be a link from a node such as `#3` to a number.
pub(super) fn may_be_link(line: &str) -> bool {
    is_signed(line) && words(line).nth(1).is_some_and(is_natural) && words(line).count() == 2
}

/// `text` as a table of nodes, some of which may be called `#3`.
pub(super) fn table(text: &str) -> CellTable<'_> {
    let table = CellTable::guess_with(text, hide_links(text));
    if table.first_line == 1 && is_from_networkx(text) { table.starting_at(2) } else { table }
}

/// NetworkX heads its adjacency lists, and no other file, with `#` and the command, and then the time.
pub(super) fn is_from_networkx(text: &str) -> bool {
    text.starts_with('#') && text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "))
}

/// Whether ids such as `#3` make some links look like comments.
///
/// That shows in such an id at the far end of a link, or in NetworkX's `{…}` after one that cannot be commented out.
pub(super) fn hide_links(text: &str) -> bool {
    let lines = || text.lines().map(str::trim);
    let signed: HashSet<&str> = signed_lines(text).filter_map(|(_, line)| words(line).next()).collect();
    if signed.is_empty() {
        return false;
    }
    let data = || lines().filter(|line| !is_comment(line));
    let has_signed_id =
        |line| (0..).zip(words(line)).any(|(at, word)| signed.contains(word) || at == 1 && is_signed(word));
    if data().any(has_signed_id) {
        return true;
    }
    let has_attributes = |line: &&str| is_signed(line) && words(line).nth(2).is_some_and(|word| word.starts_with('{'));
    let mut unknown: HashSet<&str> =
        lines().filter(has_attributes).filter_map(|line| words(&line[1..]).next()).collect();
    if !unknown.is_empty() {
        data().flat_map(|line| words(line).take(2)).for_each(|end| _ = unknown.remove(end));
    }
    !unknown.is_empty()
}

/// A warning about the first line of `text` that may be a link as well as a comment, and how `table` took it.
pub(super) fn doubt(text: &str, table: CellTable<'_>, nodes: &Names) -> Option<String> {
    signed_lines(text).find_map(|(offset, line)| {
        let first = words(line).next()?;
        let second = words(line).nth(1)?;
        let number = || line_at(text, offset);
        let id = quote(first);
        if table.has_signed_cells {
            let note =
                || format!("line {} is no comment, as {id} is taken for a node; a comment starts with `# `", number());
            nodes.has(first).then(note)
        } else {
            let is_commented_out = nodes.has(first.trim_start_matches(COMMENT_SIGNS));
            (nodes.has(second) && !nodes.has(first) && !is_commented_out).then(|| {
                format!("line {} is taken for a comment; if {id} is a node, put it in quotation marks", number())
            })
        }
    })
}

#[cfg(test)]
mod tests {
    use crate::formats::testing::*;

    #[test]
    fn comments_may_say_undirected() {
        for comment in
            ["% sym unweighted", "# Undirected graph: mesh.txt", "# mesh\n# directed: false", "# type=undirected"]
        {
            reads(&format!("{comment}\n1 2\n2 3\n"), PATH);
        }
        reads("# undirected: false\n1 2\n2 3\n3 1\n", RING);
        warns("# An undirected ring\n1 2\n2 3\n3 1\n", "line 1 has the word `undirected`");
    }

    #[test]
    fn an_id_may_start_with_a_comment_sign() {
        for text in ["# note\n#a b\nb #a\n", "#a,b\nb,#a\n", "from to\n#a b\nb #a\n"] {
            reads(text, "#a>b b>#a");
        }
        reads("#mesh.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n#a b c\nb #a\nc #a\n", "#a>b #a>c b>#a c>#a");
        assert_eq!(spell(load_with("#a b {}\nb c {}\n", &undirected())), "#a>b b>#a b>c c>b");
    }

    #[test]
    fn a_link_may_be_commented_out() {
        for text in ["1 2\n#1 3\n2 3\n3 1 #last\n", "1 2 {}\n#1 3 {}\n2 3 {}\n3 1 {}\n"] {
            assert_eq!((spell(load(text)), load(text).unwrap().notes.len()), (RING.to_owned(), 0));
        }
        warns("1 2\n#a 2\n2 1\n", "line 2 is taken for a comment");
    }
}
