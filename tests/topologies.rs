//! The graphs that a problem is posed on, and coins that stay hidden from them.

use crate::common::Folder;
use harness::protocols::RoundRobin;
use harness::{Harness, Key, Plan, Protocol, Result, Setting, Simulation, Task, Topology};

const GATHER: &str = "--protocol round-robin --task gather";

#[test]
fn the_exhaustive_search_tries_every_graph_of_the_topology() {
    let folder = Folder::new();
    let counts = [
        ("", 32, 2432),
        ("--topology acyclic", 5, 79),
        ("--topology undirected", 4, 38),
        ("--topology strong", 18, 1606),
    ];
    for (topology, on_three, on_four) in counts {
        for task in [GATHER, "--protocol decay --task broadcast --source 2"] {
            let tried =
                |n| folder.json(&format!("worst {task} {topology} --n {n} --exhaustive"))["graphs_tried"].clone();
            assert_eq!([tried(3), tried(4)], [on_three, on_four], "{task} {topology}");
        }
    }
    let flushing = "worst --protocol cgr --task gather --n 4 --exhaustive";
    assert_eq!(folder.json(flushing)["graphs_tried"], 1606);
    assert_eq!(folder.json(&format!("{flushing} --flush none"))["graphs_tried"], 2432);
}

#[test]
fn hardest_and_the_search_keep_to_the_topology_and_a_winner_can_be_run_again() {
    let folder = Folder::new();
    for (topology, m, field) in [
        ("acyclic", 29, "acyclic"),
        ("acyclic", 90, "acyclic"),
        ("undirected", 90, "undirected"),
        ("strong", 45, "strongly_connected"),
    ] {
        for task in [
            "--protocol selector --task gather --sink 7",
            "--protocol selective-broadcast --task broadcast --source 29",
        ] {
            let keys = format!("{task} --n 30 --m {m}");
            let hardest = folder.json(&format!("run {keys} --family hardest --topology {topology}"));
            let again = folder.json(&format!("run {keys} --params '{}'", hardest["construction"].as_str().unwrap()));
            assert_eq!(again["rounds"], hardest["rounds"]);
            let widest = folder.json(&format!("run {keys} --family hardest"));
            assert!(widest["rounds"].as_u64() >= hardest["rounds"].as_u64(), "{widest} {hardest}");

            let found = folder.json(&format!("worst {keys} --topology {topology} --tries 300 --out found.txt"));
            assert!(
                found["rounds"].as_u64() >= hardest["rounds"].as_u64() && found["graphs_tried"].as_u64() > Some(300)
            );
            let (_, task) = task.split_once(" --task").unwrap();
            let graph = folder.json(&format!("graph --graph found.txt --task{task}"));
            assert!(graph[field] == true && graph["m"] == m, "{keys}: {graph}");
        }
    }
    // The falling path: n rounds for the first hop, and n − 1 for each other.
    assert_eq!(folder.json(&format!("run {GATHER} --family hardest --n 30 --m n-1"))["rounds"], 30 + 28 * 29);
}

#[test]
fn an_impossible_topology_is_refused_with_its_cause() {
    let folder = Folder::new();
    let hardest = "run --family hardest --n 20";
    for (arguments, cause) in [
        (format!("{hardest} --protocol round-robin --m 40 --topology acyclic"), "gossip needs strong connectivity"),
        (format!("{hardest} --protocol round-robin --m 19"), "needs at least n arcs"),
        (format!("{hardest} --protocol sparse --task gather --m 40 --topology acyclic"), "sparse flushes"),
        (format!("{hardest} --protocol sparse --task gather --m 19"), "strongly connected graphs have from n"),
        (format!("{hardest} {GATHER} --m 18"), "below n − 1"),
        (format!("{hardest} {GATHER} --m 41 --topology undirected"), "an even number of arcs"),
        (format!("{hardest} {GATHER} --m 191 --topology acyclic"), "n(n−1)/2"),
        (format!("{hardest} {GATHER} --delta 3 --topology acyclic"), "no acyclic graph is regular"),
        (format!("{hardest} {GATHER} --m 40 --topology acylic"), "did you mean `acyclic`"),
        (format!("run {GATHER} --family random --n 20 --m 40 --topology acyclic"), "`topology` has no effect"),
        ("run --protocol round-robin --family random-dag --n 20 --m 40".to_owned(), "set task ="),
        ("run --protocol cgr --task gather --family random-dag --n 20 --m 40".to_owned(), "cgr flushes"),
        ("run --protocol cgr --family complete --n 20 --m 40 --padding hubs".to_owned(), "before it is padded"),
        (
            format!("run {GATHER} --family complete --n 40000 --m 2*n --padding hubs --topology acyclic"),
            "before it is padded",
        ),
        ("worst --protocol sparse --n 8 --params family=cycle".to_owned(), "`family` has no effect"),
    ] {
        folder.refuses(&arguments, &[cause]);
    }
}

#[test]
fn a_search_starts_from_a_graph_of_ones_own() {
    let folder = Folder::new();
    folder.run("graph --family random --n 30 --m 90 --out own.graphml");
    let rounds = |arguments: &str| folder.json(arguments)["gossip_rounds"].as_u64().unwrap();
    let own = rounds("run --protocol sparse --graph own.graphml");
    assert_eq!(rounds("worst --protocol sparse --graph own.graphml --tries 0"), own);
    assert!(rounds("worst --protocol sparse --graph own.graphml --m 90 --tries 400 --out found.txt") > own);
    assert_eq!(folder.json("graph --graph found.txt")["m"], 90);

    folder.refuses("worst --protocol sparse --graph own.graphml --m 80", &["has m = 90, not 80"]);
    folder.refuses("worst --protocol sparse --graph own.graphml --topology undirected", &["is not undirected"]);
    folder.refuses("worst --protocol sparse --graph own.graphml --exhaustive", &["give --n instead"]);
}

/// RoundRobin for some graphs alone, with keys that the harness has too.
struct Choosy(Topology, &'static [Key]);

impl Protocol for Choosy {
    fn name(&self) -> &str {
        "choosy"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn keys(&self) -> &[Key] {
        self.1
    }

    fn topology(&self) -> Topology {
        self.0
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        RoundRobin.plan(setting)
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        RoundRobin.log2_bound(setting)
    }
}

#[test]
fn a_protocol_meets_only_the_topology_that_it_needs() {
    let run = |topology, family, task| {
        let keys = [("protocol", "choosy"), ("family", family), ("task", task), ("n", "12"), ("m", "24")];
        Harness::new().protocol(Choosy(topology, &[])).run(&keys, 1).map_err(|error| error.to_string())
    };
    let on_dags = run(Topology::Acyclic, "hardest", "gather").unwrap();
    assert!(on_dags.rounds < Some(12 + 10 * 11) && on_dags.deadline_rounds == Some(132), "{on_dags:?}");
    assert!(run(Topology::Undirected, "hardest", "gossip").unwrap().construction.unwrap().contains("undirected"));
    assert!(run(Topology::Undirected, "geometric", "gossip").is_ok());
    for (topology, family, task) in [
        (Topology::Acyclic, "random", "gather"),
        (Topology::Acyclic, "hardest", "gossip"),
        (Topology::Undirected, "random", "gossip"),
    ] {
        assert!(run(topology, family, task).unwrap_err().contains(&format!("is meant for {topology} graphs")));
    }
    let on_a_ring =
        Simulation::new(Choosy(Topology::Acyclic, &[])).task(Task::Gather { sink: 0 }).run(&[(0, 1), (1, 0)]);
    assert!(on_a_ring.unwrap_err().to_string().contains("meant for acyclic graphs, and this one is not"));
}

#[test]
fn a_users_keys_keep_their_meaning_where_the_harness_has_one_of_the_name() {
    const OWN: [Key; 3] =
        [Key::real("topology", 1.0, ""), Key::real("graph_seed", 1.0, ""), Key::real("padding", 1.0, "")];
    for (family, rounds) in [("hardest", 82), ("cycle", 82)] {
        let own = [("topology", "0.5"), ("graph_seed", "0.5"), ("padding", "0.5")];
        let size = if family == "cycle" { ("labels", "reversed") } else { ("m", "10") };
        let keys = [&[("protocol", "choosy"), ("family", family), ("n", "10"), size], &own[..]].concat();
        assert_eq!(
            Harness::new().protocol(Choosy(Topology::Any, &OWN)).run(&keys, 1).unwrap().gossip_rounds,
            Some(rounds)
        );
    }
}

#[test]
fn a_graph_seed_gives_the_graph_and_its_labels_and_the_seed_only_the_coins() {
    let folder = Folder::new();
    for family in ["random", "deep-path", "hardest"] {
        let graph = format!("--family {family} --n 40 --m 120 --label-range n^2");
        let run = |protocol: &str, seeds: &str| folder.json(&format!("run --protocol {protocol} {graph} {seeds}"));
        let [own, apart] =
            ["--seed 7", "--graph-seed 7 --seed 2"].map(|seeds| run("sparse", seeds)["gossip_rounds"].clone());
        assert_eq!(own, apart, "{family}");

        let built = if family == "random" {
            "--family random --n 40 --m 120".to_owned()
        } else {
            format!("{graph} --against randomized")
        };
        folder.run(&format!("graph {built} --graph-seed 7 --seed 3 --out graph.txt"));
        let times = [1, 2].map(|seed| {
            let time = run("randomized", &format!("--graph-seed 7 --seed {seed}"))["gossip_rounds"].clone();
            let on_file =
                format!("run --protocol randomized --graph graph.txt --label-range n^2 --graph-seed 7 --seed {seed}");
            assert_eq!(folder.json(&on_file)["gossip_rounds"], time, "{family}");
            time
        });
        assert_ne!(times[0], times[1]);
    }
    assert_eq!(
        folder.json("run --protocol cgr --family cycle --n 9 --graph-seed 18446744073709551615")["params"],
        "graph_seed=18446744073709551615"
    );
    folder.refuses("run --protocol cgr --family cycle --n 9 --graph-seed -1", &["graph_seed", "whole number"]);
}

#[test]
fn a_graph_that_has_seen_the_coins_gets_a_warning() {
    let is_warned = |keys: &str| {
        let folder =
            Folder::with_config(&format!("[[series]]\nn = 20\nm = 40\nseeds = 2\n{}", keys.replace(", ", "\n")));
        let in_sweep =
            folder.expect(0, "sweep study.toml --out out.csv").1.contains("has seen the coins of randomized");
        folder.run("report out.csv");
        assert_eq!(folder.read("out.html").contains("has seen the coins"), in_sweep, "{keys}");
        in_sweep
    };
    assert!(is_warned("protocol = 'randomized', family = 'hardest'"));
    assert!(is_warned("protocol = 'randomized', family = 'deep-path', graph_seed = 2"));
    assert!(!is_warned("protocol = 'randomized', family = 'hardest', graph_seed = 0"));
    assert!(!is_warned("protocol = 'randomized', family = 'random'"));
    assert!(!is_warned("protocol = 'sparse', family = 'hardest'"));

    let folder = Folder::new();
    for command in ["run --family hardest", "worst --tries 20"] {
        let said = |more| folder.expect(0, &format!("{command} --protocol randomized --n 20 --m 40 {more}")).1;
        assert!(said("").contains("has seen the coins") && !said("--graph-seed 0").contains("has seen the coins"));
    }
}

#[test]
fn the_channels_that_were_not_jammed_are_named_with_every_number() {
    let folder =
        Folder::with_config("[[series]]\nprotocol = ['grx', 'cgr']\nfamily = 'hardest'\nn = [30, 60]\nm = '2*n'");
    let graph = "--family hardest --n 30 --m 60";
    for arguments in [
        "sweep study.toml --out out.csv".to_owned(),
        format!("run --protocol grx {graph}"),
        format!("compare --protocol cgr --against grx {graph}"),
        "worst --protocol grx --n 30 --m 60 --tries 9".to_owned(),
    ] {
        assert!(
            folder.run(&arguments).contains("could not jam some channels of grx (permutation selector),"),
            "{arguments}"
        );
    }
    let cells: Vec<_> = folder.rows("out.csv").iter().map(|row| row["unjammed"].clone()).collect();
    assert_eq!(cells, ["permutation selector", "permutation selector", "", ""]);
    assert_eq!(folder.json(&format!("graph --against grx {graph}"))["unjammed"], "permutation selector");
    folder.run("report out.csv");
    assert!(folder.read("out.html").contains("could not jam some channels of grx"));
}
