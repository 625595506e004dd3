//! Limits hold wherever the time or the memory goes.

use crate::common::Folder;
use harness::{Density, Family, Harness, Node, Request, Result, Rng, Status};

/// Its `build` never returns.
struct Stuck {
    draws: bool,
}

impl Family for Stuck {
    fn name(&self) -> &str {
        "stuck"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.n))
    }

    fn build(&self, _: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        loop {
            if self.draws { _ = rng.unit() } else { std::thread::park() }
        }
    }
}

#[test]
fn a_timeout_stops_a_family_of_ones_own() {
    for draws in [true, false] {
        let keys = [("protocol", "sparse"), ("family", "stuck"), ("n", "8"), ("timeout", "20ms")];
        assert_eq!(Harness::new().family(Stuck { draws }).run(&keys, 1).unwrap().status, Status::Timeout);
    }
}

#[test]
fn a_timeout_stops_the_building_of_a_graph() {
    for graph in ["random-regular --n 2^18 --delta 32", "jammed-path --n 2^20 --m 4*n --delta 9"] {
        let command = format!("run --protocol round-robin --family {graph} --timeout 20ms --memory 64G --format json");
        let row: serde_json::Value = serde_json::from_str(&Folder::new().expect(1, &command).0).unwrap();
        // The deadline is known as soon as the graph is.
        assert_eq!((&row["status"], &row["deadline_rounds"]), (&"timeout".into(), &().into()), "{graph}");
    }
}

#[test]
fn a_timeout_stops_the_filling_of_a_channel() {
    let command = "run --family mmac --n 2^60 --k 2^16 --r k --copies k/2 --timeout 20ms --memory 64G";
    assert!(Folder::new().expect(1, command).1.contains("timeout"));
}

#[test]
fn a_channel_counts_both_lists_of_its_copies() {
    // It takes 189 MiB.
    let command = "run --protocol triplesel --family mmac --n 2^24 --k 2^16 --r 2^15 --copies 2^8 --memory 180MiB";
    Folder::new().refuses(command, &["201.0 MiB of memory"]);
}

#[test]
fn a_refusal_names_the_memory_that_is_enough() {
    let folder = Folder::new();
    for (n, given) in [("2^14", 1), ("2^16", 12), ("2^19", 70)] {
        let command = format!("graph --family star --n {n} --memory");
        let message = folder.expect(2, &format!("{command} {given}MiB")).1;
        let more = message.split_once("raise --memory by ").unwrap().1.split_once("MiB").unwrap().0;
        let enough = given + more.parse::<u64>().unwrap();
        folder.expect(2, &format!("{command} {}MiB", enough - 2));
        folder.run(&format!("{command} {enough}MiB"));
    }
}

const MANY_RUNS: &str = "seeds = 6000\nprotocol = 'round-robin'\nfamily = 'cycle'\nn = 4\n";

#[test]
fn rows_that_the_memory_cannot_hold_are_refused_unless_they_are_sharded() {
    let folder = Folder::with_config(MANY_RUNS);
    for command in ["sweep study.toml --memory 8M", "sweep study.toml --memory 8M --dry-run"] {
        folder.refuses(command, &["6000 runs", "--memory", "--shard"]);
    }
    folder.refuses("slurm study.toml --shards 1 --mem 10", &["6000 runs"]);
    assert!(!folder.path("results").exists());
    folder.run("sweep study.toml --memory 8M --shard 0/20");
}

#[test]
fn a_graph_file_that_the_memory_cannot_hold_is_refused() {
    let folder = Folder::with_config("protocol = 'sparse'\ngraph = 'ring.txt'\n");
    // Few nodes and arcs are left of it, so only reading needs the memory.
    for line in ["1 2\n2 1\n", "a b 0.5\nb a 0.5\n"] {
        folder.write("ring.txt", line.repeat(200_000));
        for command in ["run --protocol sparse --graph ring.txt", "graph --graph ring.txt", "sweep study.toml"] {
            folder.refuses(&format!("{command} --memory 8M"), &["ring.txt", "reading it", "--memory"]);
            folder.run(&format!("{command} --memory 64M"));
        }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::process::{Command, Stdio};

    use super::*;

    /// The exit code and standard error of `harness arguments` under `ulimit limit`.
    fn under(folder: &Folder, limit: &str, arguments: &str) -> (Option<i32>, String) {
        let script = format!("ulimit {limit}; exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_harness")]).current_dir(folder.path("")).output();
        output.map(|output| (output.status.code(), String::from_utf8(output.stderr).unwrap())).unwrap()
    }

    #[test]
    fn what_ulimit_would_abort_is_refused() {
        let folder = Folder::new();
        // A complete graph on 4,000 nodes.
        folder.write("g.g6", format!("~?}}_{}\n", "~".repeat(4000 * 3999 / 12)));
        let large = "run --protocol sparse --family random --n 2^22 --m 4*n";
        for limit in ["-d 60000", "-v 200000"] {
            for arguments in [large, &format!("{large} --memory 64G"), "graph --graph g.g6"] {
                let (code, message) = under(&folder, limit, arguments);
                assert!(code == Some(2) && message.contains("of memory"), "{limit}, {arguments}: {message}");
            }
            assert_eq!(under(&folder, limit, "run --protocol sparse --family cycle --n 100").0, Some(0));
        }
    }

    #[test]
    fn long_texts_in_a_config_count_for_each_point() {
        let (long, sizes) = ("1".repeat(100_000), "n = { from = 4, to = 20003, step = 1 }");
        let many_series = "[[series]]\n".repeat(20_000);
        for (key, rest) in [
            ("name", format!("family = 'cycle'\nname = '{long}'\n{sizes}")),
            ("m", format!("family = 'random'\nm = '{long}'\n{sizes}")),
            ("name", format!("family = 'cycle'\nn = 4\nname = '{long}'\n{many_series}")),
        ] {
            let folder = Folder::with_config(&format!("protocol = 'sparse'\n{rest}"));
            for (limit, flags) in [("-v 1000000", ""), ("-v 1000000", "--dry-run"), ("-c 0", "--memory 100M")] {
                let (code, message) = under(&folder, limit, &format!("sweep study.toml {flags}"));
                assert!(code == Some(2) && message.contains(&format!("shorten `{key}`")), "{flags}: {message}");
            }
        }
    }

    #[test]
    fn neither_an_export_nor_the_file_that_it_replaces_is_held_in_memory() {
        let folder = Folder::new();
        for n in [20_000u64, 20_001] {
            let (code, message) = under(&folder, "-d 60000", &format!("graph --family cycle --n {n} --out g.d6"));
            assert_eq!(code, Some(0), "{message}");
        }
        let size = |name| folder.path(name).metadata().unwrap().len();
        assert_eq!((size("g.d6.1.bak"), size("g.d6")), (66_666_673, 66_673_340));
    }

    #[test]
    fn a_timeout_stops_the_reading_of_a_file() {
        let folder = Folder::with_config("protocol = 'sparse'\ngraph = '/dev/stdin'\ntimeout = '20ms'\n");
        for (arguments, code) in
            [("run --protocol sparse --graph /dev/stdin --timeout 20ms", 1), ("sweep study.toml", 2)]
        {
            let mut child = folder.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            let _never_closed = child.stdin.take();
            let output = child.wait_with_output().unwrap();
            assert_eq!(output.status.code(), Some(code));
            assert!(String::from_utf8(output.stderr).unwrap().contains("the timeout passed while /dev/stdin was read"));
        }
    }
}
