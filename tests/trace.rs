//! `--trace`, and a replayer that knows only what `docs/traces.md` says.

use std::collections::BTreeSet;

use crate::common::Folder;
use serde_json::Value;

type Rumors = BTreeSet<usize>;

struct Replayer {
    senders: Vec<Vec<usize>>,
    is_half_duplex: bool,
    known: Vec<Rumors>,
    /// What the current frame's node knew when the frame began.
    flush_message: Rumors,
}

fn nodes(list: &Value) -> Vec<usize> {
    list.as_array().into_iter().flatten().map(|node| node.as_u64().unwrap() as usize).collect()
}

impl Replayer {
    fn new(run: &Value, edge_list: &str) -> Self {
        let n = run["n"].as_u64().unwrap() as usize;
        let mut senders = vec![Vec::new(); n];
        for (from, to) in edge_list.lines().map(|line| line.split_once(' ').unwrap()) {
            senders[to.parse::<usize>().unwrap()].push(from.parse().unwrap());
        }
        let known = (0..n).map(|node| Rumors::from([node])).collect();
        Self { senders, is_half_duplex: run["duplex"] == "half", known, flush_message: Rumors::new() }
    }

    /// Each `(sender, receiver)` that is heard on a channel with these transmitters.
    fn heard(&self, transmitters: &[usize]) -> Vec<(usize, usize)> {
        let listeners = (0..self.known.len()).filter(|node| !(self.is_half_duplex && transmitters.contains(node)));
        let lone_sender = |receiver: usize| {
            let on_air: Vec<_> = self.senders[receiver].iter().filter(|sender| transmitters.contains(sender)).collect();
            (on_air.len() == 1).then(|| (*on_air[0], receiver))
        };
        listeners.filter_map(lone_sender).collect()
    }

    fn transmit(&mut self, event: &Value) {
        let before = self.known.clone();
        for channel in event["channels"].as_array().unwrap() {
            for (sender, receiver) in self.heard(&nodes(channel)) {
                self.known[receiver].extend(&before[sender]);
            }
        }
        for (_, receiver) in self.heard(&nodes(&event["relay"])) {
            self.known[receiver].extend(&self.flush_message);
        }
    }

    fn is_done(&self, run: &Value) -> bool {
        let node = |role: &str| run[role].as_u64().unwrap() as usize;
        match run["task"].as_str().unwrap() {
            "broadcast" => self.known.iter().all(|known| known.contains(&node("source"))),
            "gather" => self.known[node("sink")].len() == self.known.len(),
            _ => self.known.iter().all(|known| known.len() == self.known.len()),
        }
    }

    fn rounds(mut self, events: &[Value]) -> Option<u64> {
        for event in events {
            match event["event"].as_str().unwrap() {
                "frame" => self.flush_message = self.known[event["node"].as_u64().unwrap() as usize].clone(),
                "transmit" => self.transmit(event),
                "flush" if events[0]["flush"] == "charged" => {
                    self.known.iter_mut().for_each(|known| known.extend(&self.flush_message));
                }
                _ => {}
            }
            if self.is_done(&events[0]) {
                return Some(event["round"].as_u64().unwrap() + 1);
            }
        }
        None
    }
}

/// The run's row, its events, and the rounds that the replayer finds.
fn replay(folder: &Folder, graph: &str, protocol: &str) -> (Value, Vec<Value>, Option<u64>) {
    folder.run(&format!("graph {graph} --out graph.txt"));
    let row = folder.json(&format!("run {graph} {protocol} --trace run.jsonl"));
    let events: Vec<Value> = folder.read("run.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let rounds = Replayer::new(&events[0], &folder.read("graph.txt")).rounds(&events);
    (row, events, rounds)
}

#[test]
fn another_program_replays_a_trace_to_the_same_gossip_rounds() {
    let cases = [
        ("--family jammed-path --n 48 --m 192", "--protocol sparse"),
        ("--family power-law --n 40 --m 120", "--protocol simple-sparse --duplex half"),
        ("--family necklace --n 40 --delta 4", "--protocol regular"),
        ("--family cycle --n 14", "--protocol cgr --flush radio --pass-scale 0.01"),
        ("--family cycle --n 70", "--protocol bounded-degree --pass-scale 0.3"),
        ("--family grid --n 25", "--protocol randomized"),
        ("--family cycle --n 12 --labels reversed", "--protocol round-robin --label-range 100"),
    ];
    let (mut flush_models, mut has_replay) = (BTreeSet::new(), false);
    for ((graph, protocol), seed) in cases.iter().flat_map(|case| (1..=4).map(move |seed| (case, seed))) {
        let folder = Folder::new();
        let (row, events, replayed) = replay(&folder, &format!("{graph} --seed {seed}"), protocol);
        assert_eq!(replayed, Some(row["gossip_rounds"].as_u64().unwrap()), "{graph} {protocol} seed {seed}");

        let flushes = events.iter().filter(|event| event["event"] == "flush").count();
        assert_eq!(row["flushes"], flushes, "{graph} {protocol} seed {seed}");
        flush_models.extend((flushes > 0).then(|| row["flush"].to_string()));
        has_replay |= events.iter().any(|event| event["replay"] == true);
    }
    assert!(flush_models.len() == 2 && has_replay, "{flush_models:?} {has_replay}");
}

#[test]
fn a_broadcast_and_a_gather_are_replayed_to_their_own_ends() {
    for protocol in [
        "decay --task broadcast --source 7",
        "selective-broadcast --task broadcast",
        "sparse --task broadcast --source 30",
        "sparse --task gather --sink 5",
        "round-robin --task gather --sink 11 --label-range 100",
    ] {
        let graph = "--family power-law --n 40 --m 120";
        let (row, events, replayed) = replay(&Folder::new(), graph, &format!("--protocol {protocol}"));
        let end = events.last().unwrap();
        assert_eq!(replayed, Some(row["rounds"].as_u64().unwrap()), "{protocol}");
        assert_eq!(
            [&end["rounds"], &end["steps"], &end["gossip_rounds"]],
            [&row["rounds"], &row["steps"], &Value::Null]
        );
    }
}

#[test]
fn a_trace_that_cannot_be_made_is_refused_before_the_run() {
    let folder = Folder::new();
    let run = "run --protocol sparse --family cycle --n 9";
    folder.refuses(&format!("{run} --trace run.txt"), &[".jsonl", ".html"]);
    folder.write("file", "");
    folder.refuses(&format!("{run} --trace file/run.html"), &["file"]);
    folder.refuses("run --protocol triplesel --family mmac --n 99 --k 4 --r 2 --trace run.html", &["mmac"]);
}

#[test]
fn a_large_run_gets_a_page_without_the_network() {
    let folder = Folder::new();
    folder.run("run --protocol sparse --family jammed-path --n 2048 --m 8192 --trace run.html");
    let page = folder.read("run.html");
    assert!(page.contains("id=\"no-player\"") && page.contains("The journey of the last rumor"));
}
