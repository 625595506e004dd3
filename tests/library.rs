//! The library as another program calls it: results as values, an observer, cancelling, fingerprints and errors.

use std::error::Error as _;
use std::sync::{Arc, Mutex};

use harness::protocols::RoundRobin;
use harness::{
    Automaton, Cancel, Channel, Density, Error, Event, Family, Harness, Key, Node, Phase, Plan, Protocol, Radio,
    Request, Result, Rng, Row, Schedule, Setting, Simulation, Sleep, Status, WorstOptions,
};

use crate::common::Folder;

const RING: [(Node, Node); 3] = [(0, 1), (1, 2), (2, 0)];

/// A protocol called `mine`, with any plan.
struct Mine<F> {
    plan: F,
    fingerprint: Option<&'static str>,
}

fn mine<F: Fn(&Setting) -> Result<Plan>>(plan: F) -> Mine<F> {
    Mine { plan, fingerprint: None }
}

const KEYS: [Key; 4] = [
    Key::formula("size", ""),
    Key::real("rate", 0.5, ""),
    Key::choice("mode", &["one", "two"], ""),
    Key::switch("eager", true, ""),
];

impl<F: Fn(&Setting) -> Result<Plan> + Send + Sync> Protocol for Mine<F> {
    fn name(&self) -> &str {
        "mine"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn keys(&self) -> &[Key] {
        &KEYS
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        (self.plan)(setting)
    }

    fn log2_bound(&self, _: &Setting) -> Result<f64> {
        Ok(1.0)
    }

    fn fingerprint(&self) -> Option<String> {
        self.fingerprint.map(str::to_owned)
    }
}

/// A family called `own`, with any arcs on 3 nodes.
struct Own<F> {
    build: F,
    fingerprint: &'static str,
}

impl<F: Fn(&mut Rng) -> Vec<(Node, Node)> + Send + Sync> Family for Own<F> {
    fn name(&self) -> &str {
        "own"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn size(&self, _: &Request) -> Result<(usize, usize)> {
        Ok((3, 3))
    }

    fn build(&self, _: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        (self.build)(rng)
    }

    fn fingerprint(&self) -> Option<String> {
        Some(self.fingerprint.to_owned())
    }
}

/// A node that does the same in every round, and never transmits.
struct Restless<F>(F);

impl<F: Fn() + Send + 'static> Automaton for Restless<F> {
    type Message = ();

    fn act(&mut self, round: u64, _: &mut Radio<()>) -> Sleep {
        (self.0)();
        Sleep::Until(round + 1)
    }
}

fn endless_plan(act: impl Fn() + Clone + Send + Sync + 'static) -> Result<Plan> {
    Ok(Plan::new([Phase::new("endless", (1u64 << 60).into(), [Channel::adaptive(1, move |_| Restless(act.clone()))])]))
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<Event>>>);

impl Log {
    fn observing(&self, harness: Harness) -> Harness {
        let log = self.clone();
        harness.observer(move |event| log.0.lock().unwrap().push(event))
    }

    fn take<T>(&self, wanted: impl Fn(Event) -> Option<T>) -> Vec<T> {
        self.0.lock().unwrap().iter().cloned().filter_map(wanted).collect()
    }

    fn rows(&self) -> Vec<Row> {
        self.take(|event| if let Event::Row(row) = event { Some(*row) } else { None })
    }

    fn warnings(&self) -> Vec<String> {
        self.take(|event| if let Event::Warning(text) = event { Some(text) } else { None })
    }

    fn progress(&self) -> Vec<(u64, Option<u64>)> {
        self.take(|event| if let Event::Progress(it) = event { Some((it.done, it.total)) } else { None })
    }
}

/// The results of a sweep of `config` in `folder`, and how many rows it had to add.
fn sweep(harness: Harness, folder: &Folder, config: &str) -> Result<(Vec<Row>, usize)> {
    let log = Log::default();
    folder.write("study.toml", config);
    let results = log.observing(harness).sweep(folder.path("study.toml"), folder.path("results/study.csv"))?;
    Ok((results.rows, log.rows().len()))
}

#[test]
fn a_sweep_gives_rows_and_progress_and_shares_its_stored_runs_with_the_command() {
    let config =
        |sizes: &str| format!("protocol = 'round-robin'\nfamily = 'cycle'\nlabels = 'reversed'\nn = {sizes}\n");
    let folder = Folder::new();
    folder.write("study.toml", config("[10]"));
    folder.run("sweep study.toml");

    let log = Log::default();
    folder.write("study.toml", config("[10, 20, 30]"));
    let results =
        log.observing(Harness::new()).sweep(folder.path("study.toml"), folder.path("results/study.csv")).unwrap();
    let times: Vec<_> = results.rows.iter().map(|row| row.rounds).collect();
    assert_eq!(times, [10, 20, 30].map(|n: u64| Some((n - 1).pow(2) + 1)));
    assert!(results.failures.is_empty());
    let mut added = log.rows();
    added.sort_by_key(|row| row.n);
    assert_eq!(added, results.rows[1..]);
    assert_eq!(log.progress().last(), Some(&(2, Some(2))));

    let csv = folder.read("results/study.csv");
    assert!(folder.expect(0, "sweep study.toml").1.contains("3 runs done, 0 to run"));
    assert_eq!(folder.read("results/study.csv"), csv);
}

#[test]
fn a_comparison_ranks_its_rows_and_lists_its_failures() {
    let log = Log::default();
    let harness =
        log.observing(Harness::new().protocol(mine(|_| Ok(Plan::new([Phase::new("silence", 5u64.into(), [])])))));
    let keys = [("protocol", "mine,round-robin,sparse"), ("family", "random"), ("n", "600"), ("m", "3*n")];
    let results = harness.compare(&keys, 3).unwrap();
    let ranking: Vec<_> = results.rows.iter().map(|row| &*row.protocol).collect();
    assert_eq!(ranking, ["sparse", "round-robin", "mine"]);
    assert_eq!(results.rows[0], Harness::new().run(&[&keys[1..], &[("protocol", "sparse")]].concat(), 3).unwrap());
    assert_eq!(results.failures, ["mine: incomplete"]);
    assert_eq!((log.rows().len(), log.progress().last()), (3, Some(&(3, Some(3)))));
}

#[test]
fn a_search_gives_the_graph_and_the_row_that_the_command_does() {
    let log = Log::default();
    let keys = [("protocol", "round-robin"), ("n", "4")];
    let found = log.observing(Harness::new()).worst(&keys, WorstOptions::default().exhaustive()).unwrap();
    let printed = Folder::new().json("worst --protocol round-robin --n 4 --exhaustive");
    assert_eq!(found.row.rounds, printed["gossip_rounds"].as_u64());
    assert_eq!(Some(found.graphs_tried), printed["graphs_tried"].as_u64());
    assert_eq!(Simulation::new(RoundRobin).run(&found.arcs).unwrap().rounds, found.row.rounds);
    assert!(log.progress()[0].1 >= Some(found.graphs_tried));
}

#[test]
fn each_call_warns_its_own_observer_once() {
    let keys = [("protocol", "randomized"), ("n", "8"), ("m", "16")];
    for _ in 0..2 {
        let log = Log::default();
        log.observing(Harness::new()).worst(&keys, WorstOptions::default().tries(4)).unwrap();
        let config = "protocol = 'randomized'\nfamily = 'hardest'\nn = [8, 9]\nm = 16\n";
        let folder = Folder::new();
        folder.write("study.toml", config);
        log.observing(Harness::new()).sweep(folder.path("study.toml"), folder.path("study.csv")).unwrap();
        let warnings = log.warnings();
        assert_eq!(warnings.len(), 2, "{warnings:?}");
        assert!(warnings.iter().all(|warning| warning.starts_with("the graph has seen the coins of randomized")));
    }
}

#[test]
fn cancelling_ends_every_call_that_would_never_end() {
    let cancelled_from_within = || {
        let cancel = Cancel::new();
        let (by_node, by_family) = (cancel.clone(), cancel.clone());
        let protocol = mine(move |_| {
            let cancel = by_node.clone();
            endless_plan(move || cancel.cancel())
        });
        let build = move |rng: &mut Rng| {
            by_family.cancel();
            std::iter::repeat_with(|| rng.unit()).filter(|&unit| unit > 2.0).map(|_| (0, 1)).collect()
        };
        Harness::new().protocol(protocol).family(Own { build, fingerprint: "" }).cancel_with(&cancel)
    };
    let on_cycle = [("protocol", "mine"), ("n", "3"), ("family", "cycle")];
    let on_own = [("protocol", "sparse"), ("n", "3"), ("family", "own")];
    for keys in [on_cycle, on_own] {
        assert_eq!(cancelled_from_within().run(&keys, 1), Err(Error::Interrupted));
        assert_eq!(cancelled_from_within().compare(&keys, 1), Err(Error::Interrupted));
    }
    let options = WorstOptions::default();
    for options in [options, options.exhaustive(), options.smallest()] {
        assert_eq!(cancelled_from_within().worst(&on_cycle[..2], options), Err(Error::Interrupted));
    }
}

#[test]
fn a_cancelled_sweep_keeps_its_finished_runs_and_none_of_the_others() {
    let config = "protocol = 'mine'\nfamily = 'cycle'\nn = [3, 4]\n";
    let folder = Folder::new();
    folder.write("study.toml", config);
    let plan =
        |setting: &Setting| if setting.n == 3u64.into() { RoundRobin.plan(setting) } else { endless_plan(|| {}) };
    let cancel = Cancel::new();
    let harness = Harness::new().protocol(Mine { plan, fingerprint: Some("1") }).threads(2).cancel_with(&cancel);
    let harness = harness.observer(move |event| {
        if let Event::Row(_) = event {
            cancel.cancel();
        }
    });
    assert_eq!(harness.sweep(folder.path("study.toml"), folder.path("results/study.csv")), Err(Error::Interrupted));

    let mended = Mine { plan: |setting: &Setting| RoundRobin.plan(setting), fingerprint: Some("1") };
    let (rows, added) = sweep(Harness::new().protocol(mended), &folder, config).unwrap();
    assert_eq!((rows.iter().map(|row| row.status).collect::<Vec<_>>(), added), (vec![Status::Ok; 2], 1));
}

#[test]
fn stored_runs_are_resumed_only_under_the_same_fingerprints() {
    let folder = Folder::new();
    let added = |of_protocol, of_family| {
        let protocol = Mine { plan: |setting: &Setting| RoundRobin.plan(setting), fingerprint: of_protocol };
        let family = Own { build: |_: &mut Rng| RING.to_vec(), fingerprint: of_family };
        let harness = Harness::new().protocol(protocol).family(family);
        sweep(harness, &folder, "protocol = 'mine'\nfamily = 'own'\nn = 3\n").unwrap().1
    };
    let versions =
        [(Some("a"), "b"), (Some("a"), "b"), (Some("a2"), "b"), (Some("a"), "b2"), (Some("ab"), ""), (None, "b")];
    assert_eq!(versions.map(|(of_protocol, of_family)| added(of_protocol, of_family)), [1, 0, 1, 1, 1, 1]);
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("my own fault")]
struct OwnFault;

struct FailingSchedule;

impl Schedule for FailingSchedule {
    fn transmits(&self, _: u64, _: u64) -> bool {
        Error::caused_by(OwnFault).raise()
    }
}

#[test]
fn an_error_of_any_callback_comes_back_itself() {
    let plans: [fn(&Setting) -> Result<Plan>; 3] = [
        |_| Err(Error::caused_by(OwnFault)),
        |_| endless_plan(|| Error::caused_by(OwnFault).raise()),
        |_| Ok(Plan::new([Phase::new("failing", 100u64.into(), [Channel::new(FailingSchedule)])])),
    ];
    let mut errors = Vec::new();
    for plan in plans {
        for engine in ["fast", "reference"] {
            errors.push(Simulation::new(mine(plan)).key("engine", engine).run(&RING).unwrap_err());
        }
    }
    let family = Own { build: |_: &mut Rng| Error::caused_by(OwnFault).raise(), fingerprint: "" };
    let keys = [("protocol", "sparse"), ("family", "own"), ("n", "3"), ("timeout", "1h")];
    errors.push(Harness::new().family(family).run(&keys, 1).unwrap_err());
    for error in errors {
        assert!(error.to_string().ends_with("my own fault"), "{error}");
        assert_eq!(error.source().and_then(|source| source.downcast_ref()), Some(&OwnFault), "{error:?}");
    }
}

#[test]
fn every_entry_point_fills_in_rounds_and_steps() {
    let row = Harness::new().run(&[("protocol", "sparse"), ("family", "cycle"), ("n", "9")], 1).unwrap();
    assert!(row.rounds.is_some() && row.task.is_none());
    assert_eq!((row.rounds, row.steps), (row.gossip_rounds, row.gossip_steps));
}

#[test]
fn a_key_that_is_read_as_another_kind_is_an_error() {
    for (place, key) in KEYS.into_iter().enumerate() {
        for (way, method) in ["whole", "real", "choice", "switch"].into_iter().enumerate() {
            let protocol = mine(move |setting| {
                match method {
                    "whole" => _ = setting.keys.whole(&key)?,
                    "real" => _ = setting.keys.real(&key),
                    "choice" => _ = setting.keys.choice(&key),
                    _ => _ = setting.keys.switch(&key),
                }
                RoundRobin.plan(setting)
            });
            match Simulation::new(protocol).run(&RING) {
                Ok(_) => assert_eq!(place, way),
                Err(error) => {
                    assert!(place != way && error.to_string().contains(&format!("is read with `Values::{method}`")));
                }
            }
        }
    }
}

/// A ring with a chord from node 0 for each unit of the seed.
struct Chords;

impl Family for Chords {
    fn name(&self) -> &str {
        "chords"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn has_varying_arcs(&self) -> bool {
        true
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.n))
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n as Node;
        (0..n).map(|node| (node, (node + 1) % n)).chain((0..request.seed as Node).map(|chord| (0, chord + 2))).collect()
    }
}

#[test]
fn a_family_may_vary_its_arcs_with_the_seed_of_the_graph() {
    let harness = Harness::new().family(Chords);
    let keys = [("protocol", "sparse"), ("family", "chords"), ("n", "10"), ("graph_seed", "5")];
    assert_eq!(harness.run(&keys[..3], 3).unwrap().m, Some(13));
    assert_eq!(harness.run(&keys, 3).unwrap().m, Some(15));
}

#[test]
fn a_callback_that_stops_at_the_deadline_of_its_run_gives_a_timeout_and_spares_the_others() {
    let until_stopped = || {
        let deadline = harness::embedding::Deadline::of_current_run();
        while !deadline.has_passed() {
            std::thread::yield_now();
        }
        Error::Interrupted.raise()
    };
    let harness = Harness::new().protocol(mine(move |_| endless_plan(until_stopped))).threads(2);
    let config =
        "family = 'cycle'\nn = 8\n[[series]]\nprotocol = 'mine'\ntimeout = 0.05\n[[series]]\nprotocol = 'grx'\n";
    let (rows, _) = sweep(harness, &Folder::new(), config).unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.status)), [Status::Timeout, Status::Ok]);
}
