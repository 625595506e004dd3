use super::*;

fn table(rows: &[[&str; 3]]) -> Table {
    let mut table = Table::new("Fits", ["series", "n", "exponent"]);
    for [series, n, exponent] in rows {
        table.push([Cell::from(*series), Cell::number(n), Cell::number(exponent)]);
    }
    table
}

#[test]
fn the_csv_has_plain_numbers_and_guards_names() {
    let csv = table(&[["=1+1", "16,384", "−0.23 ± 0.10"], ["a, b", "8", NO_NUMBER]]).csv();
    let expected = "series,n,exponent,exponent margin\n'=1+1,16384,-0.23,0.10\n\"a, b\",8,,\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
}

#[test]
fn what_all_rows_share_goes_into_the_caption() {
    let table = table(&[["hard", "8", ""], ["hard", "8", ""]]).narrowed(1);
    assert_eq!((table.caption.as_str(), &table.header[..]), ("Fits (series: hard)", &["n".to_owned()][..]));
}

#[test]
fn latex_spells_out_all_that_is_special() {
    let latex = table(&[["[Δ = n^(1/3)] 5% & $x_1$ Õ 网\\", "8", "−1 ± 2"]]).latex();
    let name = r"{[}$\Delta$ = n\textsuperscript{1/3}] 5\% \& $\$$x\_1$\$$ \~{O} {[U+7F51]}\allowbreak{}$\backslash$";
    assert!(latex.contains(&format!("\n{name} & 8 & $-$1 $\\pm$ 2 \\\\\n")), "{latex}");
    assert!(latex.contains("\\begin{tabular}{lrr}"));
}

#[test]
fn a_long_table_is_cut_into_parts_that_fit_a_page() {
    assert_eq!(table(&[["a", "1", "2"]; 81]).latex().matches("\\begin{tabular}").count(), 3);
}

#[test]
fn a_word_that_is_longer_than_a_line_may_break() {
    assert_eq!(table(&[[&"x".repeat(120), "1", "2"]]).latex().matches("allowbreak").count(), 119);
}
