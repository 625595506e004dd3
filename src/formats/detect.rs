//! Telling the format: by content, and by extension where the content leaves it open.

use super::adjacency_list::{self, Likeness};
use super::{
    Format, ReadOptions, adjacency_matrix, comments, coordinates, dimacs, dot, foreign, gml, graph6, insist_on,
    integer_pairs, link_table, matrix_market, metis, netjson, pajek, tgf, xml,
};
use crate::base::error::{Result, refuse};
use crate::base::text::table::{self, TableRow};

type Recogniser = fn(&str) -> bool;

/// The formats that announce themselves in their first words. A line of graph6 may start with `{`.
const ANNOUNCED: [(Format, Recogniser); 9] = [
    (Format::MatrixMarket, matrix_market::recognises),
    (Format::Gexf, |text| xml::format(text) == Some(Format::Gexf)),
    (Format::GraphMl, |text| xml::format(text) == Some(Format::GraphMl)),
    (Format::Graph6, graph6::recognises),
    (Format::NetJson, netjson::recognises),
    (Format::Dot, dot::recognises),
    (Format::Gml, gml::recognises),
    (Format::Pajek, pajek::recognises),
    (Format::Dimacs, dimacs::recognises),
];

pub(super) fn format(text: &str, extension: &str, options: &ReadOptions) -> Result<Format> {
    if let Some((format, _)) = ANNOUNCED.iter().find(|(_, recognises)| recognises(text)) {
        return Ok(*format);
    }
    table::check_first_row(text)?;
    let has_links = link_table::recognises(text);
    let has_axes = coordinates::recognises(text);
    if options.radius.is_some() {
        Ok(if has_links && !has_axes { Format::Csv } else { Format::Coordinates })
    } else if (has_links || has_axes) && !are_nodes_named_like_columns(text)? {
        Ok(if has_links { Format::Csv } else { Format::Coordinates })
    } else {
        foreign::rule_out(text)?;
        without_header(text, extension)
    }
}

/// Whether what seems a header is a row of nodes, in a format that explains the whole file.
fn are_nodes_named_like_columns(text: &str) -> Result<bool> {
    Ok(comments::is_from_networkx(text)
        || adjacency_matrix::outranks_header(comments::table(text), || link_table::has_loop_or_repeat(text))?)
}

fn without_header(text: &str, extension: &str) -> Result<Format> {
    let table = comments::table(text);
    let first = table.sample(1).pop();
    let numeric = first.as_ref().is_some_and(TableRow::starts_with_numbers);
    let square_size = first.as_ref().is_some_and(|row| row.width() == 3 && row.cell(0) == row.cell(1));
    let only_pairs = || integer_pairs::parse(table.text).is_some();
    let named = Format::parse(extension).ok();
    let lists = adjacency_list::fit(table);

    if lists > Likeness::No && (named == Some(Format::AdjacencyList) || comments::is_from_networkx(text)) {
        return Ok(Format::AdjacencyList);
    } else if tgf::recognises(text, named)? {
        return Ok(Format::Tgf);
    } else if metis::recognises(text) {
        if !matches!(extension, "graph" | "metis") && only_pairs() {
            let metis = insist_on(Format::Metis);
            let edges = insist_on(Format::EdgeList);
            refuse!("it can be read as a METIS file and as an edge list; choose with {metis} or {edges}");
        }
        return Ok(Format::Metis);
    }
    Ok(match (extension, named) {
        ("metis", _) => Format::Metis,
        ("graph", _) if numeric && !only_pairs() => Format::Metis,
        ("mtx", _) if square_size => Format::MatrixMarket,
        _ if adjacency_matrix::recognises(table)? => Format::AdjacencyMatrix,
        _ if lists == Likeness::Sure => Format::AdjacencyList,
        // A damaged file gets the message of the format that it was meant to be.
        (_, Some(Format::Graph6)) if first.as_ref().is_some_and(|row| row.width() == 1) => Format::Graph6,
        (_, Some(Format::Dimacs)) if first.as_ref().is_some_and(|row| row.width() > 2 && !numeric) => Format::Dimacs,
        (_, Some(Format::Graph6 | Format::Dimacs)) => Format::EdgeList,
        (_, Some(named)) if !numeric && ANNOUNCED.iter().any(|&(format, _)| format == named) => named,
        _ => Format::EdgeList,
    })
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{ReadOptions, parse};

    #[test]
    fn content_outranks_the_name() {
        for extension in ["gml", "dot", "mtx", "net", "json", "graph", "csv", "g6", "gr", "gexf", "tgf", "sif"] {
            assert_eq!(spell(parse("1 2\n2 3\n3 1\n".into(), extension, &ReadOptions::default())), RING);
            assert_eq!(spell(parse("digraph { 1 -> 2 -> 3 -> 1 }".into(), extension, &ReadOptions::default())), RING);
        }
    }

    #[test]
    fn the_name_settles_what_the_content_leaves_open() {
        let triangle = "3 3\n2 3\n1 3\n1 2\n";
        refuses(triangle, &["--graph-format metis", "--graph-format edges"]);
        assert_eq!(parse(triangle.into(), "graph", &ReadOptions::default()).unwrap().graph.m(), 6);
        assert_eq!(spell(parse("3 3 3\n1 2\n2 3\n3 1\n".into(), "mtx", &ReadOptions::default())), RING);
        assert_refused(
            parse("digrap { a -> b }".into(), "dot", &ReadOptions::default()),
            &["expected `graph` or `digraph`"],
        );
    }

    #[test]
    fn keywords_may_be_nodes() {
        reads("graph node\nnode graph\n", "graph>node node>graph");
    }
}
