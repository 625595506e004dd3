//! What a file calls its nodes, and the order in which they get their labels.
//!
//! Ids that differ only in Unicode normalisation, in no-break spaces or in spaces of no width are one node, which keeps
//! its first spelling.

use std::borrow::Cow;
use std::collections::HashMap;

use smol_str::SmolStr;

use super::limits::{MAX_NODES, NODE_BYTES};
use super::links::Links;
use crate::base::allowance::{self, Use};
use crate::base::error::{Result, refuse};
use crate::base::text::number::{Notation, Quantity};
use crate::base::text::{canonical, quote};
use crate::model::graph::Node;

/// The file's id of each node, in label order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Ids {
    /// Kept as numbers, because spelling them out would take as long as reading the file.
    Numbers(Vec<u32>),
    Names(Vec<String>),
}

impl Ids {
    /// The file's id of `node`.
    pub fn of(&self, node: Node) -> String {
        match self {
            Self::Numbers(numbers) => numbers[node as usize].to_string(),
            Self::Names(names) => names[node as usize].clone(),
        }
    }

    /// Every id as text, in label order.
    pub fn to_vec(&self) -> Vec<String> {
        (0..self.len() as Node).map(|node| self.of(node)).collect()
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Names(names) => names.len(),
        }
    }

    /// An id that is no integer where most are, such as a spreadsheet's `Total` or `#N/A`.
    pub(super) fn stray_word(&self) -> Option<&str> {
        let Self::Names(names) = self else { return None };
        let mut words = names.iter().filter(|name| name.parse::<i128>().is_err());
        words.next().filter(|_| 2 * (1 + words.count()) < names.len()).map(String::as_str)
    }

    pub(super) fn select(&self, nodes: &[Node]) -> Self {
        match self {
            Self::Numbers(numbers) => Self::Numbers(nodes.iter().map(|&node| numbers[node as usize]).collect()),
            Self::Names(_) => Self::Names(nodes.iter().map(|&node| self.of(node)).collect()),
        }
    }

    /// Takes the ends of `links` as the file's own numbers, and replaces each by its rank.
    pub(super) fn rank_numbers(links: &mut Links) -> Self {
        let span = links.ends().fold(0, u32::max) as usize + 1;
        if span > 8 * links.len() {
            let mut numbers: Vec<u32> = links.ends().collect();
            numbers.sort_unstable();
            numbers.dedup();
            links.relabel(|number| numbers.partition_point(|&other| other < number) as Node);
            return Self::Numbers(numbers);
        }
        let mut used = vec![false; span];
        links.ends().for_each(|number| used[number as usize] = true);
        let numbers: Vec<u32> = (0..span as u32).filter(|&number| used[number as usize]).collect();
        if numbers.len() < span {
            let ranks = positions(&numbers, span);
            links.relabel(|number| ranks[number as usize]);
        }
        Self::Numbers(numbers)
    }
}

/// Numbers the ids of a file by first appearance. Ids with the same [`canonical`] spelling are one node.
#[derive(Debug, Default)]
pub(super) struct Names {
    /// A short id lies in the table itself, which saves a cache miss for each end of each link.
    nodes: HashMap<SmolStr, Node>,
    /// How the file first spelled a node, where that is not the canonical way.
    spellings: HashMap<Node, String>,
    /// The bytes of all ids.
    letters: u64,
    /// Whether labels go by first appearance even if all ids are integers.
    pub is_by_appearance: bool,
}

impl Names {
    /// The number of the node `id`, which is added if it is new.
    pub fn node(&mut self, id: &str) -> Result<Node> {
        if let Some(node) = self.get(id) {
            return Ok(node);
        }
        let node = self.len() as Node;
        check_node_count(u64::from(node) + 1)?;
        allowance::claim(Use::Nodes, u64::from(node) * NODE_BYTES + self.letters)?;
        self.letters += id.len() as u64;
        let plain = canonical(id);
        if plain != id {
            self.spellings.insert(node, id.to_owned());
        }
        self.nodes.insert(SmolStr::new(plain), node);
        Ok(node)
    }

    pub fn get(&self, id: &str) -> Option<Node> {
        self.nodes.get(&*canonical(id)).copied()
    }

    /// Whether the id in a table's `cell` is a node.
    pub fn has(&self, cell: &str) -> bool {
        in_cell(cell).is_ok_and(|id| self.get(&id).is_some())
    }

    pub fn are_integers(&self) -> bool {
        self.nodes.keys().all(|id| id.parse::<i128>().is_ok())
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The ids in label order, which is by value if all are integers. `links` is relabelled to match.
    pub fn into_ids(mut self, links: &mut Links) -> Ids {
        let is_by_value = self.are_integers() && !self.is_by_appearance;
        let mut entries: Vec<(SmolStr, Node)> = self.nodes.into_iter().collect();
        if is_by_value {
            entries.sort_by_cached_key(|(id, node)| (id.parse::<i128>().ok(), *node));
        } else {
            entries.sort_unstable_by_key(|&(_, node)| node);
        }
        let (names, order): (Vec<String>, Vec<Node>) = entries
            .into_iter()
            .map(|(id, node)| (self.spellings.remove(&node).unwrap_or_else(|| id.into()), node))
            .unzip();
        let labels = positions(&order, order.len());
        links.relabel(|node| labels[node as usize]);
        Ids::Names(names)
    }
}

pub(super) fn check_node_count(count: u64) -> Result<()> {
    if count > MAX_NODES as u64 {
        refuse!("{count} nodes are more than the limit of {MAX_NODES} for a graph file");
    }
    Ok(())
}

/// The number of nodes that a header declares.
pub(super) fn declared_count(word: &str) -> Result<Node> {
    let Ok(count) = word.parse() else {
        refuse!("expected a number of nodes up to the limit of {MAX_NODES}, and found {}", quote(word));
    };
    check_node_count(count)?;
    Ok(count as Node)
}

/// A node of a format that numbers them `first..first + n`.
pub(super) fn index(word: &str, first: Node, n: Node) -> Result<Node> {
    match word.parse() {
        Ok(node) if (first..first + n).contains(&node) => Ok(node),
        _ => refuse!("{} is not a node: the header declares {n}, numbered from {first}", quote(word)),
    }
}

/// The id in a table's cell. pandas and NumPy write the integer 12 as `12.0` and `1.200000e+01`.
pub(super) fn in_cell(cell: &str) -> Result<Cow<'_, str>> {
    let scientific = cell.contains("E+") || cell.contains("e+");
    if cell.is_empty() {
        refuse!("a node's id is missing; fill it in, or delete the line");
    } else if !scientific {
        let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| cell.strip_suffix(zeros));
        return Ok(whole.filter(|whole| whole.parse::<i128>().is_ok()).unwrap_or(cell).into());
    }
    match Notation::PLAIN.count(cell) {
        Ok(Quantity::Exact(id)) => Ok(id.to_string().into()),
        Ok(Quantity::Rounded(_)) => refuse!("the id {} was rounded by a spreadsheet; save ids as text", quote(cell)),
        Err(_) => Ok(cell.into()),
    }
}

/// What [`positions`] gives for a value that is not in the list.
pub(super) const ABSENT: Node = Node::MAX;

/// For each value below `span`, its position in `values`.
pub(super) fn positions(values: &[u32], span: usize) -> Vec<Node> {
    let mut positions = vec![ABSENT; span];
    (0..).zip(values).for_each(|(position, &value)| positions[value as usize] = position);
    positions
}

#[cfg(test)]
mod tests {
    use crate::formats::testing::*;

    #[test]
    fn integers_are_labelled_by_value() {
        for ids in [["10", "2", "5"], ["90000000", "7", "80000"], ["18446744073709551616", "-3", "007"]] {
            let [high, low, middle] = ids;
            let loaded = load(&format!("{high} {low}\n{low} {middle}\n{middle} {high}\n")).unwrap();
            assert_eq!(loaded.ids.to_vec(), [low, middle, high]);
        }
    }

    #[test]
    fn other_ids_are_labelled_by_first_appearance() {
        assert_eq!(load("z 1\n1 a\na z\n").unwrap().ids.to_vec(), ["z", "1", "a"]);
    }

    #[test]
    fn integers_written_as_reals_are_integers() {
        reads("1.0 2\n2.000000e+00 3\n3.0 1\n", RING);
    }

    #[test]
    fn ids_that_look_the_same_are_one_node_under_their_first_spelling() {
        reads("from,to\ne\u{301} 1,b\nb,é\u{a0}1\n", "e\u{301} 1>b b>e\u{301} 1");
        reads("graph { \"a\u{a0}\" -- b; a -- \"b\u{200b}\" }", "a\u{a0}>b b>a\u{a0}");
        reads("x² x2\nx2 x²\n", "x²>x2 x2>x²");
    }

    #[test]
    fn a_rounded_id_is_refused() {
        refuses("source,target\n1,1.23E+11\n", &["line 2", "rounded by a spreadsheet"]);
    }

    #[test]
    fn a_word_among_integers_is_pointed_out() {
        refuses("1,2\n2,1\n2,#N/A\n", &["not strongly connected", "`#N/A` is not"]);
    }
}
