//! Square tables in which a cell (i, j) other than 0 is the arc i → j, with or without names at the edges.
//!
//! False, `NA` and an empty cell count as 0. The same names on top and at the side may come in any order. Without them,
//! a matrix is recognised from 3 × 3 up if each row has a 0 on the diagonal or holds only 0 and 1; with names on top,
//! any entries will do from 5 × 5 up. A cross table, which has other names at the side, needs `--graph-format matrix`.
//! Its rows then send to its columns.

mod layout;

pub(super) use layout::are_made_up;

use super::comments::{self, Preamble};
use super::draft::Draft;
use super::ids::Names;
use super::links::Links;
use super::{Format, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::number::is_number;
use crate::base::text::on_line;
use crate::base::text::table::{CellTable, counts_up};
use crate::model::graph::Node;
use layout::{BEYOND_CHANCE, Margin, Matrix, entry, is_square, is_unlike_a_link};

/// Refuses a cross table, and what may as well be a few links under the numbers that pandas gives to rows and columns.
pub(super) fn recognises(table: CellTable<'_>) -> Result<bool> {
    let Some(Matrix { names, body, side }) = Matrix::find(table) else { return Ok(false) };
    if side == Margin::OtherNames {
        refuse!(
            "line {}: it looks like a matrix whose rows and columns have different names; if both are nodes, and rows \
             send to columns, read it with {}; or take the first two cells of each line with {}",
            table.first_line,
            insist_on(Format::AdjacencyMatrix),
            insist_on(Format::EdgeList)
        );
    }
    let is_numbered =
        side != Margin::Nothing && names.len() < BEYOND_CHANCE && counts_up(names.iter().map(String::as_str));
    let mut rows = CellTable { has_row_names: true, ..body }.rows().map_while(Result::ok).enumerate();
    if is_numbered && rows.any(|(index, row)| !is_unlike_a_link(index, &row)) {
        let matrix = insist_on(Format::AdjacencyMatrix);
        let edges = insist_on(Format::EdgeList);
        refuse!("it can be read as a matrix and as numbered rows of links; choose with {matrix} or {edges}");
    }
    Ok(true)
}

/// Whether `table` is a matrix although its top row could head other columns, since nodes are called `i` and `j` or the like.
///
/// `has_odd_links` says whether those columns would give a loop or a repeat.
pub(super) fn outranks_header(table: CellTable<'_>, has_odd_links: impl Fn() -> bool) -> Result<bool> {
    let Some(Matrix { names, body, side }) = Matrix::find(table) else { return Ok(false) };
    let is_large = names.len() >= BEYOND_CHANCE;
    if names.iter().all(|name| is_number(name)) {
        // The header is not its top row.
        return Ok(false);
    } else if side != Margin::Nothing {
        return Ok(true);
    } else if is_square(body, names.len(), false) {
        return Ok(is_large || has_odd_links());
    } else if has_odd_links() {
        let matrix = insist_on(Format::AdjacencyMatrix);
        let links = insist_on(Format::Csv);
        refuse!("it can be read as a matrix and as a table of links; choose with {matrix} or {links}");
    }
    Ok(false)
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let table = comments::table(text);
    let direction = Preamble::of(text).direction();
    let Matrix { names: ids, body, side } = Matrix::find(table).unwrap_or_else(|| Matrix::bare(table));
    let are_rows_named = side != Margin::Nothing;
    let mut names = Names::default();
    let mut links = Links::default();
    let columns: Vec<Node> = ids.iter().map(|id| names.node(id)).collect::<Result<_>>()?;
    let n = ids.len();
    let margin = usize::from(are_rows_named);
    let mut rows = 0;
    for row in body.rows() {
        let row = row?;
        if rows == n && !are_rows_named || row.width() > margin + n {
            refuse!("line {}: a matrix is square, and this one outgrows {n} × {n}", row.line);
        }
        let from = if are_rows_named { names.node(row.cell(0))? } else { columns[rows] };
        for (cell, &to) in row.cells().skip(margin).zip(&columns) {
            if entry(cell).map_err(on_line(row.line))? != 0.0 {
                links.add(from, to, direction)?;
            }
        }
        rows += 1;
    }
    if rows < n && !are_rows_named {
        refuse!("a matrix is square, and this one is {rows} × {n}");
    }
    let doubt = "the first row and column are taken for names; if they are entries, put 0 in the corner";
    let has_heading = side == Margin::Nothing && body.first_line > table.first_line && ids == Matrix::bare(body).names;
    let heading =
        has_heading.then(|| format!("the matrix starts on line {}; what stands above it is skipped", body.first_line));
    Ok(Draft::named(names, links).noting(heading).noting((side == Margin::SameNumbers).then(|| doubt.to_owned())))
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{Format, ReadOptions};

    #[test]
    fn a_cell_is_an_arc_from_its_row_to_its_column() {
        reads("0 1 0\n0 0 1\n1 0 0\n", "0>1 1>2 2>0");
        reads("Ring,,,\n,2,1,3\n1,1,0,0\n2,0,0,1\n3,0,1,0\n", RING);
        reads(";a;b\na;;0,5\nb;2;\n", "a>b b>a");
    }

    #[test]
    fn every_way_in_which_pandas_and_r_name_rows_and_columns_is_read() {
        for text in [
            "1,2,3\n0,1,0\n0,0,1\n1,0,0\n",
            "1,0,1,0\n2,0,0,1\n3,1,0,0\n",
            "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",0,0,1\n\"3\",1,0,0\n",
            "\"X1\" \"X2\" \"X3\"\n\"1\" NA TRUE FALSE\n\"2\" NA FALSE TRUE\n\"3\" TRUE FALSE NA\n",
            "1,2,3\n,0.5,\n,,0.5\n0.5,,\n",
        ] {
            reads(text, RING);
        }
        reads(",a,b,c\n0,False,True,False\n1,False,False,True\n2,True,False,False\n", "a>b b>c c>a");
        reads(",a.1,b,c\na 1,0,1,0\nb,0,0,1\nc,1,0,0\n", "a 1>b b>c c>a 1");
    }

    #[test]
    fn rows_and_columns_of_different_things_are_no_graph() {
        refuses(",p,q,r\na,0,1,0\nb,0,0,1\nc,1,0,0\n", &["line 1", "--graph-format edges"]);
    }

    #[test]
    fn nodes_may_be_named_like_the_columns_of_links_or_of_coordinates() {
        for [a, b, c] in [["h", "i", "j"], ["u", "v", "w"], ["node1", "node2", "node3"], ["source", "target", "z"]] {
            let ring = format!("{a}>{b} {b}>{c} {c}>{a}");
            reads(&format!(",{a},{b},{c}\n{a},0,7,0\n{b},0,0,7\n{c},7,0,0\n"), &ring);
            reads(&format!("{a},{b},{c}\n0,1,0\n0,0,1\n1,0,0\n"), &ring);
        }
        reads(",x,y,z\nx,0,1,0\ny,0,0,1\nz,1,0,0\n", "x>y y>z z>x");
        reads("u,v,w\n0,1,5\n2,0,5\n1,2,0\n", "0>1 1>2 2>0");
        refuses("h,i,j,\n0,1,0,h\n0,0,1,i\n1,0,0,j\n", &["line 2", "looks like a matrix"]);
        let with_loops = "f,g,h,i,j\n5,2,0,0,0\n0,5,2,0,0\n0,0,5,2,0\n0,0,0,5,2\n2,0,0,0,5\n";
        refuses(with_loops, &["--graph-format matrix", "--graph-format csv"]);
        let trace = "src,dst,a,b,c\n1,2,9,9,9\n2,3,9,9,9\n3,4,9,9,9\n4,5,9,9,9\n5,1,9,9,9\n";
        reads(trace, "1>2 2>3 3>4 4>5 5>1");
    }

    #[test]
    fn a_missing_value_in_the_corner_does_not_make_names_of_the_first_row() {
        reads("nan -61 -72\n-61 nan -66\n-72 -66 nan\n", "0>1 0>2 1>0 1>2 2>0 2>1");
        reads("nan nan .2\nnan nan .5\n.2 .5 nan\n", "0>2 1>2 2>0 2>1");
        reads("NaN 1 2 3\n1 NaN 1 NaN\n2 NaN NaN 1\n3 1 NaN NaN\n", RING);
        warns(",-61,-72\n-61,,-66\n-72,-66,\n", "if they are entries, put 0 in the corner");
        reads("0,-61,-72\n-61,,-66\n-72,-66,\n", "0>1 0>2 1>0 1>2 2>0 2>1");
    }

    #[test]
    fn a_cross_table_is_read_by_its_names_and_only_when_asked() {
        let as_matrix = ReadOptions { undirected: true, ..as_format(Format::AdjacencyMatrix) };
        for (text, n, m) in [
            ("source,1,2,3\n0,1,1,1\n1,0,1,1\n2,0,0,1\n", 4, 12),
            ("source,1,2,3\n0,1,1,1\n", 4, 6),
            ("source,2,3,5,6\n0,4.5,,,\n1,2.5,,,\n2,,1.5,,\n3,,,7,\n4,,,,2\n5,,,,2\n", 7, 12),
            ("source,1,2,3\n1,0,1,1\n2,0,0,1\ngw,1,1,1\n", 4, 12),
            ("source,b,c,d\na,1,0,0\nb,0,1,1\n", 4, 6),
        ] {
            assert_refused(load_with(text, &undirected()), &["different names", "--graph-format matrix"]);
            let graph = load_with(text, &as_matrix).unwrap().graph;
            assert_eq!((graph.n(), graph.m()), (n, m), "in {text:?}");
        }
    }

    #[test]
    fn a_size_or_a_title_may_stand_above_it() {
        for heading in ["3", "3 3", "Roof\n3"] {
            let text = format!("{heading}\n0 1 0\n0 0 1\n1 0 0\n");
            reads(&text, "0>1 1>2 2>0");
            warns(&text, "what stands above it is skipped");
        }
        reads("5\n0 7 0 0 0\n0 0 7 0 0\n0 0 0 7 0\n0 0 0 0 7\n7 0 0 0 0\n", "0>1 1>2 2>3 3>4 4>0");
        assert_eq!(load("3\n0 1 5\n1 2 0\n2 0 0\n").unwrap().format, Format::EdgeList);
    }

    #[test]
    fn a_comment_may_say_that_a_triangle_is_undirected() {
        reads("# undirected\n0 1 0\n0 0 1\n0 0 0\n", "0>1 1>0 1>2 2>1");
    }

    #[test]
    fn a_matrix_must_be_square() {
        assert_refused(
            load_with("0 1\n1 0\n1 1\n", &as_format(Format::AdjacencyMatrix)),
            &["line 3", "outgrows 2 × 2"],
        );
    }

    #[test]
    fn a_few_numbered_links_or_the_lists_of_a_star_are_not_taken_for_one() {
        let ring = ",0,1,2\n0,1,2,7\n1,2,3,7\n2,3,1,7\n";
        refuses(ring, &["--graph-format matrix", "--graph-format edges"]);
        assert_eq!(spell(load_with(ring, &as_format(Format::EdgeList))), RING);
        assert_eq!(spell(load_with("a b c\nb\nc\n", &undirected())), "a>b a>c b>a c>a");
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::AdjacencyMatrix, ",a,b,c\na,0,1,0\nb,0,0,2.5\nc,1,0,0\n");
    }

    #[test]
    fn the_last_rows_of_an_edge_list_are_no_matrix() {
        reads("a b 1\nb c 1\nc a 1\n", "a>b b>c c>a");
        for text in ["gw 1 5\ngw 2 1\n1 3 2\n2 4 1\n", "from,to,w\ngw,1,2\n1,3,2\n2,4,1\n2,gw,1\n"] {
            assert_eq!(load_with(text, &undirected()).unwrap().graph.n(), 5, "in {text:?}");
        }
        assert_eq!(
            load_with("gw 2 1 20\ngw 4 0 34\n1 2 0 40\n2 3 0 20\n4 5 3 3\n", &undirected()).unwrap().graph.n(),
            6
        );
        assert_eq!(load_with("gw 2 1\n1 2\n2\n", &undirected()).unwrap().graph.m(), 6);
    }
}
