//! From what a file lists to a network of the model. Every format ends here.

use super::ids::{ABSENT, Ids, Names, check_node_count, positions};
use super::links::{Dropped, Links};
use super::{Format, Loaded, ReadOptions};
use crate::base::error::{Result, refuse};
use crate::base::text::{counted, quote};
use crate::model::graph::components::Components;
use crate::model::graph::{Graph, Node};

/// A file's graph, labelled but not yet simple or strongly connected.
#[derive(Debug)]
pub(super) struct Draft {
    ids: Ids,
    links: Links,
    /// Nodes that a header counts and no link touches. They take no memory, whatever the header says.
    untouched: usize,
    notes: Vec<String>,
}

impl Draft {
    /// For links between nodes that `names` numbered.
    pub fn named(names: Names, mut links: Links) -> Self {
        let ids = names.into_ids(&mut links);
        let note = ids
            .stray_word()
            .map(|id| format!("most ids are integers but {} is not, so labels go by first appearance", quote(id)));
        Self { ids, links, untouched: 0, notes: note.into_iter().collect() }
    }

    /// For links whose ends are the file's own numbers.
    pub fn numbered(mut links: Links) -> Self {
        Self::labelled(Ids::rank_numbers(&mut links), links)
    }

    /// For links whose ends are places among `ids`.
    pub fn labelled(ids: Ids, links: Links) -> Self {
        Self { ids, links, untouched: 0, notes: Vec::new() }
    }

    /// Records that the file declares `n` nodes, whether or not they have links.
    pub fn of_size(self, n: Node) -> Self {
        Self { untouched: (n as usize).saturating_sub(self.ids.len()), ..self }
    }

    pub fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// The network: simple, and cut down to its largest component if `options` allow.
    pub fn finish(self, format: Format, options: &ReadOptions) -> Result<Loaded> {
        let Self { mut ids, mut links, untouched, mut notes } = self;
        check_node_count(ids.len() as u64)?;
        if options.undirected {
            links.make_undirected();
        }
        links.check_room(0)?;
        // A clean list of arcs needs no sorting and no search for components.
        if links.edges.is_empty()
            && untouched == 0
            && let Ok(graph) = Graph::new(ids.len(), &links.arcs)
        {
            return Ok(Loaded { graph, ids, format, notes });
        }

        let directed = links.edges.is_empty();
        let (mut arcs, dropped) = links.simplify();
        // How the file was read may be why it is refused.
        let guesses: String = notes.iter().map(|note| format!("\n  note: {note}")).collect();
        notes.extend(describe_dropped(&dropped, if directed { "repeated arc" } else { "repeated edge" }));
        if arcs.is_empty() {
            refuse!("read as {format}, it has no link between two different nodes{guesses}");
        }

        let components = Components::new(ids.len(), &arcs);
        let n = ids.len() + untouched;
        let kept = components.largest();
        if kept.len() < n && (options.largest_component || !options.may_be_one_way || untouched > 0) {
            let sizes = describe_sizes(&components.sizes(), untouched);
            if !options.largest_component || kept.len() < 2 {
                refuse!(
                    "the graph is not strongly connected: it has {sizes}; {}{guesses}",
                    fixes(kept.len(), directed)
                );
            }
            notes.push(format!("took the largest strongly connected component, {} of {n} nodes ({sizes})", kept.len()));
            let labels = positions(&kept, ids.len());
            arcs.retain_mut(|arc| {
                *arc = (labels[arc.0 as usize], labels[arc.1 as usize]);
                arc.0 != ABSENT && arc.1 != ABSENT
            });
            ids = ids.select(&kept);
        }
        Ok(Loaded { graph: Graph::simple(ids.len(), &arcs)?, ids, format, notes })
    }
}

fn describe_dropped(dropped: &Dropped, repeat: &str) -> Option<String> {
    let kinds = [(dropped.loops, "loop"), (dropped.repeats, repeat)];
    let parts: Vec<String> =
        kinds.iter().filter(|kind| kind.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
    (!parts.is_empty()).then(|| format!("dropped {}", parts.join(" and ")))
}

/// `sizes` are descending, and leave out the `untouched` nodes.
fn describe_sizes(sizes: &[usize], untouched: usize) -> String {
    const SHOWN: usize = 8;
    let count = sizes.len() + untouched;
    let all = sizes.iter().copied().chain(std::iter::repeat_n(1, untouched));
    let shown: Vec<String> = all.take(SHOWN).map(|size| size.to_string()).collect();
    format!("{count} components, of sizes {}{}", shown.join(", "), if count > SHOWN { ", …" } else { "" })
}

fn fixes(largest: usize, directed: bool) -> String {
    const TAKE: &str = "take the largest with --largest-component (in a config, component = \"largest\")";
    const BOTH_WAYS: &str = "if each link works both ways, add --undirected (in a config, undirected = true)";
    match (largest, directed) {
        (1, _) => format!("--largest-component would leave a single node; {BOTH_WAYS}"),
        (_, true) => format!("{TAKE}, or, {BOTH_WAYS}"),
        (_, false) => TAKE.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::ReadOptions;
    use crate::formats::testing::*;

    #[test]
    fn loops_and_repeats_are_dropped_and_counted() {
        let text = "1 2\n2 2\n2 3\n1 2\n3 1\n1 2\n";
        reads(text, RING);
        warns(text, "dropped 1 loop and 2 repeated arcs");
        warns("% sym\n1 2\n2 1\n", "dropped 1 repeated edge");
    }

    #[test]
    fn a_graph_in_pieces_is_refused_with_their_sizes() {
        refuses(
            "1 2\n2 3\n3 1\n3 4\n4 5\n5 4\n5 6\n",
            &["3 components, of sizes 3, 2, 1;", "--largest-component", "--undirected"],
        );
    }

    #[test]
    fn the_largest_component_keeps_its_ids_and_ties_go_to_the_lowest() {
        let largest = ReadOptions { largest_component: true, ..ReadOptions::default() };
        assert_eq!(spell(load_with("0 1\n1 2\n2 3\n3 1\n3 4\n", &largest)), RING);
        assert_eq!(spell(load_with("8 9\n9 8\n4 5\n5 4\n9 4\n", &largest)), "4>5 5>4");
        assert_refused(load_with("1 2\n2 3\n", &largest), &["single node", "--undirected"]);
    }

    #[test]
    fn undirected_adds_the_reverse_arcs() {
        assert_eq!(spell(load_with("1 2\n2 3\n", &ReadOptions { undirected: true, ..ReadOptions::default() })), PATH);
    }
}
