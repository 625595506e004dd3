//! From a false deadline to a small graph and its cause, as a user goes: the headline, `--smallest` and `--explain`.

use crate::common::{Folder, example, project};
use serde_json::Value;

/// `hasty` promises 16n rounds. It is late only where labels can share its 13 slots, so on 14 nodes or more.
fn planted(folder: &Folder, code: i32, arguments: &str) -> (String, String) {
    let output = example("planted", folder, arguments);
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{arguments}\n{stdout}{stderr}");
    (stdout, stderr)
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_late_run_is_said_first_and_keeps_its_status_and_exit_code() {
    let folder = Folder::with_config("[[series]]\nprotocol = 'hasty'\nfamily = 'hardest'\nn = [8, 100]\nm = '2*n'");
    let run = "run --protocol hasty --family hardest --n 100 --m 2*n";
    let (text, _) = planted(&folder, 0, run);
    assert!(
        text.starts_with("Deadline missed: hasty takes") && text.contains("times its deadline of 1,600."),
        "{text}"
    );
    let (object, said) = planted(&folder, 0, &format!("{run} --format json"));
    assert!(json(&object)["status"] == "ok" && said.starts_with("Deadline missed"), "{object}{said}");

    for arguments in ["sweep study.toml --out out.csv", "sweep study.toml --out out.csv"] {
        let (text, _) = planted(&folder, 0, arguments);
        assert!(text.starts_with("Deadline missed in 1 of 2 runs") && text.contains("(n=100 m=200 seed=1)"), "{text}");
    }
    let (text, _) =
        planted(&folder, 0, "compare --protocol hasty,round-robin --family hardest --against hasty --n 100 --m 2*n");
    assert!(text.starts_with("Deadline missed in 1 of 2 runs"), "{text}");
    assert!(!planted(&folder, 0, "run --protocol hasty --family random --n 100 --m 2*n").0.contains("missed"));
}

#[test]
fn a_false_deadline_is_shrunk_to_a_small_graph_whose_jammers_share_the_senders_slot() {
    let folder = Folder::new();
    planted(&folder, 0, "graph --family hardest --against hasty --n 100 --m 2*n --out large.txt");
    for start in ["--n 100", "--graph large.txt"] {
        let search = format!(
            "worst --protocol hasty {start} --topology undirected --smallest --explain --format json --out small.txt"
        );
        let search = if start.contains("graph") { search.replace("--topology undirected", "--m 200") } else { search };
        let found = json(&planted(&folder, 1, &search).0);
        assert!(found["gossip_rounds"].as_u64() > found["deadline_rounds"].as_u64(), "{found}");
        assert!((14..40).contains(&found["n"].as_u64().unwrap()), "{found}");

        let again = json(&planted(&folder, 0, "run --protocol hasty --graph small.txt --explain --format json").0);
        assert_eq!(again["journey"], found["journey"]);
        let jammed: Vec<_> = again["journey"].as_array().unwrap().iter().filter(|hop| hop["collisions"] != 0).collect();
        assert!(!jammed.is_empty(), "{again}");
        for hop in jammed {
            let slot = |label: &Value| label.as_u64().unwrap() % 13;
            assert!(
                hop["jammers"].as_array().unwrap().iter().all(|jammer| slot(jammer) == slot(&hop["from"])),
                "{hop}"
            );
            assert_eq!((&hop["channel"], &hop["channel_name"]), (&1.into(), &"round-robin".into()));
        }
    }
}

#[test]
fn the_smallest_failure_on_few_nodes_is_exact_and_a_sound_protocol_has_none() {
    let folder = Folder::new();
    let (text, _) = folder.expect(1, "worst --protocol selector --diameter 2 --n 40 --smallest --explain");
    assert!(text.starts_with("Deadline missed: selector ends before its task is done"), "{text}");
    assert!(
        text.contains("4 nodes and 4 arcs. All smaller graphs were tried") && text.contains("is stranded"),
        "{text}"
    );
    assert_eq!(
        folder.read("results/smallest-selector-40.txt").lines().filter(|line| !line.starts_with('#')).count(),
        4
    );

    let text = folder.run("worst --protocol sparse --n 4 --smallest");
    assert!(text.contains("No graph on up to 4 nodes is a counterexample"), "{text}");
    let text = folder.run("worst --protocol grx --n 9 --delta 2 --smallest --tries 50");
    assert!(text.contains("No counterexample was found") && text.contains("leaves out n = 2"), "{text}");
}

#[test]
fn an_explanation_adds_up_to_the_time_and_names_a_flush_and_the_nodes_of_a_file() {
    let folder = Folder::new();
    let run =
        format!("run --protocol ladder --graph {} --explain", project("tests/data/planted/four-hubs.txt").display());
    let found = json(&planted(&folder, 0, &format!("{run} --format json")).0);
    let hops = found["journey"].as_array().unwrap();
    assert_eq!(hops.iter().map(|hop| hop["wait"].as_u64().unwrap()).sum::<u64>(), 1_088_512);
    let last = &hops[hops.len() - 1];
    assert_eq!((&last["round"], &last["channel_name"]), (&1_088_511.into(), &"flush".into()));
    assert!(last["other_flushes"].as_u64() > Some(1000) && last["in_degree"].as_u64() > Some(700), "{last}");
    assert!(planted(&folder, 0, &run).0.contains("flush, after 1,0"));

    folder.write("towns.txt", "oslo bergen\nbergen narvik\nnarvik oslo\n");
    let text = folder.run("run --protocol round-robin --graph towns.txt --explain");
    assert!(text.contains("“narvik”") && text.contains("2 hops on round-robin"), "{text}");
    let text =
        folder.run("run --protocol round-robin --family cycle --labels reversed --n 100000 --task broadcast --explain");
    assert!(text.contains("in 99,999 hops") && text.contains("The 16 longest waits"), "{text}");
    folder.refuses("run --protocol triplesel --family mmac --n 2^20 --k 8 --r 2 --explain", &["multi-set channel"]);
}

#[test]
fn the_report_on_the_ladder_says_that_it_grows_as_n_squared() {
    let folder = Folder::with_config(
        "[[series]]\nprotocol = 'ladder'\nfamily = 'hardest'\nn = [512, 724, 1024, 1448]\nm = '4*n'",
    );
    planted(&folder, 0, "sweep study.toml --out out.csv");
    planted(&folder, 0, "report out.csv");
    let fit = &folder.rows("out-fits.csv")[0];
    assert!((fit["exponent"].parse::<f64>().unwrap() - 2.0).abs() < 0.05, "{fit:?}");
}
