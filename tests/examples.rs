//! The binaries in `examples/`, as a researcher would use their own.

use crate::common::{Folder, example};

fn succeeds(name: &str, folder: &Folder, arguments: &str) -> String {
    let output = example(name, folder, arguments);
    assert!(output.status.success(), "{name} {arguments}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn aloha_is_swept_and_reported_beside_a_built_in_protocol() {
    let folder = Folder::with_config(
        "seeds = 2\nfamily = 'random'\nn = [32, 64, 128]\nm = '4*n'\n\
         [[series]]\nprotocol = 'aloha'\nload = [1, 2]\n[[series]]\nprotocol = 'sparse'\n",
    );
    succeeds("aloha", &folder, "sweep study.toml --out out.csv");
    let rows = folder.rows("out.csv");
    assert_eq!(rows.iter().filter(|row| row["protocol"] == "aloha" && row["status"] == "ok").count(), 12);
    succeeds("aloha", &folder, "report out.csv --out out.html");
    assert!(folder.read("out.html").contains("aloha"));
}

#[test]
fn aloha_is_the_same_on_both_engines_and_can_fail() {
    let (folder, run) = (Folder::new(), "run --protocol aloha --family grid --n 49");
    let [fast, reference] =
        ["fast", "reference"].map(|engine| succeeds("aloha", &folder, &format!("{run} --engine {engine}")));
    assert_eq!(fast, reference);
    let impatient = example("aloha", &folder, &format!("{run} --patience 5"));
    assert_eq!(impatient.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&impatient.stdout).contains("incomplete"));
}

#[test]
fn the_torus_is_a_family_like_any_other() {
    let folder = Folder::new();
    for (keys, m) in [("", 100), (" --one-way", 50)] {
        let row =
            succeeds("torus", &folder, &format!("run --protocol regular --family torus --n 30 --format json{keys}"));
        let row: serde_json::Value = serde_json::from_str(&row).unwrap();
        assert_eq!((&row["n"], &row["m"], &row["status"]), (&25.into(), &m.into(), &"ok".into()));
    }
    assert_eq!(example("torus", &folder, "graph --family torus --n 8").status.code(), Some(2));
}

#[test]
fn a_deep_path_is_built_against_the_coins_of_aloha() {
    let rounds = |graph: &str| {
        let run = format!("run --protocol aloha --n 400 --m 4*n --format json --family {graph}");
        let row: serde_json::Value = serde_json::from_str(&succeeds("aloha", &Folder::new(), &run)).unwrap();
        row["gossip_rounds"].as_u64().unwrap()
    };
    let own = rounds("deep-path");
    assert!(own > 2 * rounds("deep-path --labels random"));
    assert!(own > rounds("deep-path --against round-robin"));
}

fn json(name: &str, arguments: &str) -> serde_json::Value {
    serde_json::from_str(&succeeds(name, &Folder::new(), &format!("{arguments} --format json"))).unwrap()
}

#[test]
fn layered_gives_the_numbers_of_sparse_at_the_default_and_others_at_another_layer() {
    let folder = Folder::with_config(
        "protocol = ['sparse', 'layered']\nn = [40, 300]\nm = ['2*n', '9*n']\n\
         family = ['random', 'deep-path', 'hardest']\n[[series]]\nflush = ['charged', 'radio', 'none']\n\
         [[series]]\nduplex = 'half'\n[[series]]\nlabel_range = '3*n'\n\
         [[series]]\nfamily = 'deep-path'\nn = 20000\nm = '8*n'\n",
    );
    succeeds("layered", &folder, "sweep study.toml --out out.csv");
    let numbers = |protocol: &str| -> Vec<_> {
        let columns =
            ["n", "m", "gossip_rounds", "gossip_steps", "quasi_rounds", "flushes", "deadline_rounds", "bound"];
        let rows = folder.rows("out.csv").into_iter().filter(|row| row["protocol"] == protocol);
        rows.map(|row| columns.map(|name| row[name].clone())).collect()
    };
    assert_eq!(numbers("layered").len(), 61);
    assert_eq!(numbers("layered"), numbers("sparse"));
    let sparse = json("layered", "bounds --protocol sparse --n 20000 --m 8*n");
    let longest: u64 = numbers("layered")[60][2].parse().unwrap();
    assert!(longest > sparse["opening_rounds"].as_u64().unwrap(), "no run gets to Condense");

    let run = "run --protocol layered --family deep-path --against sparse --n 300 --m 4*n";
    let [low, paper] = [3, 4].map(|f| json("layered", &format!("{run} --f {f} --audit")));
    assert_eq!(paper["gossip_steps"], json("layered", run)["gossip_steps"]);
    assert_ne!(paper["gossip_steps"], low["gossip_steps"]);
    assert_eq!(example("layered", &folder, &format!("{run} --f 2")).status.code(), Some(2));
}

#[test]
fn flood_takes_one_period_for_each_hop_of_a_ring_and_is_the_same_on_both_engines() {
    let run = "run --protocol flood --task broadcast";
    assert_eq!(json("flood", &format!("{run} --family cycle --n 50"))["rounds"], 2 * 48 + 1);
    let geometric = format!("{run} --family geometric --n 500 --m 8*n --seed 3");
    assert_eq!(json("flood", &geometric), json("flood", &format!("{geometric} --engine reference")));
}

#[test]
fn an_adaptive_protocol_has_every_command() {
    let folder = Folder::with_config(
        "protocol = ['turns', 'round-robin']\nfamily = 'hardest'\nn = [16, 32, 64]\nm = '2*n'\n[[series]]\n",
    );
    succeeds("turns", &folder, "sweep study.toml --out out.csv");
    let times: Vec<_> = folder.rows("out.csv").into_iter().map(|row| row["gossip_rounds"].clone()).collect();
    assert_eq!(times[..3], times[3..]);
    succeeds("turns", &folder, "report out.csv --out out.html");
    assert!(folder.read("out.html").contains("turns"));
    assert_eq!(json("turns", "worst --protocol turns --n 4 --exhaustive")["gossip_rounds"], 10);
    assert_eq!(json("turns", "bounds --protocol turns --n 8")["deadline_rounds"], 56);

    let transmissions = |protocol: &str| {
        succeeds("turns", &folder, &format!("run --protocol {protocol} --family grid --n 16 --trace run.jsonl"));
        folder.read("run.jsonl").lines().filter(|line| line.contains("transmit")).map(String::from).collect::<Vec<_>>()
    };
    assert!(transmissions("turns").len() > 16 && transmissions("turns") == transmissions("round-robin"));
    succeeds("turns", &folder, "run --protocol turns --family grid --n 16 --trace run.html");
    assert!(folder.read("run.html").contains("adaptive 0"));
}

#[test]
fn a_protocol_at_fault_spoils_only_its_own_rows() {
    let folder = Folder::with_config(
        "protocol = 'turns'\nfamily = 'grid'\nn = 16\nengine = ['fast', 'reference']\n\
         [[series]]\nfault = ['plan', 'start', 'act', 'hear', 'channel', 'none']\n",
    );
    for _ in ["first", "resumed"] {
        let output = example("turns", &folder, "sweep study.toml --out out.csv");
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{errors}");
        let statuses: Vec<_> = folder.rows("out.csv").into_iter().map(|row| row["status"].clone()).collect();
        assert_eq!(statuses.iter().filter(|status| *status == "error").count(), 10);
        assert_eq!(statuses.iter().filter(|status| *status == "ok").count(), 2);
        for cause in ["no plan", "no start", "no acting", "no hearing", "turns.rs", "label 1, in round 1", "channel 3"]
        {
            assert!(errors.contains(cause), "{cause}: {errors}");
        }
    }
    for command in ["run --family grid", "worst", "bounds"] {
        let output = example("turns", &folder, &format!("{command} --n 9 --protocol turns --fault plan"));
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && errors.contains("no plan today"), "{command}: {errors}");
    }
}

#[test]
fn nodes_that_all_panic_when_they_are_dropped_abort_nothing() {
    for engine in ["fast", "reference"] {
        let run = format!("run --protocol turns --family grid --n 16 --fault drop --engine {engine}");
        let output = example("turns", &Folder::new(), &run);
        assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("no dropping"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_never_ends_is_too_large_before_it_outgrows_its_memory() {
    let folder = Folder::with_config("protocol = 'turns'\nfamily = 'complete'\nn = 4\nfault = 'endless'\n");
    example("turns", &folder, "sweep study.toml --out out.csv --memory 16M --threads 1");
    assert_eq!(folder.rows("out.csv")[0]["status"], "too_large");
    let meta: serde_json::Value = serde_json::from_str(&folder.read("out.csv.meta.json")).unwrap();
    assert!(meta["peak_resident_bytes"].as_u64().unwrap() < 32_000_000, "{}", meta["peak_resident_bytes"]);
}

#[test]
fn a_fault_after_the_task_is_done_is_never_seen() {
    let run = "run --protocol turns --family cycle --n 10 --labels reversed --fault act --fault-round";
    for engine in ["fast", "reference"] {
        assert_eq!(json("turns", &format!("{run} 82 --engine {engine}"))["gossip_rounds"], 82);
        assert_eq!(example("turns", &Folder::new(), &format!("{run} 81 --engine {engine}")).status.code(), Some(1));
    }
}

#[test]
fn aloha_is_faster_on_a_graph_that_has_not_seen_its_coins() {
    let run = |seeds: &str| {
        let output = example(
            "aloha",
            &Folder::new(),
            &format!("run --protocol aloha --family long-path --n 200 --m 4*n --format json {seeds}"),
        );
        let row: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        (
            row["gossip_rounds"].as_u64().unwrap(),
            String::from_utf8_lossy(&output.stderr).contains("has seen the coins of aloha"),
        )
    };
    let (seen, hidden) = (run("--seed 2"), run("--graph-seed 2 --seed 1"));
    assert!(seen.1 && !hidden.1 && 2 * seen.0 > 3 * hidden.0, "{seen:?} {hidden:?}");
}
