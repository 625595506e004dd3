//! Every protocol on one network: `harness compare`, and `protocol = "all"` in a config.

use crate::common::Folder;
use crate::output::{CSV, JOURNAL};
use serde_json::Value;

const GRAPH: &str = "--family random --n 60 --m 4*n --seed 3";
/// Label 0 reaches every node, and no node reaches it.
const ONE_WAY: &str = "0 1\n0 2\n1 3\n2 3\n3 4\n";

fn runs(json: &str) -> Vec<Value> {
    serde_json::from_str(json).unwrap()
}

fn protocols(runs: &[Value]) -> Vec<&str> {
    runs.iter().map(|run| run["protocol"].as_str().unwrap()).collect()
}

#[test]
fn the_json_is_that_of_run_for_each_protocol_and_the_fastest_is_first() {
    let folder = Folder::new();
    for (task, time, count) in
        [("", "gossip_rounds", 14), ("--task gather", "rounds", 14), ("--task broadcast", "rounds", 16)]
    {
        let runs = runs(&folder.run(&format!("compare {GRAPH} {task} --format json")));
        assert_eq!((runs.len(), protocols(&runs).contains(&"decay")), (count, count == 16), "{task}");
        assert!(runs[..count - 1].is_sorted_by_key(|run| run[time].as_u64().unwrap()));
        assert_eq!(runs[count - 1]["protocol"], "tdma");
        for (run, protocol) in runs.iter().zip(protocols(&runs)) {
            assert_eq!(*run, folder.json(&format!("run {GRAPH} {task} --protocol {protocol}")));
        }
    }
}

#[test]
fn the_table_has_rounds_and_steps_and_names_the_winner_of_each() {
    // With Δ = 1, `sparse` crosses an arc in each round: 9 rounds on 4 channels.
    let table = Folder::new().run("compare --family cycle --n 10 --labels reversed --protocol sparse,Round-Robin");
    let line = table.lines().find(|line| line.starts_with("round-robin")).unwrap();
    assert_eq!(
        line.split_whitespace().take(5).collect::<Vec<_>>(),
        ["round-robin", "82", "9.11", "82", "2.28"],
        "{table}"
    );
    assert!(
        table.contains("\nsparse ") && !table.contains("grx") && table.contains("Fewest steps: sparse.\n"),
        "{table}"
    );
}

#[test]
fn a_file_needs_no_flag_and_audits_are_reported() {
    let folder = Folder::new();
    folder.run(&format!("graph {GRAPH} --out g.txt"));
    let (table, log) = folder.expect(0, "compare g.txt --protocol sparse,regular, --audit");
    assert_eq!(table, folder.run("compare --graph g.txt --protocol sparse,regular --audit"));
    assert!(log.contains("2 audits passed"), "{log}");
    folder.run("graph g.txt --ids ids.csv");
    folder.refuses("compare --undirected g.txt", &["--undirected took `g.txt`", "put the file first"]);
    folder.refuses("compare g.txt --graph g.txt", &["--graph"]);
    folder.refuses(&format!("graph {GRAPH} --ids ids.csv"), &["--ids needs --graph"]);
}

#[test]
fn a_key_of_some_protocols_goes_to_those_and_a_tailored_graph_is_the_same_for_all() {
    let folder = Folder::new();
    let graph = "--family deep-path --n 200 --m 4*n";
    let runs =
        runs(&folder.run(&format!("compare {graph} --protocol round-robin,sparse --threshold-scale 2 --format json")));
    for (run, protocol) in runs.iter().zip(protocols(&runs)) {
        assert_eq!(
            *run,
            folder.json(&format!("run {graph} --protocol {protocol} --against sparse --threshold-scale 2"))
        );
    }
    assert!(folder.run(&format!("compare {graph} --protocol grx")).contains("built against sparse"));
    assert!(!folder.run(&format!("compare {GRAPH} --protocol grx")).contains("built against"));
    folder.refuses(
        &format!("compare {GRAPH} --protocol round-robin,cgr --triplesel false"),
        &["`triplesel` has no effect"],
    );
}

#[test]
fn a_graph_that_is_built_once_gives_each_protocol_its_own_time() {
    let (folder, graph) = (Folder::new(), "--family hardest --n 64 --m 4*n --against grx");
    let runs = runs(&folder.run(&format!("compare {graph} --protocol cgr,grx,sparse --format json")));
    assert_eq!(runs.len(), 3);
    for (run, protocol) in runs.iter().zip(protocols(&runs)) {
        assert_eq!(*run, folder.json(&format!("run {graph} --protocol {protocol}")));
    }
}

#[test]
fn an_unfit_protocol_is_left_out_and_is_a_failure_only_if_it_was_named() {
    let folder = Folder::new();
    folder.write("g.txt", ONE_WAY);
    let compare = "compare --graph g.txt --task broadcast --format json";
    let (json, log) = folder.expect(0, compare);
    assert!(protocols(&runs(&json)).contains(&"decay") && log.contains("sparse is left out"), "{log}");
    let (json, log) = folder.expect(1, &format!("{compare} --protocol sparse,round-robin"));
    assert!(protocols(&runs(&json)) == ["round-robin"] && log.contains("sparse: "), "{log}");
    folder.refuses(&format!("{compare} --protocol sparse"), &["flushes"]);
    folder.refuses(&format!("{compare} --source 1"), &["source = 1 has no path"]);
}

#[test]
fn a_protocol_that_runs_out_of_time_does_not_hold_up_the_rest() {
    // Round by round, RoundRobin would take days with these labels. Decay takes a few rounds.
    let graph = "--family star --n 8 --label-range 2^50 --task broadcast --engine reference";
    let (json, log) =
        Folder::new().expect(1, &format!("compare {graph} --protocol round-robin,decay --timeout 2s --format json"));
    let runs = runs(&json);
    assert_eq!(protocols(&runs), ["decay", "round-robin"]);
    assert!(runs[0]["status"] == "ok" && runs[1]["status"] == "timeout" && log.contains("round-robin: "), "{log}");
}

#[test]
fn bad_input_is_refused_before_any_protocol_runs() {
    let folder = Folder::new();
    folder.refuses(&format!("compare {GRAPH} --protocol sparse,gxr"), &["did you mean `grx`"]);
    folder.refuses(&format!("compare {GRAPH} --protocol decay"), &["task = \"broadcast\""]);
    folder.refuses(&format!("compare {GRAPH} --threshold-scale lots"), &["threshold_scale", "lots"]);
    folder.refuses("compare --graph absent.txt", &["cannot read absent.txt"]);
    folder.refuses(&format!("run {GRAPH} --protocol all"), &["harness compare"]);
}

#[test]
fn all_in_a_config_is_every_protocol_that_can_run_there() {
    let folder = Folder::with_config(
        "protocol = 'all'\n[[series]]\nname = 'gossip'\nfamily = 'star'\nn = 9\n\
         [[series]]\nname = 'broadcast'\nfamily = 'star'\nn = 9\ntask = 'broadcast'\n\
         [[series]]\nname = 'one way'\ngraph = 'g.txt'\ntask = 'broadcast'\n\
         [[series]]\nname = 'channel'\nfamily = 'mmac'\nn = 64\nk = 4\nr = 2\n",
    );
    folder.write("g.txt", ONE_WAY);
    let (_, log) = folder.expect(0, "sweep study.toml");
    let rows = folder.rows(CSV);
    let of =
        |series| rows.iter().filter(|row| row["series"] == series).map(|row| &*row["protocol"]).collect::<Vec<_>>();
    assert_eq!((of("gossip").len(), of("broadcast").len(), of("channel")), (14, 16, vec!["triplesel", "strong"]));
    assert!(of("one way").contains(&"decay") && !of("one way").contains(&"sparse"));
    assert!(log.contains("sparse is left out"), "{log}");

    folder.write("study.toml", "protocol = 'all'\nfamily = 'random'\nn = 9\nm = [20, 3]\n");
    folder.refuses("sweep study.toml", &["line 4", "m = 3 is below n = 9"]);
}

#[test]
fn a_run_on_a_file_is_simulated_once_unless_the_seed_can_change_it() {
    let folder = Folder::with_config(
        "seeds = 3\ngraph = 'g.txt'\n[[series]]\nprotocol = 'all'\ntask = ['gossip', 'broadcast']\n\
         [[series]]\nprotocol = 'sparse'\nlabels = ['random', 'reversed']\nlabel_range = ['n', 'n^2']\n",
    );
    folder.run(&format!("graph {GRAPH} --out g.txt"));
    folder.run("sweep study.toml");
    let copies = folder.runs(JOURNAL).iter().filter(|run| run.get("same_as_seed").is_some()).count();
    // All but those with coins at each task, and one point of the second series.
    assert_eq!(copies, 2 * (11 + 12 + 1));
    for row in folder.rows(CSV) {
        let run = format!("run --protocol {} --seed {} --params '{}'", row["protocol"], row["seed"], row["params"]);
        let run = folder.json(&run);
        let time = if row["task"] == "broadcast" { "rounds" } else { "gossip_rounds" };
        assert_eq!(run[time].to_string(), row[time], "{row:?}");
    }

    let whole = folder.read(CSV);
    for shard in 0..2 {
        folder.run(&format!("sweep study.toml --shard {shard}/2 --out part-{shard}.csv"));
    }
    folder.run("merge part-0.csv part-1.csv --out merged.csv");
    assert_eq!(folder.read("merged.csv"), whole);
}

#[test]
fn more_seeds_on_a_file_are_copied_from_a_stored_run() {
    let config = |seeds| format!("seeds = {seeds}\ngraph = 'g.txt'\nprotocol = 'grx'\n");
    let folder = Folder::with_config(&config("1"));
    folder.run(&format!("graph {GRAPH} --out g.txt"));
    for (seeds, rows) in [("1", 1), ("4", 4), ("{ min = 6, max = 50, precision = 0.01 }", 6)] {
        folder.write("study.toml", config(seeds));
        let (_, log) = folder.expect(0, "sweep study.toml");
        assert!(rows != 4 || log.contains("3 of them will be copied"), "{log}");
        let simulated = folder.runs(JOURNAL).iter().filter(|run| run.get("same_as_seed").is_none()).count();
        assert_eq!((folder.rows(CSV).len(), simulated), (rows, 1));
    }
}

#[test]
fn seeds_give_the_runs_of_run_and_rank_by_the_median() {
    let folder = Folder::new();
    folder.run(&format!("graph {GRAPH} --out g.txt"));
    for graph in ["--graph g.txt --labels random", "--graph g.txt", "--family gnp --n 40 --m 160"] {
        let compare = format!("compare {graph} --protocol round-robin,aloha,grx --seed 4 --seeds 5");
        let runs = runs(&folder.run(&format!("{compare} --format json")));
        let table = folder.run(&compare);
        assert!(runs.len() == 15 && table.contains(" seeds=4..8\n"), "{table}");
        let mut medians = Vec::new();
        for own in runs.chunks(5) {
            let protocol = protocols(own)[0];
            for (run, seed) in own.iter().zip(4..) {
                assert_eq!(*run, folder.json(&format!("run {graph} --protocol {protocol} --seed {seed}")));
            }
            let mut times: Vec<u64> = own.iter().map(|run| run["gossip_rounds"].as_u64().unwrap()).collect();
            times.sort_unstable();
            let line = table.lines().find(|line| line.starts_with(protocol)).unwrap().replace(',', "");
            let cells: Vec<&str> = line.split_whitespace().collect();
            assert_eq!(
                [cells[1], cells[3], cells[4]],
                [times[2], times[0], times[4]].map(|it| it.to_string()),
                "{table}"
            );
            medians.push(times[2]);
        }
        assert!(medians.is_sorted(), "{table}");
    }
    folder.refuses("compare g.txt --seeds 0", &["seeds", "from 1"]);
    folder.refuses("compare g.txt --seeds 3 --seed 18446744073709551614", &["would pass"]);
}

#[test]
fn it_says_which_labels_it_used() {
    let folder = Folder::new();
    folder.run(&format!("graph {GRAPH} --out g.txt"));
    for (graph, words) in [
        ("g.txt", "Labels are those of the file. Others may change the ranking: --labels random --seeds 20"),
        ("g.txt --seeds 3", "Labels are those of the file. Others"),
        ("g.txt --labels random", "Labels are one random draw. Another"),
        ("g.txt --labels random --seeds 3", "Labels are drawn at random for each seed.\n"),
        ("g.txt --labels random --seeds 3 --graph-seed 0", "Labels are one random draw.\n"),
        ("--family deep-path --n 40 --m 160", "Labels are those of the family.\n"),
    ] {
        let compare = format!("compare {graph} --protocol cgr");
        assert!(folder.run(&compare).contains(words), "{graph}");
        assert!(folder.expect(0, &format!("{compare} --format json")).1.contains(words), "{graph}");
    }
}

#[test]
fn a_protocol_that_has_run_out_of_time_gets_no_further_seed() {
    let graph = "--family star --n 8 --label-range 2^50 --task broadcast --engine reference";
    let compare = format!("compare {graph} --protocol round-robin,decay --timeout 1s --seeds 3 --format json");
    let runs = runs(&Folder::new().expect(1, &compare).0);
    assert_eq!(protocols(&runs), ["decay", "decay", "decay", "round-robin"]);
}
