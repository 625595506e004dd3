//! The Trivial Graph Format: a line `id label` for each node, a line `#`, and a line `from to label` for each arc.

use super::declared::Declared;
use super::draft::Draft;
use super::ids::Names;
use super::links::Direction;
use super::{Format, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::{is_comment, numbered_lines, on_line, quote};

/// A line's number and its first two words.
type TgfLine<'a> = (usize, [&'a str; 2]);

fn lines(text: &str) -> impl Iterator<Item = TgfLine<'_>> + Clone {
    numbered_lines(text).filter(|(_, line)| !line.is_empty()).map(|(number, line)| {
        let mut words = line.split_whitespace();
        (number, [(); 2].map(|()| words.next().unwrap_or_default()))
    })
}

fn is_divider((_, words): &TgfLine) -> bool {
    *words == ["#", ""]
}

/// Whether the lines above a lone `#` declare every node below it. `named` is the format of the file's extension.
pub(super) fn recognises(text: &str, named: Option<Format>) -> Result<bool> {
    let mut lines = lines(text);
    let Some(divider) = text.contains('#').then(|| lines.clone().find(|(_, [first, _])| is_comment(first))).flatten()
    else {
        return Ok(false);
    };
    let mut nodes = Names::default();
    let above = lines.clone().take_while(|line| *line != divider);
    for (_, [id, _]) in lines.by_ref().take_while(|line| *line != divider) {
        if !is_divider(&divider) || nodes.get(id).is_some() {
            return Ok(false);
        }
        nodes.node(id)?;
    }
    let mut below = lines.peekable();
    if below.peek().is_none() || !below.all(|(_, ends)| ends.iter().all(|end| nodes.get(end).is_some())) {
        return Ok(false);
    }
    let mut could_be_links = above.map(|(_, [id, label])| label != id && nodes.get(label).is_some());
    match named {
        Some(Format::Tgf) => Ok(true),
        // Labels that are other nodes' ids, every one of them, are the far ends of links.
        _ if could_be_links.clone().all(|could| could) => Ok(false),
        _ if could_be_links.any(|could| could) => refuse!(
            "line {}: the lines above this `#` may be the nodes of a TGF file, or links; choose with {} or {}",
            divider.0,
            insist_on(Format::Tgf),
            insist_on(Format::EdgeList)
        ),
        _ => Ok(true),
    }
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut lines = lines(text);
    let mut graph = Declared::default();
    lines.by_ref().take_while(|line| !is_divider(line)).try_for_each(|(_, [id, _])| graph.node(id))?;
    for (number, [from, to]) in lines {
        if to.is_empty() {
            refuse!("line {number}: expected the two ends of a link, and found only {}", quote(from));
        }
        graph.link(from, to, Direction::OneWay).map_err(on_line(number))?;
    }
    Ok(graph.into_draft())
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    const LABELLED: &str = "1 First mast\n2\n3 3\n#\n1 2 up 3\n2 3\n3 1\n";

    #[test]
    fn labels_are_no_nodes() {
        reads(LABELLED, RING);
        refuses("1 a\n2 b\n3 c\n#\n1 2\n2 1\n", &["sizes 2, 1"]);
    }

    #[test]
    fn labels_that_are_ids_need_the_extension() {
        let text = "1 0\n2 1\n3 2\n#\n1 2\n2 3\n3 1\n";
        refuses(text, &["line 4", "--graph-format tgf", "--graph-format edges"]);
        assert_eq!(spell(load_as(text, "tgf")), RING);
        reads("1 2\n2 3\n3 1\n#\n2 1\n", "1>2 2>1 2>3 3>1");
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Tgf, LABELLED);
    }
}
