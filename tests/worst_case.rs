//! Looking for the worst case as a user does: `deep-path`, `hardest` and `harness worst`.

use crate::common::Folder;

#[test]
fn bounds_prints_the_model_of_the_deep_path() {
    let known = [(10, 4, 4, 169_622), (12, 16, 6, 3_215_360), (14, 64, 8, 42_532_864), (18, 4, 8, 478_412_800)];
    for (log2_n, degree, layer, rounds) in known {
        let bounds = Folder::new().json(&format!("bounds --protocol sparse --n 2^{log2_n} --m {degree}*n"));
        assert_eq!((&bounds["deep_path_layer"], &bounds["deep_path_rounds"]), (&layer.into(), &rounds.into()));
    }
    let far = Folder::new().json("bounds --protocol sparse --n 2^200 --m 4*n");
    let gap = far["deadline_rounds"].as_f64().unwrap() / far["deep_path_rounds"].as_f64().unwrap();
    assert!((2.0..4.0).contains(&gap), "{gap}");
    assert!(Folder::new().json("bounds --protocol grx --n 1024 --m 4*n")["deep_path_rounds"].is_null());
}

#[test]
fn a_deep_path_is_built_against_the_run_unless_told_otherwise() {
    let (folder, graph) = (Folder::new(), "--family deep-path --n 512 --m 4*n");
    let run = |keys: &str| folder.json(&format!("run --protocol simple-sparse {graph} --duplex half {keys}"));
    let own = run("");
    assert_eq!(run("--against simple-sparse"), own);
    let other = run("--against grx");
    assert_eq!(other["params"], "against=grx;duplex=half");
    assert!(other["gossip_rounds"].as_u64().unwrap() * 2 < own["gossip_rounds"].as_u64().unwrap());

    folder.run(&format!("graph {graph} --against simple-sparse --duplex half --out path.txt"));
    let saved = folder.json("run --protocol simple-sparse --graph path.txt --duplex half");
    assert_eq!(saved["gossip_rounds"], own["gossip_rounds"]);

    folder.refuses(&format!("graph {graph} --against spars"), &["against", "did you mean `sparse`"]);
    folder.refuses(&format!("graph {graph} --against grx --pass-scale 2"), &["`pass_scale` has no effect"]);
    folder.refuses("run --protocol grx --family hardest --n 64", &["`m`", "`delta`"]);
}

#[test]
fn a_row_on_hardest_can_be_run_again_from_its_columns_and_from_its_construction() {
    let folder = Folder::with_config(
        "seeds = [2]\nprotocol = ['grx', 'regular', 'simple-sparse']\nfamily = 'hardest'\nn = 60\nm = 240\n\
         [[series]]\nduplex = 'half'\n[[series]]\ndelta = 4\n[[series]]\nagainst = 'cgr'\npass_scale = 2\n",
    );
    folder.run("sweep study.toml --out out.csv");
    let rows = folder.rows("out.csv");
    assert_eq!(rows.iter().filter(|row| row["params"] == "regular=true" && row["delta"] == "4").count(), 3);
    for row in &rows {
        let flags = ["protocol", "n", "m", "delta", "seed", "flush"].map(|name| format!("--{name} {}", row[name]));
        for keys in [format!("family=hardest;{}", row["params"]), row["construction"].clone()] {
            let again = folder.json(&format!("run {} --params '{keys}'", flags.join(" ")));
            assert_eq!(again["gossip_rounds"].to_string(), row["gossip_rounds"], "{keys}");
            assert_eq!(again["quasi_rounds"].to_string(), row["quasi_rounds"], "{keys}");
        }
    }
    let whole = folder.read("out.csv");
    folder.run("sweep study.toml --out out.csv");
    assert_eq!(folder.read("out.csv"), whole);
}

#[test]
fn a_jammed_family_says_once_that_it_was_built_for_another_run() {
    let warnings = |keys: &str| {
        let folder = Folder::with_config(&format!("[[series]]\nn = [64, 128]\n{}", keys.replace(", ", "\n")));
        let (_, said) = folder.expect(0, "sweep study.toml --dry-run");
        said.lines().filter(|line| line.starts_with("warning")).map(String::from).collect::<Vec<_>>()
    };
    let path = "family = 'jammed-path', m = '4*n', protocol";
    assert!(warnings(&format!("{path} = 'sparse'")).is_empty());
    assert!(warnings(&format!("{path} = 'simple-sparse', against = 'simple-sparse'")).is_empty());
    assert!(warnings("family = 'jammed-necklace', delta = 4, protocol = 'selector'").is_empty());
    for (keys, cause, fitting) in [
        (format!("{path} = 'grx'"), "not `grx`", "`deep-path`"),
        (format!("{path} = 'sparse', label_range = 'n+1'"), "label_range", "`deep-path`"),
        (format!("{path} = 'sparse', duplex = 'half'"), "duplex", "`deep-path`"),
        (format!("{path} = 'sparse', threshold_scale = 2"), "threshold_scale", "`deep-path`"),
        ("family = 'jammed-necklace', delta = 4, protocol = 'cgr'".to_owned(), "not `cgr`", "`deep-necklace`"),
    ] {
        let said = warnings(&keys);
        assert!(said.len() == 1 && said[0].contains(cause) && said[0].contains(fitting), "{keys}: {said:?}");
    }
}

#[test]
fn the_search_gains_on_hardest_and_saves_the_same_graph_on_any_thread_count() {
    for (protocol, size) in [("simple-sparse", "--m 80"), ("grx", "--delta 3"), ("regular", "")] {
        let (folder, keys) = (Folder::new(), format!("--protocol {protocol} --seed 5"));
        let worst = |more: &str| folder.json(&format!("worst {keys} --n 40 {size} {more}"));
        let start = worst("--tries 0 --out start.txt");
        let mut found = worst("--tries 1500 --threads 1 --out one.txt");
        worst("--tries 1500 --threads 3 --out three.txt");
        assert_eq!(folder.read("one.txt"), folder.read("three.txt"));
        assert!(found["gossip_rounds"].as_u64() > start["gossip_rounds"].as_u64(), "{protocol}: {found}");

        let tried = found.as_object_mut().unwrap().remove("graphs_tried").unwrap();
        assert_eq!(tried.as_u64().unwrap(), start["graphs_tried"].as_u64().unwrap() + 1500);
        assert_eq!(folder.json(&format!("run {keys} --graph one.txt")), found);
        let graph = folder.json("graph --graph one.txt");
        assert!(
            size.is_empty()
                || if size.contains("--m") { graph["m"] == 80 } else { graph["m"] == 120 && graph["regular"] == true },
            "{graph}"
        );
        if !size.is_empty() {
            let hardest = folder.json(&format!("run {keys} --family hardest --n 40 {size}"));
            assert_eq!(hardest["gossip_rounds"], start["gossip_rounds"]);
        }
    }
}

#[test]
fn the_exhaustive_search_finds_the_falling_cycle_and_refuses_six_nodes() {
    let folder = Folder::new();
    let all = folder.json("worst --protocol round-robin --n 4 --exhaustive");
    assert_eq!((&all["graphs_tried"], &all["gossip_rounds"]), (&1606.into(), &10.into()));
    assert_eq!(folder.json("run --protocol round-robin --graph results/worst-round-robin-4.txt")["gossip_rounds"], 10);
    // There are 4! cycles through five nodes.
    assert_eq!(folder.json("worst --protocol sparse --n 5 --m 5 --exhaustive")["graphs_tried"], 24);
    assert_eq!(folder.json("worst --protocol regular --n 4 --delta 2 --exhaustive")["graphs_tried"], 9);

    folder.refuses("worst --protocol sparse --n 6 --exhaustive", &["up to n = 5"]);
    folder.refuses("worst --protocol sparse --n 9 --m 18 --delta 2", &["both given"]);
    folder.refuses("worst --protocol sparse --n 9 --out hard.xyz", &["hard.xyz"]);
}

#[test]
fn a_graph_on_which_the_protocol_fails_is_the_worst() {
    let (found, _) = Folder::new().expect(1, "worst --protocol selector --diameter 2 --n 12 --m 24 --format json");
    assert!(found.contains("\"status\":\"incomplete\""), "{found}");
}

#[cfg(unix)]
#[test]
fn an_interrupted_search_keeps_its_best_graph() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    let mut command =
        folder.command("worst --protocol grx --n 40 --m 120 --tries 99999999 --out best.txt --format json");
    let mut search = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(search.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("graphs tried")));
    Command::new("sh").args(["-c", &format!("kill -s INT {}", search.id())]).status().unwrap();
    let output = search.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(folder.json("run --protocol grx --graph best.txt")["gossip_rounds"], found["gossip_rounds"]);
}
