use super::*;
use crate::base::error::Error;
use crate::base::text::cells::csv_line;
use crate::base::text::testing::{assert_refused, mutants};
use crate::study::row::{Layout, Status};

const FULL: &str = "series,protocol,family,flush,seed,params,n,m,delta,status,gossip_rounds,gossip_steps,\
quasi_rounds,flushes,deadline_rounds,bound_sparse,bound_regular,bound,ratio\n\
\"'=a, b\",sparse,ring,charged,18446744073709551615,a=1;b=2,1024,4096,7,ok,12345,24690,99,3,\
340282366920938463463374607431768211455,9410.137,2709.25,9410.137,1.311883131988408\n\
#2,regular,ring,charged,1,,64,,,too_large,,,,,,,,,\n";

fn parse(text: &str) -> Result<(Vec<Row>, Vec<String>)> {
    super::parse(text, None).map(|found| (found.rows, found.warnings))
}

fn rows(text: &str) -> Vec<Row> {
    parse(text).unwrap().0
}

#[test]
fn what_was_written_reads_back_exactly() {
    let (rows, notes) = parse(FULL).unwrap();
    let lines = rows.iter().flat_map(|row| csv_line(row.cells()));
    assert_eq!(csv_line(COLUMNS).into_iter().chain(lines).collect::<Vec<u8>>(), FULL.as_bytes());
    assert_eq!((rows[0].series.as_str(), notes.len()), ("=a, b", 0));
}

#[test]
fn a_spreadsheet_changes_nothing() {
    let clean = rows("protocol,n,status,gossip_rounds,ratio\nsparse,1024,ok,1234567,0.25\nsparse,8,too_large,,\n");
    for text in [
        "My runs;;\n\n Ratio ;N;Notes;Gossip Rounds;PROTOCOL;Status\n0,25;1.024;x;1.234.567;Sparse;OK\n\
         ;;;;;\n;8;;;sparse;Too large\n",
        "sep=,\n,protocol,n,status,gossip_rounds,ratio\n0,sparse,\"1,024\",ok,1234567.0,25%\n\
         1,sparse,8,too_large,NA\n",
        "protocol\tn\tstatus\tgossip_rounds\tratio\nsparse\t1 024\tok\t1,234567E+06\t0,25\n\
         sparse\t8\ttoo_large\t\t",
    ] {
        assert_eq!(rows(text), clean, "in {text:?}");
    }
}

#[test]
fn a_task_has_its_own_time() {
    let text = "protocol,n,status,gossip_rounds,task,rounds,steps\ncgr,8,ok,,Gather,5,7\ncgr,8,ok,9,gossip,9,11\n";
    let found = rows(text);
    let found: Vec<_> = found.iter().map(|row| (row.task(), row.time(), row.time_in_steps())).collect();
    assert_eq!(found, [("gather", Some(5), Some(7)), ("gossip", Some(9), Some(11))]);
    assert_eq!(rows("protocol,n,task,rounds\ncgr,8,gather,5\n")[0].status, Status::Ok);
    assert_refused(parse(&text.replace(",5,", ",,")), &["line 2", "`rounds` is empty"]);
    assert_refused(parse(&text.replace(",,G", ",3,G")), &["line 2", "goes in `rounds`"]);
}

#[test]
fn the_columns_of_keys_are_read_as_a_spreadsheet_leaves_them() {
    let found = rows(
        "protocol;n;gossip_rounds;params;ratio;P;on;notes\nx;8;9;;0,1;0,25;TRUE;a\nx;8;9;\"on=false;p=1\";0,1;1;;b\n",
    );
    let pairs = |row: &Row| row.varied.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>();
    assert_eq!([pairs(&found[0]), pairs(&found[1])], [&["on=true", "p=0.25"][..], &["p=1"]]);
}

#[test]
fn a_key_named_like_a_further_column_gives_way_only_where_that_column_is() {
    let written = rows(
        "protocol,n,gossip_rounds,params,transmissions,knows_graph\n\
         x,8,9,knows_graph=true;transmissions=3,3,true\n",
    );
    let row = &written[0];
    assert_eq!((row.knows_graph, row.transmissions), (false, None));
    let plain = Layout { varied: row.varied.keys().cloned().collect(), ..Layout::default() };
    let further = Layout { has_energy: true, has_yardstick: true, ..plain.clone() };
    for (layout, headings) in [
        (plain, "knows_graph,transmissions"),
        (further, "transmissions,max_transmissions,knows_graph,param_knows_graph,param_transmissions"),
    ] {
        assert_eq!(layout.names().skip(COLUMNS.len()).collect::<Vec<_>>().join(","), headings);
        assert!(layout.within(&csv_line(layout.names())).names().eq(layout.names()));
        assert_eq!(rows(&String::from_utf8(layout.csv([row])).unwrap()), written);
    }
}

#[test]
fn a_column_that_is_asked_for_is_read_as_a_spreadsheet_leaves_it() {
    let text =
        "protocol;n;gossip_rounds;Area (m);Area (km);Mean Degree\nx;8;9;1;2;2,5\nx;9;9;3;4;NA\nx;7;9;5;6;#DIV/0!\n";
    let cells =
        |name| super::parse(text, Some(name)).map(|it| it.rows.into_iter().map(|row| row.x_cell).collect::<Vec<_>>());
    assert_eq!(cells("mean_degree").unwrap(), [Some("2.5".into()), None, None]);
    assert_eq!(cells("Area (km)").unwrap(), ["2", "4", "6"].map(|cell| Some(cell.into())));
    assert_eq!(cells("absent").unwrap(), [None, None, None]);
    assert_refused(cells("area"), &["two columns"]);
}

#[test]
fn joined_files_are_one_table() {
    assert_eq!(rows(&FULL.repeat(2)), [rows(FULL), rows(FULL)].concat());
}

#[test]
fn a_rounded_count_is_reported() {
    let (rows, notes) = parse("protocol,n,gossip_rounds\nsparse,8,1.23E+07\n").unwrap();
    assert_eq!((rows[0].gossip_rounds, rows[0].status), (Some(12_300_000), Status::Ok));
    assert!(notes[0].contains("rounded 1 count, first gossip_rounds = `1.23E+07` on line 2"), "{notes:?}");
}

#[test]
fn an_error_counts_as_empty_where_the_report_can_do_without_it() {
    for error in ["#DIV/0!", "#WERT!", "#¡VALOR!", "Err:502", "inf", "-nan"] {
        let (found, notes) = parse(&FULL.replace("2709.25", error).replace(",99,", &format!(",{error},"))).unwrap();
        assert_eq!(found[0], Row { bound_regular: None, quasi_rounds: None, ..rows(FULL).remove(0) });
        assert!(notes[0].contains(&format!("2 cells, first quasi_rounds = `{error}` on line 2")), "{notes:?}");
        assert_refused(parse(&FULL.replace("12345,", &format!("{error},"))), &["line 2", "`gossip_rounds`"]);
    }
}

#[test]
fn a_row_of_totals_is_left_out() {
    let table = "series,protocol,n,gossip_rounds\ntotal,sparse,8,9\n";
    for totals in ["Total,,8,9", ",Average,8.5,9.5", ",,,9", "Insgesamt,,8,9"] {
        let (found, notes) = parse(&format!("{table}{totals}\n")).unwrap();
        assert_eq!((found, notes), (rows(table), vec!["left out 1 row of totals, first on line 3".to_owned()]));
    }
    assert_refused(parse(&format!("{table}a,,8,9\na,sparse,8,9\n")), &["line 3", "`protocol` is empty"]);
}

#[test]
fn series_that_look_the_same_are_one() {
    let found = rows("series,protocol,n,gossip_rounds\né 1,sparse,8,9\ne\u{301}\u{a0}1,sparse,8,9\n");
    assert_eq!(found[0].series, found[1].series);
}

#[test]
fn protocols_that_look_the_same_are_one() {
    let found = rows("protocol,n,gossip_rounds\nré,8,9\nre\u{301},8,9\nRé.,8,9\nｒé,8,9\n");
    assert!(found.iter().all(|row| row.protocol == "ré"), "{found:?}");
}

#[test]
fn rows_that_have_lost_the_key_between_them_are_reported() {
    let table = "protocol,seed,n,gossip_rounds\ncgr,1,8,9\ncgr,1,8,9\ncgr,2,8,7\n";
    assert_eq!(parse(table).unwrap().1, [""; 0]);
    assert!(parse(&format!("{table}cgr,1,8,5\n")).unwrap().1[0].starts_with("lines 2 and 5 give one run two times"));
}

#[test]
fn a_header_alone_gives_no_rows() {
    assert_eq!(rows(&COLUMNS.join(",")), []);
}

#[test]
fn a_foreign_or_damaged_file_is_refused_with_its_line() {
    assert_refused(parse("\n"), &["empty"]);
    assert_refused(parse("\nsource,target\n1,2\n"), &["line 2", "`source,target`"]);
    assert_refused(parse("protocol,n,rounds\nsparse,8,9\n"), &["line 1", "no column `gossip_rounds`"]);
    assert_refused(parse("protocol,n,N,gossip_rounds\nsparse,8,8,9\n"), &["line 1", "two columns"]);
    assert_refused(parse(&FULL.replace("4096", "####")), &["line 2", "column `m`", "`####`"]);
    assert_refused(parse(&FULL.replace("2709.25", "2709,25")), &["line 2", "19 columns"]);
    assert_refused(parse(&FULL.replace(",ok,", ",okay,")), &["line 2", "did you mean `ok`"]);
    assert_refused(parse(&FULL[..FULL.find("345,").unwrap()]), &["line 2", "middle of a row"]);
}

#[test]
fn damage_never_panics() {
    for mutant in mutants(FULL) {
        assert!(matches!(parse(&mutant), Ok(_) | Err(Error::Input(_))), "in {mutant:?}");
    }
}

#[test]
fn too_many_rows_are_refused() {
    assert_refused(
        parse(&format!("protocol,n,gossip_rounds\n{}", "a\n".repeat(MAX_ROWS + 1))),
        &["more rows than the limit"],
    );
}
