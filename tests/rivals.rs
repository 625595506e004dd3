//! The rivals need nothing but the public API, the yardstick is marked, and the open problems can be tried.

#[path = "../src/model/protocol/aloha.rs"]
mod aloha;
#[path = "../src/model/protocol/decay_gossip.rs"]
mod decay_gossip;
#[path = "../src/model/protocol/gather_dag.rs"]
mod gather_dag;
#[path = "../src/model/protocol/leader_tree.rs"]
mod leader_tree;

use harness::{
    Automaton, Channel, Harness, Phase, Plan, Protocol, Radio, Result, Row, Setting, Simulation, Sleep, Status, Task,
    TripleSel, protocols,
};

use crate::common::{Folder, example, project};
use crate::output::CSV;

const RING: [(u32, u32); 5] = [(0, 4), (4, 3), (3, 2), (2, 1), (1, 0)];

#[test]
fn each_gives_the_same_row_when_it_is_compiled_outside_the_crate() {
    let assert_same = |own: Simulation, built_in: Simulation, task: Task, arcs: &[(u32, u32)]| {
        let [own, built_in] = [own, built_in].map(|it| it.task(task).key("energy", true).run(arcs).unwrap());
        assert!(own.status == Status::Ok && own == built_in, "{own:?}");
    };
    assert_same(Simulation::new(aloha::Aloha), Simulation::new(protocols::Aloha), Task::Gossip, &RING);
    assert_same(
        Simulation::new(decay_gossip::DecayGossip),
        Simulation::new(protocols::DecayGossip),
        Task::Gossip,
        &RING,
    );
    assert_same(Simulation::new(leader_tree::LeaderTree), Simulation::new(protocols::LeaderTree), Task::Gossip, &RING);
    let gather = Task::Gather { sink: 0 };
    assert_same(Simulation::new(gather_dag::GatherDag), Simulation::new(protocols::GatherDag), gather, &RING[1..]);
}

#[test]
fn leader_tree_pays_the_price_of_each_flush_model() {
    let run = |flags: &str| {
        Folder::new().json(&format!("run --protocol leader-tree --family cycle --n 40 --labels reversed {flags}"))
    };
    // p = ⌈√(39·(L + 40)/40)⌉ passes, and R = ⌈40/p⌉ − 1 calls. A broadcast by radio is 39 passes of RoundRobin.
    for (flags, broadcast, passes, calls) in
        [("", 40, 9, 4), ("--flush-cost 101", 101, 12, 3), ("--flush radio", 1560, 40, 0)]
    {
        let row = run(flags);
        assert_eq!(row["deadline_rounds"], passes * 40 + calls * (broadcast + 40) + broadcast, "{flags}");
        assert_eq!((&row["status"], &row["gossip_steps"]), (&"ok".into(), &row["gossip_rounds"]), "{flags}");
    }
    assert_eq!(run("")["flushes"], 5);
    assert_eq!(run("--flush none")["gossip_rounds"], 39 * 39 + 1);
    let short =
        "run --protocol leader-tree --family cycle --n 40 --labels reversed --flush radio --broadcast-rounds 50";
    assert!(Folder::new().expect(1, short).0.contains("flush_failed"));
    Folder::new()
        .refuses("run --protocol leader-tree --family cycle --n 9 --label-range n^2", &["label 0", "label_range"]);
    Folder::new().refuses("run --protocol leader-tree --task gather --family random-dag --n 9 --m 20", &["strong"]);
    Folder::new().refuses("run --protocol gather-dag --task gather --family cycle --n 9", &["acyclic"]);
    Folder::new().refuses("run --protocol gather-dag --family cycle --n 9", &["task = \"gather\""]);
}

/// What the node with some label does in a round.
type Script = fn(u64, u64, &mut Radio<()>);

/// Nodes that follow a script for twelve rounds.
struct Scripted {
    script: Script,
    may_broadcast: bool,
}

struct Actor(u64, Script);

impl Automaton for Actor {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        self.1(self.0, round, radio);
        Sleep::No
    }
}

impl Protocol for Scripted {
    fn name(&self) -> &str {
        "scripted"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let script = self.script;
        let make = move |station: harness::Station| Actor(station.label, script);
        let nodes =
            if self.may_broadcast { Channel::broadcasting(setting, 2, make)? } else { Channel::adaptive(2, make) };
        Ok(Plan::new([Phase::new("", 12.into(), [nodes])]))
    }

    fn log2_bound(&self, _: &Setting) -> Result<f64> {
        Ok(0.0)
    }
}

fn broadcast_of_label_2(script: Script, may_broadcast: bool, key: (&str, &str)) -> Result<Row> {
    Simulation::new(Scripted { script, may_broadcast }).task(Task::Broadcast { source: 2 }).key(key.0, key.1).run(&RING)
}

#[test]
fn a_broadcast_takes_its_price_and_its_channel_and_must_fit_into_the_phase() {
    for engine in [("engine", "fast"), ("engine", "reference")] {
        let rounds = |script| broadcast_of_label_2(script, true, engine).unwrap().rounds;
        let fault = |script| broadcast_of_label_2(script, true, engine).unwrap_err().to_string();
        assert_eq!(
            rounds(|label, round, radio| if (label, round) == (2, 7) {
                radio.broadcast(0, ())
            }),
            Some(12)
        );
        assert_eq!(
            rounds(|label, round, radio| if (label, round) == (2, 8) {
                radio.broadcast(0, ())
            }),
            None
        );
        // It carries what its node knew when it began, and the other channel stays free.
        let beside: Script = |label, round, radio| match (label, round) {
            (1, 0 | 5) => radio.broadcast(0, ()),
            (2, 0) => radio.transmit(1, ()),
            _ => {}
        };
        assert_eq!(rounds(beside), Some(10));

        assert!(
            fault(|label, round, radio| if label == round {
                radio.broadcast(1, ())
            })
            .contains("under way")
        );
        assert!(fault(|_, _, radio| radio.broadcast(2, ())).contains("channel 2"));
        let across: Script = |label, _, radio| if label == 4 { radio.broadcast(0, ()) } else { radio.transmit(0, ()) };
        assert!(fault(across).contains("needs it alone"));
        let unprepared = broadcast_of_label_2(|_, _, radio| radio.broadcast(0, ()), false, engine);
        assert!(unprepared.unwrap_err().to_string().contains("Channel::broadcasting"));
    }
    assert!(
        broadcast_of_label_2(|_, _, _| {}, true, ("flush", "none")).unwrap_err().to_string().contains("flush = none")
    );
}

#[test]
fn every_output_marks_the_yardstick_and_none_ranks_it() {
    const MARK: &str = "knows the graph";
    let folder = Folder::with_config("protocol = ['tdma', 'aloha', 'cgr']\nfamily = 'grid'\nn = [16, 36, 64]");
    let graph = "--family grid --n 36";
    assert!(folder.run("sweep study.toml").contains("tdma (knows the graph)"));
    for row in folder.rows(CSV) {
        assert_eq!(row["knows_graph"], (row["protocol"] == "tdma").to_string());
    }
    for command in [
        format!("run --protocol tdma {graph} --trace run.html"),
        format!("run --protocol tdma {graph} --trace run.jsonl"),
        "bounds --protocol tdma --n 36 --delta 4".to_owned(),
        "worst --protocol tdma --n 8 --m 20 --tries 10 --out hard.txt".to_owned(),
    ] {
        assert!(folder.run(&command).contains(MARK), "{command}");
    }
    assert!(folder.read("run.html").contains(MARK) && folder.read("run.jsonl").contains("\"knows_graph\":true"));
    assert_eq!(folder.json(&format!("run --protocol tdma {graph}"))["knows_graph"], true);
    assert!(folder.json(&format!("run --protocol aloha {graph}")).get("knows_graph").is_none());
    assert!(folder.run("list").contains("A yardstick, and no protocol\n  tdma"));

    let ranked = folder.json(&format!("compare {graph} --protocol tdma,aloha,cgr"));
    assert!(
        ranked[2]["protocol"] == "tdma" && ranked[2]["gossip_rounds"].as_u64() < ranked[0]["gossip_rounds"].as_u64()
    );
    let text = folder.run(&format!("compare {graph} --protocol tdma,aloha,cgr"));
    assert!(text.contains("tdma (knows the graph)") && text.contains("Fewest rounds: aloha."), "{text}");
    for flags in ["", "--x protocol"] {
        folder.run(&format!("report {CSV} {flags}"));
        let page = folder.read(&CSV.replace(".csv", ".html"));
        assert!(page.contains("tdma (knows the graph)") && page.contains("aloha is the fastest"), "{flags}");
    }
}

#[test]
fn each_open_problem_has_its_goal_beside_the_times() {
    for (name, slope) in [("labels", "1.2"), ("average-degree", "1.1"), ("gathering", "1.5")] {
        let config = std::fs::read_to_string(project(&format!("configs/open-{name}.toml"))).unwrap();
        let sizes = config.lines().find(|line| line.starts_with("n = ")).unwrap();
        let config = config.replace(sizes, "n = [16, 32, 64]");
        let folder = Folder::swept(&config);
        folder.run(&format!("report {CSV}"));
        let page = folder.read(&CSV.replace(".csv", ".html"));
        assert!(page.contains(">goal ") && page.contains(&format!("has the slope {slope}")), "{name}");

        folder.write("study.toml", config.replace("goal = \"", "goal = \"2*"));
        assert!(folder.expect(0, "sweep study.toml").1.contains("0 to run"), "{name}");
    }
    Folder::new().refuses("run --protocol cgr --family cycle --n 9 --goal n^", &["goal"]);
}

#[test]
fn triplesel_gathers_on_an_acyclic_graph_with_no_flush() {
    let run = |flags: &str| {
        let flags = format!(
            "run --protocol triple-gather --task gather --family dag-hubs --n 60 --m 200 {flags} --format json"
        );
        serde_json::from_slice::<serde_json::Value>(&example("gather", &Folder::new(), &flags).stdout).unwrap()
    };
    let row = run("--energy --explain");
    assert_eq!(row["transmissions"], run("--energy --engine reference")["transmissions"]);
    let channels: Vec<_> =
        row["journey"].as_array().unwrap().iter().map(|hop| hop["channel_name"].to_string()).collect();
    assert!(row["status"] == "ok" && channels.iter().any(|name| name.contains("TripleSel")), "{row}");
}

/// Runs TripleSel once for the senders of one hub, among which each packet has a few holders.
struct SharedPackets;

const PACKETS: u64 = 3;

struct Holder {
    label: u64,
    schedules: [Box<dyn harness::Schedule>; 2],
    heard: std::collections::BTreeSet<u64>,
}

impl Automaton for Holder {
    type Message = u64;

    /// The hub, label 0, speaks only once it has every packet.
    fn act(&mut self, round: u64, radio: &mut Radio<u64>) -> Sleep {
        for (channel, schedule) in self.schedules.iter().enumerate() {
            if if self.label == 0 { self.heard.len() as u64 == PACKETS } else { schedule.transmits(self.label, round) }
            {
                radio.transmit(channel, packet_of(self.label));
            }
        }
        Sleep::No
    }

    fn hear(&mut self, _: u64, channel: usize, packet: &u64) {
        // Packets with a single holder are those that the second channel is for.
        if channel == usize::from(*packet > 0) {
            self.heard.insert(*packet);
        }
    }
}

/// The labels 1 and 2 have a packet each, and all others share one.
fn packet_of(label: u64) -> u64 {
    if label < PACKETS { label } else { 0 }
}

impl Protocol for SharedPackets {
    fn name(&self) -> &str {
        "shared-packets"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let triplesel = TripleSel::new(setting, setting.delta()?, PACKETS.into());
        let nodes = Channel::adaptive(2, move |station| {
            let schedules = triplesel.schedules([packet_of(station.label)]);
            Holder { label: station.label, schedules, heard: Default::default() }
        });
        Ok(Plan::new([Phase::new("", triplesel.length() + 1, [nodes])]))
    }

    fn log2_bound(&self, _: &Setting) -> Result<f64> {
        Ok(0.0)
    }
}

#[test]
fn an_automaton_can_run_triplesel_on_packets_of_its_own() {
    let keys =
        [("protocol", "shared-packets"), ("task", "broadcast"), ("family", "star"), ("n", "33"), ("labels", "given")];
    let row = Harness::new().protocol(SharedPackets).run(&keys, 1).unwrap();
    assert!(row.rounds.is_some_and(|rounds| rounds > PACKETS), "{row:?}");
}
