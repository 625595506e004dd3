//! A report drops no row, pools no two things of one name, and overwrites nobody's work.

use crate::common::Folder;

fn with_faults() -> Folder {
    Folder::with_copy_of("tests/data/faults")
}

/// The cells in `column` of an exported table.
fn column(folder: &Folder, table: &str, column: &str) -> Vec<String> {
    folder.rows(&format!("paper/{table}.csv")).iter().map(|row| row[column].clone()).collect()
}

#[test]
fn each_series_is_ranked_where_they_disagree() {
    let folder = with_faults();
    let other_seeds = folder.read("two-series.csv").replace(",1,900", ",2,900").replace(",1,30", ",2,30");
    folder.write("other-seeds.csv", other_seeds);
    for file in ["two-series.csv", "other-seeds.csv"] {
        let findings = folder.run(&format!("report {file} --export paper"));
        assert!(findings.contains("“day”, on tree (n = 64), sparse is the fastest, with 10 rounds"), "{findings}");
        assert!(findings.contains("“night”, on tree (n = 64), grx is the fastest, with 30 rounds"), "{findings}");
        assert_eq!(column(&folder, "ranking-series-day-tree", "rounds"), ["10", "20"]);
        assert_eq!(column(&folder, "ranking-series-night-tree", "rounds"), ["30", "900"]);
        assert_eq!(column(&folder, "time-by-protocol", "series"), ["day", "day", "night", "night"]);
    }
}

#[test]
fn series_that_repeat_a_baseline_share_one_ranking() {
    let folder = Folder::new();
    let rows = "a,sparse,tree,64,1,10\na,grx,tree,64,1,20\nb,sparse,tree,64,1,10\nb,cgr,tree,64,1,5\n";
    folder.write("r.csv", format!("series,protocol,family,n,seed,gossip_rounds\n{rows}"));
    assert!(folder.run("report r.csv --export paper").starts_with("On tree (n = 64), cgr is the fastest"));
    assert_eq!(column(&folder, "ranking-tree", "protocol"), ["cgr", "sparse", "grx"]);
}

#[test]
fn two_graphs_of_one_name_are_kept_apart() {
    let folder = with_faults();
    let second = folder.read("unnamed-b.csv");
    folder.write("other-seed.csv", second.replace("charged,1,", "charged,2,"));
    folder.write("same-sizes.csv", second.replace(",22,2,", ",22,11,"));
    folder.write("joined.csv", folder.read("unnamed-a.csv") + &second);
    for files in ["unnamed-b.csv", "other-seed.csv", "same-sizes.csv"].map(|file| format!("unnamed-a.csv {file}")) {
        let (_, warnings) = folder.expect(0, &format!("report {files} --export paper"));
        assert!(warnings.contains("`links.txt`") && warnings.contains("kept apart"), "{warnings}");
        let mut times = column(&folder, "median-times", "rounds");
        times.sort();
        assert_eq!(times, ["15", "17", "27", "80"], "{files}");
    }
    folder.run("report joined.csv --export paper");
    assert_eq!(column(&folder, "median-times", "rounds"), ["80", "17", "27", "15"]);
}

#[test]
fn a_missing_column_loses_no_row() {
    let folder = with_faults();
    let no_m = folder.read("no-m.csv");
    folder.write("no-delta.csv", no_m.replace("random", "necklace"));
    let some_m = no_m.replace('\n', ",\n").replacen(",\n", ",m\n", 1) + "sparse,random,64,1000,256\n";
    folder.write("some-m.csv", some_m);
    for file in ["no-m.csv", "no-delta.csv", "some-m.csv"] {
        let findings = folder.run(&format!("report {file}"));
        assert!(findings.contains("12,500 rounds at n = 512. Its time grows as n^(1.21 ±"), "{file}: {findings}");
    }
    folder.write("no-seed.csv", "protocol,n,gossip_rounds\nsparse,8,10\nsparse,8,10\nsparse,8,40\n");
    let findings = folder.run("report no-seed.csv no-seed.csv");
    assert!(findings.contains("takes 10 rounds") && findings.contains("All 3 runs"), "{findings}");
}

#[test]
fn findings_that_would_begin_alike_name_their_series() {
    let folder = with_faults();
    folder.run("sweep two-formulas.toml --out r.csv");
    let findings = folder.run("report r.csv");
    for series in ["n log n", "n log^2 n / 3"] {
        assert_eq!(findings.matches(&format!("In the series “{series}”, on random")).count(), 1, "{findings}");
    }
}

#[test]
fn long_names_keep_the_part_that_differs_and_sort_by_their_numbers() {
    let folder = with_faults();
    folder.write("long-names/meshes/iotlab-grenoble-ch9.txt", "0 1\n1 0\n");
    folder.run("sweep long-names/study.toml --out r.csv");
    folder.run("report r.csv --export paper");
    let figure = folder.read("paper/time-by-network.svg");
    assert!(["ch9<", "ch11<", "ch26<"].iter().all(|end| figure.contains(end)), "{figure}");
    assert_eq!(column(&folder, "series", "series"), [9, 11, 26].map(|it| format!("iotlab-grenoble-ch{it}.txt")));

    folder.write("g.txt", "m3-101.grenoble.iot-lab.info m3-102.grenoble.iot-lab.info\n");
    folder.write("h.txt", "grenoble.iot-lab.info.m3-101 grenoble.iot-lab.info.m3-102\n");
    for (graph, captions) in [("g", r#"["m3-101.grenoble…","m3-102.grenoble…"]"#), ("h", r#"["…lab.info.m3-101","#)]
    {
        folder.run(&format!("run --protocol round-robin --graph {graph}.txt --undirected --trace {graph}.html"));
        assert!(folder.read(&format!("{graph}.html")).contains(captions), "{graph}");
    }
}

#[test]
fn only_a_studys_own_unchanged_files_are_replaced_without_a_backup() {
    let folder = Folder::new();
    let results = |time: u64| format!("protocol,n,gossip_rounds\nsparse,8,{time}\nsparse,16,200\n");
    let backups = || folder.files_in("").into_keys().filter(|name| name.ends_with(".bak")).collect::<Vec<_>>();
    for time in [90, 91] {
        folder.write("a.csv", results(time));
        folder.run("report a.csv --export paper");
    }
    assert_eq!(backups(), [""; 0]);

    let edited = ["a-figures/time-against-n.svg", "a.html", "paper/median-times.tex", "paper/time-against-n.svg"];
    let edits = edited.map(|name| folder.read(name) + "% mine");
    edited.iter().zip(&edits).for_each(|(name, edit)| folder.write(name, edit));
    assert!(folder.expect(0, "report a.csv --export paper").1.contains("backed up 4 files"));
    assert_eq!(backups(), edited.map(|name| format!("{name}.1.bak")));
    assert_eq!(edited.map(|name| folder.read(&format!("{name}.1.bak"))), edits);

    let of_a = folder.files_in("paper");
    folder.write("b.csv", "protocol,n,gossip_rounds\nsparse,8,7\ngrx,8,9\n");
    assert!(folder.expect(0, "report b.csv --export paper").1.contains("from earlier exports"));
    let now: Vec<Vec<u8>> = folder.files_in("paper").into_values().collect();
    for (name, bytes) in of_a.iter().filter(|(name, _)| !name.ends_with(".json")) {
        assert!(now.contains(bytes), "{name} is lost");
    }
}

#[test]
fn every_name_that_a_sweep_writes_is_read_back() {
    let folder = with_faults();
    let config = folder.read("control-name.toml");
    let zeros = r"a\u0000".repeat(300);
    for name in [r"\u0007\u0007", r"\u0000", &zeros, r"\n\n#", r"\r", r#"\"\t;"#, r"\u001a", r"\ufeff"] {
        folder.write("study.toml", config.replace(r"\u0007\u0007", name));
        folder.run("sweep study.toml --out r.csv --fresh");
        assert!(folder.run("report r.csv").contains("All 60 runs finished"), "{name}");
    }
    let ids = r#"{"links": [{"source": "a\u0000", "target": "b\u0007\u0007\u0007\u0007\u0007"}]}"#;
    folder.write("g.json", ids);
    for out in ["g.csv", "g.dot", "g.graphml"] {
        folder.run(&format!("graph g.json --out {out}"));
        assert_eq!(folder.json(&format!("graph {out}"))["m"], 2);
    }
}
