//! Broadcasting and gathering, from the command line and from Rust.

use crate::common::Folder;
use harness::protocols::{Decay, RoundRobin, Sparse};
use harness::{Error, Harness, Key, Plan, Protocol, Result, Setting, Simulation, Task};

/// 3 → 2 → 1 → 0, against the order of RoundRobin.
const PATH: [(u32, u32); 3] = [(3, 2), (2, 1), (1, 0)];

fn with_path() -> Folder {
    let folder = Folder::new();
    folder.write("path.txt", PATH.map(|(from, to)| format!("{from} {to}\n")).concat());
    folder
}

#[test]
fn a_study_that_sets_a_task_has_its_columns_and_each_row_can_be_run_again() {
    let folder = Folder::with_config(
        "family = 'cycle'\nlabels = 'reversed'\nn = 10\nprotocol = 'round-robin'\n\
         [[series]]\n[[series]]\ntask = 'broadcast'\nsource = [0, 'n-1']\n[[series]]\ntask = 'gather'\n",
    );
    folder.run("sweep study.toml --out out.csv");
    let rows = folder.rows("out.csv");
    let cells =
        |row: &crate::common::Record| ["task", "source", "rounds", "gossip_rounds"].map(|name| row[name].clone());
    // Each hop takes 9 rounds but the first, which waits for its label's turn.
    let expected = [
        ["gossip", "", "82", "82"],
        ["broadcast", "0", "73", ""],
        ["broadcast", "9", "82", ""],
        ["gather", "", "82", ""],
    ];
    assert_eq!(rows.iter().map(cells).collect::<Vec<_>>(), expected);
    for row in rows.iter().filter(|row| row["task"] != "gossip") {
        assert_eq!(["gossip_steps", "quasi_rounds", "flushes"].map(|name| &*row[name]), [""; 3]);
        let again =
            folder.json(&format!("run --protocol round-robin --family cycle --n 10 --params '{}'", row["params"]));
        assert_eq!([again["rounds"].to_string(), again["steps"].to_string()], [&*row["rounds"], &*row["steps"]]);
    }
    assert!(folder.json("run --protocol round-robin --family cycle --n 10").get("rounds").is_none());
    assert_eq!(folder.json("run --protocol round-robin --family cycle --n 10 --task gossip")["task"], "gossip");
}

#[test]
fn the_graph_need_only_lead_from_the_source_or_to_the_sink() {
    let (folder, run) = (with_path(), "run --graph path.txt --protocol");
    for task in ["broadcast --source 3", "gather --sink 0"] {
        for engine in ["fast --audit", "reference"] {
            let row = folder.json(&format!("{run} round-robin --task {task} --engine {engine}"));
            assert_eq!((&row["rounds"], &row["m"]), (&10.into(), &3.into()));
        }
        folder.refuses(&format!("{run} sparse --task {task}"), &["sparse flushes", "not strongly connected"]);
        assert_eq!(folder.json(&format!("{run} sparse --task {task} --flush none"))["status"], "ok");
    }
    folder.refuses(&format!("{run} round-robin"), &["not strongly connected"]);
    folder.refuses(&format!("{run} decay --task broadcast --source 2"), &["source = 2 has no path to the label 3"]);
    folder.refuses(&format!("{run} round-robin --task gather --sink 1"), &["sink = 1 has no path from the label 0"]);
}

#[test]
fn a_task_that_cannot_be_posed_is_refused() {
    let (folder, run) = (Folder::new(), "run --family cycle --n 8 --protocol");
    folder.refuses(&format!("{run} decay"), &["not meant for the task `gossip`", "task = \"broadcast\""]);
    folder.refuses(&format!("{run} selective-broadcast --task gather"), &["not meant for the task `gather`"]);
    folder.refuses(&format!("{run} cgr --task broadcast --source n"), &["source = 8", "0 to 7"]);
    folder.refuses(&format!("{run} cgr --task gather --sink -1"), &["sink = -1", "0 to 7"]);
    folder.refuses(&format!("{run} cgr --task gather --source 1"), &["`source` has no effect", "broadcast"]);
    folder.refuses(&format!("{run} cgr --task gathering"), &["`gather`"]);
}

#[test]
fn the_worst_graph_for_a_broadcast_by_round_robin_is_a_falling_path() {
    let row = Folder::new().json("worst --protocol selective-broadcast --task broadcast --source 3 --n 4 --exhaustive");
    assert_eq!((&row["rounds"], &row["deadline_rounds"]), (&10.into(), &12.into()));
}

#[test]
fn a_simulation_runs_on_arcs_in_memory() {
    let broadcast = Task::Broadcast { source: 3 };
    assert_eq!(Simulation::new(RoundRobin).task(broadcast).run(&PATH).unwrap().rounds, Some(10));
    let from_file =
        with_path().json("run --graph path.txt --protocol decay --task broadcast --source 3 --seed 5 --duplex half");
    let in_memory = Simulation::new(Decay).task(broadcast).seed(5).key("duplex", "half").run(&PATH).unwrap();
    assert_eq!(in_memory.rounds, from_file["rounds"].as_u64());

    let refusal = |arcs: &[(u32, u32)]| match Simulation::new(Sparse).run(arcs) {
        Err(Error::Input(message)) => message,
        other => panic!("{other:?}"),
    };
    assert!(refusal(&PATH).contains("not strongly connected"));
    assert!(refusal(&[(0, 1), (1, 0), (0, 1)]).contains("given twice"));
    assert!(refusal(&[(0, 1), (1, 1)]).contains("1 → 1"));
    assert!(refusal(&[]).contains("at least 2 nodes"));
    assert!(refusal(&[(0, u32::MAX)]).contains("at most"));
}

#[test]
fn a_protocol_keeps_its_own_keys_named_task_source_and_sink() {
    const TASK: Key = Key::choice("task", &["rest", "broadcast"], "");
    const SOURCE: Key = Key::real("source", 1.0, "");
    const SINK: Key = Key::switch("sink", false, "");
    struct Own;
    impl Protocol for Own {
        fn name(&self) -> &str {
            "own"
        }
        fn summary(&self) -> &str {
            ""
        }
        fn keys(&self) -> &[Key] {
            &[TASK, SOURCE, SINK]
        }
        fn plan(&self, setting: &Setting) -> Result<Plan> {
            let keys = &setting.keys;
            assert_eq!((keys.choice(&TASK), keys.real(&SOURCE), keys.switch(&SINK)), ("broadcast", 0.5, true));
            RoundRobin.plan(setting)
        }
        fn log2_bound(&self, _: &Setting) -> Result<f64> {
            Ok(1.0)
        }
    }
    let graph = [("protocol", "own"), ("family", "cycle"), ("n", "10"), ("labels", "reversed")];
    let keys = [&graph[..], &[("task", "broadcast"), ("source", "0.5"), ("sink", "true")]].concat();
    let row = Harness::new().protocol(Own).run(&keys, 1).unwrap();
    assert_eq!((row.gossip_rounds, row.task), (Some(82), None));
}

#[test]
fn bounds_takes_a_task_and_a_timed_task_owns_up_to_charged_flushes() {
    let folder = Folder::with_config("protocol = 'cgr'\ntask = 'gather'\nfamily = 'cycle'\nn = 64\n");
    assert_eq!(folder.json("bounds --protocol selective-broadcast --task broadcast --n 100")["deadline_rounds"], 9900);
    assert!(folder.run("sweep study.toml").contains("idealisation"));
    assert!(folder.run("compare --family cycle --n 64 --task gather").contains("idealised"));
    assert!(!folder.run("compare --family cycle --n 64 --task gather --flush none").contains("idealised"));
}

#[test]
fn a_time_that_no_flush_is_part_of_is_not_called_idealised() {
    let folder =
        Folder::with_config("protocol = ['decay', 'round-robin']\ntask = 'broadcast'\nfamily = 'cycle'\nn = 64\n");
    assert!(!folder.run("sweep study.toml").contains("idealis"));
    assert!(
        !folder.run("compare --family cycle --n 64 --task broadcast --protocol decay,selector").contains("idealis")
    );
}

/// A built-in broadcast with a replay, which does not say that it is for broadcasts alone.
struct Borrowed;

impl Protocol for Borrowed {
    fn name(&self) -> &str {
        "borrowed"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        Ok(Decay.plan(setting)?.then_replay())
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Decay.log2_bound(setting)
    }
}

const RING: [(u32, u32); 4] = [(0, 1), (1, 2), (2, 3), (3, 0)];

#[test]
fn the_plan_of_a_broadcast_serves_no_other_task_and_is_not_audited_for_gossip() {
    for task in [Task::Gossip, Task::Gather { sink: 0 }] {
        let refusal = Simulation::new(Borrowed).task(task).run(&RING);
        assert!(matches!(refusal, Err(Error::Input(cause)) if cause.contains("plan of a broadcast")));
    }
    let task = Task::Broadcast { source: 1 };
    let audited = Simulation::new(Borrowed).task(task).key("audit", true).run(&RING).unwrap();
    assert_eq!(audited.rounds, Simulation::new(Decay).task(task).run(&RING).unwrap().rounds);
}

#[test]
fn a_seed_is_no_key_of_a_simulation() {
    for name in ["seed", "seeds"] {
        assert!(Simulation::new(Sparse).key(name, 3).run(&RING).unwrap_err().to_string().contains("given apart"));
    }
}

#[test]
fn a_label_that_is_another_number_in_the_file_is_pointed_out() {
    let (folder, run) = (with_path(), "run --protocol round-robin --task broadcast --graph");
    folder.write("from-one.txt", "1 2\n2 3\n3 1\n");
    assert!(folder.expect(0, &format!("{run} from-one.txt --source 1")).1.contains("the node `2` of the file"));
    assert!(!folder.expect(0, &format!("{run} path.txt --source 3")).1.contains("is a label"));
}
