use super::*;
use crate::analysis::synthetic::{results, row, too_large};
use crate::base::error::Error;

fn curve(family: &str) -> Vec<Row> {
    [256, 512, 1024, 2048].map(|n| row(family, n, 4 * n, 9)).to_vec()
}

fn against(rows: &[Row], x: Option<&str>) -> Result<Document> {
    study(&Catalog::default(), &results(rows), Axes { x, y: None })
}

fn report(rows: &[Row]) -> Document {
    against(rows, None).unwrap()
}

fn page(rows: &[Row]) -> String {
    report(rows).render("figures").unwrap().0
}

fn csv(document: &Document, name: &str) -> String {
    String::from_utf8(document.tables().into_iter().find(|table| table.0 == name).unwrap().1.csv()).unwrap()
}

/// At three sizes, `threshold_scale` is 0.5, unset, 2 and 4, and takes these multiples of n rounds.
fn thresholds(factors: [u64; 4]) -> Vec<Row> {
    let params = ["threshold_scale=0.5", "", "threshold_scale=2", "threshold_scale=4"];
    let run = |n, (params, factor): (&str, u64)| Row {
        params: params.to_owned(),
        gossip_rounds: Some(factor * n),
        ..row("deep-path", n, 4 * n, 9)
    };
    [256, 512, 1024].into_iter().flat_map(|n| params.into_iter().zip(factors).map(move |it| run(n, it))).collect()
}

#[test]
fn no_rows_give_a_message() {
    assert!(matches!(against(&[], None), Err(Error::Input(message)) if message.contains("no rows")));
}

#[test]
fn one_point_and_constant_data_give_a_message() {
    assert_eq!(
        report(&curve("random")[..1]).findings[0],
        "On random (n = 256, m = 1,024), sparse takes 17,828 rounds."
    );
    let constant: Vec<Row> = curve("star").into_iter().map(|row| Row { gossip_rounds: Some(7), ..row }).collect();
    assert!(page(&constant).contains("the time is constant"));
}

#[test]
fn a_time_of_zero_is_neither_fitted_nor_counted() {
    let mut rows = curve("random");
    rows[0].gossip_rounds = Some(0);
    let fits = |rows: &[Row]| String::from_utf8(report(rows).fits_csv).unwrap();
    assert_eq!(fits(&rows).replace("runs left out for a time of 0: 1", ""), fits(&rows[1..]));
    assert!(page(&rows).contains("runs left out for a time of 0: 1"));
}

#[test]
fn says_that_the_charged_flush_is_an_idealisation_and_that_the_range_is_short() {
    let page = page(&curve("random"));
    assert!(page.contains("“charged” is an idealisation") && page.contains("one factor of log n would add about 0.15"));
    assert!(page.contains("n = 256–2,048") && page.contains("D = n − 1"));
}

#[test]
fn failed_runs_are_listed_even_if_none_finished() {
    let page = page(&curve("random").into_iter().map(too_large).collect::<Vec<_>>());
    assert_eq!(page.matches(">too_large<").count(), 4);
}

#[test]
fn a_run_that_misses_its_deadline_is_pointed_out() {
    let late = Row { gossip_rounds: Some(600), deadline_rounds: Some(100), ..row("cycle", 8, 8, 1) };
    let findings = report(&[row("cycle", 16, 16, 1), late]).findings;
    assert!(findings[0].starts_with("Deadline missed in 1 of 2 runs"), "{findings:?}");
    assert!(findings[0].contains("(n=8 m=8 seed=1) takes 600 rounds, 6 times its deadline of 100"), "{findings:?}");
    assert!(!findings.concat().contains("none after its deadline"), "{findings:?}");
}

#[test]
fn names_stay_text_on_the_page_and_in_figures() {
    let named = |row| Row { series: "<script>".into(), protocol: "<script>".into(), params: "<script>".into(), ..row };
    let rows: Vec<Row> = curve("<script>").into_iter().map(named).chain(curve("<script>")).collect();
    let document = report(&rows);
    let (page, drawings) = document.render("<script>").unwrap();
    assert!(!page.contains("<script"));
    assert!(drawings.iter().all(|it| it.svg.contains("&lt;script&gt;") && !it.stem.contains('<')));
}

#[test]
fn a_file_given_twice_changes_nothing() {
    assert_eq!(page(&[curve("random"), curve("random")].concat()), page(&curve("random")));
}

#[test]
fn many_curves_are_shared_out_among_figures() {
    let rows: Vec<Row> = (0..8).flat_map(|index| curve(&format!("family-{index}"))).collect();
    let document = report(&rows);
    let (_, drawings) = document.render("figures").unwrap();
    let times = drawings.iter().filter(|drawing| drawing.stem.starts_with("deadline"));
    let families_in = |svg: &str| (0..8).filter(|index| svg.contains(&format!("family-{index}"))).collect::<Vec<_>>();
    assert_eq!(times.map(|drawing| families_in(&drawing.svg)).collect::<Vec<_>>(), [[0, 1, 2, 3], [4, 5, 6, 7]]);
}

#[test]
fn a_figure_that_is_split_off_is_named_after_its_graphs() {
    let rivals = |row: Row| (0..6).map(move |index| Row { protocol: format!("p{index}"), ..row.clone() });
    let rows: Vec<Row> = [curve("random"), curve("power-law")].concat().into_iter().flat_map(rivals).collect();
    let names: Vec<String> = report(&rows).figures().into_iter().map(|figure| figure.0).take(2).collect();
    assert_eq!(names, ["time-against-n-power-law-m-4n", "time-against-n-random-m-4n"]);
}

#[test]
fn rounds_and_steps_are_ranked_apart() {
    let run = |protocol: &str, rounds, steps| Row {
        protocol: protocol.into(),
        gossip_rounds: Some(rounds),
        gossip_steps: Some(steps),
        ..row("random", 64, 256, 9)
    };
    let document = report(&[run("sparse", 100, 700), run("round-robin", 300, 300)]);
    let expected = "protocol,rounds,rank,steps,rank in steps\nsparse,100,1,700,2\nround-robin,300,2,300,1\n";
    assert_eq!(csv(&document, "ranking-random"), expected);
}

#[test]
fn the_first_finding_names_the_fastest_protocol_and_how_each_grows() {
    let rival = |row: Row| Row { protocol: "cgr".into(), gossip_rounds: Some(row.n * row.n), ..row };
    let rows: Vec<Row> = curve("random").into_iter().map(rival).chain(curve("random")).collect();
    let finding = &report(&rows).findings[0];
    let opening =
        "On random (m = 4n) at n = 2,048, sparse is the fastest, with 216,188 rounds; cgr takes 19 times as long.";
    assert!(finding.starts_with(opening) && finding.contains("n^(1.20 ± 0.01) for sparse and n^(2.00 ±"), "{finding}");
}

#[test]
fn a_fit_that_says_nothing_is_no_number() {
    let mut rows = curve("random")[..3].to_vec();
    rows[1].gossip_rounds = Some(9);
    let document = report(&rows);
    assert!(document.findings[0].ends_with("These sizes do not settle how its time grows."));
    assert!(csv(&document, "exponents").ends_with(",,1.20,these sizes do not settle it\n"));
    assert!(!page(&rows).contains(" ± "));
}

#[test]
fn a_study_over_a_key_leads_with_it_and_marks_the_best_value() {
    let document = report(&thresholds([30, 20, 10, 40]));
    assert_eq!(document.title, "Time to gossip by threshold_scale");
    let finding = "On deep-path (n = 1,024, m = 4,096), sparse does best with threshold_scale = 2: 10,240 rounds. \
                   The default, 1, takes twice as long. The slowest, 4, takes 4 times as long. \
                   The winner is the same at 3 of the 3 sizes.";
    assert_eq!(document.findings[0], finding);
    let (name, figure) = &document.figures()[0];
    assert!(name.starts_with("time-by-threshold-scale") && figure.scene().svg().contains(">best on its curve<"));
    assert!(document.tables()[0].1.latex().contains("\\textbf{2} & \\textbf{10,240}"));
}

#[test]
fn a_formula_is_one_setting_at_every_size() {
    let runs = |n: u64| {
        [(2, 5), (4, 9)].map(|(factor, rounds)| Row {
            params: format!("flush_cost={factor}*n"),
            gossip_rounds: Some(rounds),
            ..row("random", n, 4 * n, 9)
        })
    };
    let document = against(&[64, 128, 256].map(runs).concat(), Some("flush_cost")).unwrap();
    assert!(document.findings[0].ends_with("The winner is the same at 3 of the 3 sizes."), "{}", document.findings[0]);
}

#[test]
fn protocols_on_one_graph_get_one_figure_and_a_table_with_the_fastest_first() {
    let run = |protocol: &str, rounds| Row {
        protocol: protocol.into(),
        gossip_rounds: Some(rounds),
        ..row("random", 64, 256, 9)
    };
    let document = report(&[run("cgr", 30), run("sparse", 10)]);
    assert_eq!(document.figures().len(), 1);
    assert!(csv(&document, "time-by-protocol").ends_with("\nsparse,10,10,10,1.00\ncgr,30,30,30,3.00\n"));
}

#[test]
fn a_value_with_a_failed_run_is_never_the_best_and_a_tie_of_all_has_none() {
    let mut rows = thresholds([30, 20, 10, 40]);
    rows.push(Row { seed: 2, ..too_large(rows[10].clone()) });
    let finding = &report(&rows).findings[0];
    assert!(finding.contains("threshold_scale = 1, its default") && finding.contains("failed with 2."), "{finding}");
    assert!(report(&thresholds([7; 4])).findings[0].contains("threshold_scale makes no difference"));
}

#[test]
fn x_chooses_the_lead_among_what_varies() {
    let title = |x| against(&thresholds([4, 3, 2, 1]), Some(x)).map(|document| document.title);
    assert_eq!(title("m").unwrap(), "Time to gossip against m");
    assert_eq!(title("Threshold-Scale").unwrap(), "Time to gossip by threshold_scale");
    assert!(title("duplex").unwrap_err().to_string().ends_with("choose from n, m, threshold_scale"));
}

#[test]
fn the_csv_of_fits_has_each_exponent_and_guards_names() {
    let sizes = [256, 512, 1024].into_iter().flat_map(|n| [(n, 4 * n), (n, 16 * n)]);
    let rows: Vec<Row> = sizes.map(|(n, m)| Row { series: "=1+1".into(), ..row("random", n, m, 9) }).collect();
    let csv = report(&rows).fits_csv;
    let records = csv::Reader::from_reader(csv.as_slice()).into_records().map(Result::unwrap);
    let summary =
        |it: csv::StringRecord| format!("{} {} {} {:.2}", &it[0], &it[6], &it[7], it[15].parse::<f64>().unwrap());
    let expected = ["m = 4n n 1.20", "m = 4n bound 1.00", "m = 16n n 1.20", "m = 16n bound 1.00", " n 0.60", " m 0.60"];
    assert_eq!(records.map(summary).collect::<Vec<_>>(), expected.map(|fit| format!("'=1+1 {fit}")));
}

#[test]
fn absurd_numbers_give_a_report() {
    let extremes = [0, 1, 2, u64::MAX - 1, u64::MAX];
    let sizes = extremes.into_iter().flat_map(|n| extremes.map(|size| (n, size)));
    let families = ["necklace", "geometric", "star", "file", "mine"];
    let mut rows: Vec<Row> = sizes.flat_map(|(n, size)| families.map(|family| row(family, n, size, size))).collect();
    rows.push(Row { bound: Some(f64::NAN), ratio: Some(-1.0), seed: 2, ..row("star", 5, 8, 4) });
    assert!(!page(&rows).contains("NaN"));
}

#[test]
fn tasks_share_no_curve_figure_or_ranking() {
    let broadcast = |row: Row| Row {
        task: Some("broadcast".into()),
        params: "task=broadcast".into(),
        rounds: Some(3 * row.n),
        gossip_rounds: None,
        gossip_steps: None,
        ..row
    };
    let rival = |row| Row { protocol: "cgr".into(), ..row };
    let gossip = curve("random");
    let document = report(&[gossip.clone(), gossip.into_iter().map(rival).map(broadcast).collect()].concat());
    assert_eq!(document.title, "Time to broadcast and gossip against n");
    let exponents = csv(&document, "exponents");
    for line in ["\nbroadcast,cgr,\"n = 256–2,048\",1.00,", "\ngossip,sparse,\"n = 256–2,048\",1.20,"] {
        assert!(exponents.contains(line), "{exponents}");
    }
    for (name, figure) in document.figures() {
        let svg = figure.scene().svg();
        let is_broadcast = name.contains("broadcast");
        assert_eq!((svg.contains("cgr"), svg.contains("sparse")), (is_broadcast, !is_broadcast), "{name}");
    }
    assert!(document.tables().iter().all(|(name, _)| !name.starts_with("ranking")));
}

#[test]
fn a_formula_is_evaluated_and_the_default_of_an_unknown_key_comes_from_its_column() {
    let run =
        |params: &str, rounds| Row { params: params.into(), gossip_rounds: Some(rounds), ..row("random", 64, 256, 9) };
    let finding = |rows: &[Row]| report(rows).findings.remove(0);
    assert!(finding(&[run("", 9), run("flush_cost=2*n", 5)]).contains("flush_cost = 128: 5 rounds. The default, 64,"));
    let unset = Row { varied: std::sync::Arc::new([("p".into(), "0.25".into())].into()), ..run("", 5) };
    assert!(finding(&[unset, run("p=0.5", 9)]).contains("p = 0.25, its default"));
}

#[test]
fn a_range_of_growth_names_the_protocols_that_it_leaves_out() {
    let rival =
        |protocol: &str| curve("random").into_iter().map(|row| Row { protocol: protocol.into(), ..row }).collect();
    let mut rows = ["a", "b", "c", "d", "wild"].map::<_, Vec<Row>>(rival).concat();
    rows[17].gossip_rounds = Some(1);
    let finding = &report(&rows).findings[0];
    assert!(finding.contains("Growth ranges from") && finding.contains("That leaves out wild,"), "{finding}");
}

#[test]
fn families_are_compared_although_one_rounds_n_down() {
    let run = |family, n, rounds| Row { gossip_rounds: Some(rounds), ..row(family, n, 8 * n, 8) };
    let rows = [run("necklace", 504, 900), run("circulant", 512, 300), run("random-regular", 512, 100)];
    let finding = &against(&rows, Some("family")).unwrap().findings[0];
    assert!(finding.contains("(n ≈ 512, Δ = 8)") && finding.contains("The slowest, necklace, takes 9"), "{finding}");
}

#[test]
fn x_holds_n_where_two_sizes_share_it() {
    let rows: Vec<Row> = [128, 256, 512].iter().flat_map(|&n| [4, 16].map(|d| row("circulant", n, n * d, d))).collect();
    let finding = &against(&rows, Some("delta")).unwrap().findings[0];
    assert!(finding.starts_with("On circulant (n = 512), sparse takes") && finding.contains("at Δ = 16"), "{finding}");
    let rows: Vec<Row> = [128, 256, 512].iter().flat_map(|&n| [2, 4, 8].map(|d| row("random", n, n * d, 9))).collect();
    let findings = against(&rows, Some("m")).unwrap().findings;
    assert!(findings[..3].iter().all(|finding| finding.starts_with("On random (n = ")), "{findings:?}");
}

#[test]
fn the_best_value_is_taken_where_most_were_run_and_the_others_are_named() {
    let mut rows = thresholds([30, 20, 10, 40]);
    let large = |scale| Row { params: format!("threshold_scale={scale}"), ..row("deep-path", 2048, 8192, 9) };
    rows.extend([large(8), large(16)]);
    let finding = &report(&rows).findings[0];
    assert!(finding.contains("n = 1,024") && finding.contains("Run only at other sizes: 16 and 8."), "{finding}");
}

#[test]
fn each_protocol_has_a_finding_and_the_spare_one_goes_to_the_key_that_matters_most() {
    let variants = [("", 1.0), ("duplex=half;", 1.1), ("labels=random;", 5.0)];
    let vary = |row: Row| {
        [("grx", 1000.0), ("sparse", 1.0)].into_iter().flat_map(move |(protocol, pace)| {
            variants.map(|(keys, factor)| Row {
                protocol: protocol.into(),
                params: format!("{keys}{}", row.params).trim_end_matches(';').to_owned(),
                gossip_rounds: row.gossip_rounds.map(|rounds| (rounds as f64 * pace * factor) as u64),
                deadline_rounds: None,
                ..row.clone()
            })
        })
    };
    let findings = report(&thresholds([30, 20, 10, 40]).into_iter().flat_map(vary).collect::<Vec<_>>()).findings;
    for (finding, words) in findings.iter().zip(["grx does best with thr", "sparse does best with thr", "with labels"])
    {
        assert!(finding.contains(words), "{findings:?}");
    }
}

#[test]
fn a_tie_for_the_slowest_names_all_and_close_values_stay_apart() {
    assert!(report(&thresholds([40, 20, 10, 40])).findings[0].contains("The slowest, 0.5 and 4, take 4 times"));
    let run = |scale| Row { params: format!("threshold_scale={scale}"), ..row("random", 64, 256, 9) };
    let table = csv(&report(&["0.0010001", "0.0010002"].map(run)), "time-by-threshold-scale");
    assert!(table.contains("\n0.0010001,") && table.contains("\n0.0010002,"), "{table}");
}

#[test]
fn a_figure_counts_its_failed_runs_itself_and_none_is_drawn_of_failures_alone() {
    let fail = |row: Row| Row { m: row.m, ..too_large(row) };
    let rows = thresholds([30, 20, 10, 40]).into_iter().map(|row| if row.params.is_empty() { row } else { fail(row) });
    let document = report(&rows.collect::<Vec<_>>());
    let finding = &document.findings[0];
    assert!(finding.contains("only threshold_scale = 1 always finishes") && !finding.contains("range"), "{finding}");
    assert!(document.figures()[0].1.title.ends_with("(9 failed runs not drawn)"));
    assert!(report(&thresholds([1; 4]).into_iter().map(fail).collect::<Vec<_>>()).figures().is_empty());
}

#[test]
fn a_whole_key_has_no_ticks_between_its_values() {
    let run = |copies| Row { params: format!("copies={copies}"), ..row("random", 64, 256, 9) };
    let svg = report(&[run(1), run(2)]).figures()[0].1.scene().svg();
    assert!(svg.contains(">2<") && !svg.contains(">1.2<"));
}

#[test]
fn a_finding_says_when_another_wins_in_steps() {
    let run = |n, protocol: &str, params: &str, rounds, steps| Row {
        protocol: protocol.into(),
        params: params.into(),
        gossip_rounds: Some(rounds),
        gossip_steps: Some(steps),
        ..row("random", n, 4 * n, 9)
    };
    let rivals = |n| [run(n, "sparse", "", 249, 996), run(n, "selector", "", 362, 362)];
    let upset = "In single-channel steps, selector is ahead, with 362 against 996 for sparse.";
    assert!(report(&rivals(64)).findings[0].contains(upset));
    assert!(report(&[rivals(64), rivals(128)].concat()).findings[0].contains(upset));
    let tie = report(&[run(64, "sparse", "", 362, 996), run(64, "selector", "", 362, 362)]).findings.remove(0);
    assert!(tie.contains("every protocol takes 362 rounds") && tie.contains(upset), "{tie}");
    let keys =
        report(&[run(64, "sparse", "", 10, 90), run(64, "sparse", "triplesel=false", 20, 60)]).findings.remove(0);
    assert!(keys.contains("steps, triplesel = false is ahead, with 60 against 90 for triplesel = true."), "{keys}");
    assert!(!report(&[run(64, "sparse", "", 9, 36), run(64, "selector", "", 362, 362)]).findings[0].contains("steps"));
}

#[test]
fn a_curve_that_can_be_fitted_leads_before_stubs_of_two_points() {
    let slow = |row: Row| Row { gossip_rounds: row.gossip_rounds.map(|rounds| 9 * rounds), ..row };
    let stubs = [256, 512, 8192].into_iter().flat_map(|n| [4 * n, 9 * n].map(|m| slow(row("random", n, m, 9))));
    let cut = [2, 4, 8, 16, 32].map(|degree| Row { series: "cut".into(), ..row("random", 4096, degree * 4096, 9) });
    let document = against(&stubs.chain(cut).collect::<Vec<_>>(), Some("m")).unwrap();
    let findings = &document.findings;
    assert!(findings[0].starts_with("On random (n = 4,096)") && findings[0].contains("m^(0.60 ±"), "{findings:?}");
    assert!(!findings.concat().contains("not settle"), "{findings:?}");
    assert_eq!(document.figures()[0].1.title, "sparse, random, n = 4,096, over m, charged flush");
    assert_eq!(document.figures()[0].0, "time-over-m");
}

#[test]
fn a_page_that_is_full_keeps_every_protocol_and_says_where_the_rest_is() {
    let of_protocol = |protocol: &'static str| {
        let runs = (2..32)
            .flat_map(|degree| (0..12).map(move |size| row("circulant", 64 << size, degree << (6 + size), degree)));
        runs.map(move |row| Row { protocol: protocol.into(), ..row })
    };
    let document = report(&["aloha", "grx", "sparse"].into_iter().flat_map(of_protocol).collect::<Vec<_>>());
    let deadlines = |figures: Vec<(String, &Figure)>, protocol: &str| {
        figures.iter().filter(|(stem, _)| stem.starts_with(&format!("deadline-{protocol}-"))).count()
    };
    for protocol in ["aloha", "grx", "sparse"] {
        let left_out = deadlines(document.left_out_figures(), protocol);
        // One for each Δ along n, and three for the twelve cuts along Δ.
        assert_eq!((deadlines(document.figures(), protocol), left_out), (20, 13), "{protocol}");
    }
    let (page, _) = document.render("figures").unwrap();
    assert!(page.contains("no room for 39 more figures (13 of aloha, 13 of grx, 13 of sparse). With <code>--export"));
    assert!(page.contains("room for 1,000 of this table's 1,080 rows") && page.contains("DIR/median-times.csv"));
    let all_times = &page[page.find("All times").unwrap()..page.find("What ran").unwrap()];
    assert_eq!(all_times.matches(">sparse<").count(), 333);
    assert_eq!(csv(&document, "median-times").lines().count(), 1 + 1080);
}

#[test]
fn an_axis_with_many_words_is_cut_into_figures_that_have_them_all() {
    let run = |index: u64| Row {
        protocol: format!("p{index}x"),
        gossip_rounds: Some(100 + index),
        ..row("random", 64, 256, 9)
    };
    let document = report(&(0..70).map(run).collect::<Vec<_>>());
    let svgs: Vec<String> = document.figures().iter().map(|(_, figure)| figure.scene().svg()).collect();
    assert_eq!(svgs.len(), 3);
    assert!((0..70).all(|index| svgs.concat().matches(&format!(">p{index}x<")).count() == 1));
}

#[test]
fn the_page_names_its_file_and_version_and_says_what_hardest_is_and_who_won() {
    let won_by = |family: &str, row: Row| Row { construction: Some(format!("family={family};hubs=3")), ..row };
    let mut rows: Vec<Row> = curve("hardest").into_iter().map(|row| won_by("star", row)).collect();
    rows[3] = won_by("hubs", rows[3].clone());
    let document = report(&rows);
    assert!(
        document.small_print.starts_with(&format!("Made from study.csv by harness {} (", env!("CARGO_PKG_VERSION")))
    );
    let finding = document.findings.last().unwrap();
    assert!(finding.starts_with("“hardest” is the slowest built-in") && finding.ends_with("it was hubs for sparse."));
    assert!(csv(&document, "hardest-graphs").ends_with("1024,4096,star,hubs = 3,1\n2048,8192,hubs,hubs = 3,1\n"));
    assert!(!page(&curve("random")).contains("hardest"));
}

#[test]
fn titles_and_names_of_files_are_in_words() {
    let params = "component=largest;duplex=half;energy=true;graph=real/FFGraz.json;labels=random;loss=0.1";
    let run = |protocol: &str| Row { protocol: protocol.into(), params: params.into(), ..row("file", 2420, 7880, 23) };
    let document = report(&["sparse", "cgr"].map(run).map(|row| Row { series: "FFGraz.json".into(), ..row }));
    let (stem, figure) = &document.figures()[0];
    assert_eq!(figure.title, "FFGraz, largest component, half duplex, random labels, 10% loss, charged flush");
    assert_eq!(stem, "time-by-protocol-ffgraz-largest-component-half-duplex-random-labels-10-percent-loss");
    let on_family = ["sparse", "cgr"].map(|protocol| Row { protocol: protocol.into(), ..row("random", 1024, 4096, 9) });
    assert_eq!(report(&on_family).figures()[0].0, "time-by-protocol-random-n-1024-m-4096");
}
