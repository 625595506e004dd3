//! The keys `loss`, `energy` and `collision_detection`, as a user meets them.

use std::collections::BTreeSet;

use harness::{Harness, Key, Plan, Protocol, Result, Setting};
use serde_json::Value;

use crate::common::Folder;
use crate::output::CSV;

const MESH: &str = "--family geometric --n 54 --m 400";

#[test]
fn a_loss_that_is_no_probability_below_one_is_refused() {
    let folder = Folder::new();
    for loss in ["1", "1.0", "-0.1", "2", "1e3", "nan", "inf", "10%", "0,1", "true", "n"] {
        folder.refuses(&format!("run --protocol aloha {MESH} --loss {loss}"), &["loss"]);
    }
    folder.write("study.toml", "protocol = 'aloha'\nfamily = 'cycle'\nn = 9\nloss = [0.5, 1]");
    folder.refuses("sweep study.toml", &["line 4", "below 1"]);
    folder.refuses(&format!("run --protocol sparse {MESH} --loss 0.1 --audit"), &["audit", "loss"]);
    folder.refuses("worst --protocol cgr --n 8 --loss 0.1 --smallest", &["loss", "counterexample"]);
    folder.refuses("run --protocol triplesel --family mmac --n 99 --k 4 --r 2 --loss 0.1", &["`loss` has no effect"]);
}

#[test]
fn at_their_defaults_the_keys_change_nothing() {
    let run = |flags: &str| Folder::new().run(&format!("run --protocol sparse {MESH} {flags}"));
    assert_eq!(run("--loss 0 --energy false --collision-detection false"), run(""));
    assert_eq!(run("--loss -0.0"), run(""));
    assert!(!run("").contains("transmissions"));
}

#[test]
fn a_run_that_loss_stops_is_a_result_and_its_share_is_given() {
    let folder = Folder::with_config(
        "protocol = 'round-robin'\ngraph = 'pair.txt'\nloss = { from = 0, to = 0.5, step = 0.5 }\nseeds = 40\nenergy = true",
    );
    folder.write("pair.txt", "0 1\n1 0\n");
    let said = folder.run("sweep study.toml");
    let rows = folder.rows(CSV);
    let stopped: Vec<_> = rows.iter().filter(|row| row["status"] == "incomplete").collect();
    assert!((20..40).contains(&stopped.len()), "a file's one graph has other losses with each seed");
    assert!(stopped.iter().all(|row| row["loss"] == "0.5" && row["transmissions"].is_empty()));
    assert!(rows.iter().all(|row| row["deadline_rounds"].is_empty() == (row["loss"] == "0.5")));

    let share = format!("{} of 40 runs", stopped.len());
    assert!(said.contains(&share) && said.contains("no fault") && !said.contains("Deadline missed"), "{said}");
    folder.run(&format!("report {CSV}"));
    let page = folder.read(&CSV.replace(".csv", ".html"));
    assert!(page.contains(&share) && page.contains("busiest node"));

    let again = format!("run --protocol round-robin --params '{}' --seed {}", stopped[0]["params"], stopped[0]["seed"]);
    let said = folder.run(&format!("{again} --explain"));
    assert!(said.contains("incomplete") && said.contains("no fault") && said.contains("to loss: 1."), "{said}");
}

#[test]
fn on_a_real_radio_compare_ranks_by_steps_and_shows_energy() {
    let command = format!("compare {MESH} --duplex half --loss 0.1");
    let ranked = Folder::new().json(&command);
    let (yardstick, rivals) = ranked.as_array().unwrap().split_last().unwrap();
    let column = |name: &str| -> Vec<u64> { rivals.iter().filter_map(|row| row[name].as_u64()).collect() };
    assert!(column("gossip_steps").is_sorted() && !column("gossip_rounds").is_sorted());
    assert_eq!(column("max_transmissions").len(), column("gossip_steps").len());
    assert_eq!(yardstick["protocol"], "tdma");
    for name in ["leader-tree", "aloha", "decay-gossip", "sparse"] {
        assert!(rivals.iter().any(|row| row["protocol"] == name && row["transmissions"].is_u64()), "{name}");
    }
    let text = Folder::new().run(&command);
    for words in ["busiest node", "Fewest transmissions", "order is by steps", "transmissions are not counted"] {
        assert!(text.contains(words), "{words}:\n{text}");
    }
    // `regular` leaves most of its work to flushes, which must not win it the ranking by energy.
    assert!(text.lines().any(|line| line.starts_with("regular ") && line.contains("≥ 54")), "{text}");
    assert!(text.contains("Fewest transmissions: round-robin"), "{text}");
    assert!(!Folder::new().run(&format!("{command} --energy false")).contains("transmissions"));
}

#[test]
fn the_hardest_graph_is_chosen_without_the_losses_of_the_run() {
    let folder = Folder::new();
    let flags = "--protocol cgr --n 12 --m 30 --loss 0.1";
    for command in ["run --family hardest", "worst --tries 20"] {
        assert!(folder.run(&format!("{command} {flags}")).contains("graph_seed=0"), "{command}");
    }
    let (said, warnings) = folder.expect(0, &format!("run --family deep-path {flags}"));
    assert!(!said.contains("graph_seed") && warnings.is_empty(), "{said}{warnings}");
}

#[test]
fn a_trace_has_every_transmission_and_loss() {
    let folder = Folder::new();
    for protocol in ["aloha", "leader-tree --flush radio --diameter 3"] {
        let flags = "--family grid --n 16 --loss 0.2 --energy --collision-detection --trace run.jsonl";
        let row = folder.json(&format!("run --protocol {protocol} {flags}"));
        let events: Vec<Value> = folder.read("run.jsonl").lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!((&events[0]["loss"], &events[0]["collision_detection"]), (&0.2.into(), &true.into()));
        let transmits = || events.iter().filter(|event| event["event"] == "transmit");
        let lists = transmits().flat_map(|event| [&event["channels"][0], &event["relay"]]).filter_map(Value::as_array);
        assert_eq!(row["transmissions"], lists.map(Vec::len).sum::<usize>(), "{protocol}");
        assert_eq!(events[events.len() - 1]["transmissions"], row["transmissions"]);
        let lost = transmits().filter_map(|event| event["lost"].as_array()).flatten();
        assert_eq!(lost.map(|pair| pair[0].as_u64().unwrap()).collect::<BTreeSet<_>>(), [0].into());
    }
}

/// RoundRobin for so many passes, under keys whose names the harness took later.
struct OwnKeys;

const OWN_KEYS: [Key; 3] = [Key::real("loss", 1.0, ""), Key::switch("energy", false, ""), Key::real("goal", 1.0, "")];

impl Protocol for OwnKeys {
    fn name(&self) -> &str {
        "own-keys"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn keys(&self) -> &[Key] {
        &OWN_KEYS
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let passes = setting.n.scaled(setting.keys.real(&OWN_KEYS[0]));
        Ok(Plan::new([setting.round_robin(passes)]).with_deadline(passes * setting.n))
    }

    fn log2_bound(&self, _: &Setting) -> Result<f64> {
        Ok(0.0)
    }
}

#[test]
fn a_programs_own_keys_of_these_names_stay_its_own() {
    let keys = [("protocol", "own-keys"), ("family", "cycle"), ("n", "10"), ("labels", "reversed")];
    let own = [("loss", "2"), ("energy", "true"), ("goal", "0.5")];
    let row = Harness::new().protocol(OwnKeys).run(&[&keys[..], &own].concat(), 1).unwrap();
    assert_eq!((row.rounds, row.deadline_rounds, row.transmissions), (Some(82), Some(200), None));
}
