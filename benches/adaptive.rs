//! Adaptive protocols, as a user writes them: `cargo bench --bench adaptive`.

#[allow(dead_code)]
#[path = "../examples/flood.rs"]
mod flood;
#[allow(dead_code)]
#[path = "../tests/common/turns.rs"]
mod turns;

use std::time::Instant;

use harness::{Harness, Row};

/// The best of a few runs with these `keys`, in seconds, on one thread.
fn time(keys: &str, repeats: usize) -> (f64, Row) {
    let harness = Harness::new().protocol(turns::Turns).protocol(flood::Flood);
    let keys: Vec<_> = keys.split(' ').filter_map(|pair| pair.split_once('=')).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread can be had");
    let run = |_| {
        let started = Instant::now();
        let row = pool.install(|| harness.run(&keys, 1)).expect("the keys are sound");
        (started.elapsed().as_secs_f64(), row)
    };
    (0..repeats).map(run).min_by(|one, other| one.0.total_cmp(&other.0)).expect("it runs at least once")
}

/// The most memory that this process has had so far, where Linux tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kilobytes.trim().parse::<f64>().ok()? * 1024.0)
}

fn main() {
    println!("A Decay broadcast on `geometric`, m = 16n, building the graph included");
    // The peak never falls, so the runs come in the order of their size.
    for (protocol, n) in [("flood", 25_000), ("decay", 100_000), ("flood", 100_000)] {
        let (seconds, row) = time(&format!("protocol={protocol} task=broadcast family=geometric n={n} m=16*n"), 2);
        let (rounds, per_arc) = (row.rounds.unwrap_or(0), peak_bytes().unwrap_or(f64::NAN) / (16.0 * f64::from(n)));
        println!("  {protocol:<8}n = {n:<8}{rounds:>7} rounds{seconds:>8.2} s{per_arc:>6.0} bytes an arc");
    }

    println!("\nRoundRobin on `random`, n = 4,096, m = 4n, against the adaptive one on the reference engine");
    let graph = "family=random n=4096 m=4*n";
    let (reference, expected) = time(&format!("protocol=turns engine=reference {graph}"), 1);
    for (name, keys, repeats) in [
        ("built-in, reference", "protocol=round-robin engine=reference", 1),
        ("adaptive, fast", "protocol=turns", 9),
        ("built-in, fast", "protocol=round-robin", 9),
    ] {
        let (seconds, row) = time(&format!("{keys} {graph}"), repeats);
        assert_eq!(row.gossip_rounds, expected.gossip_rounds);
        println!("  {name:<22}{seconds:>8.3} s{:>9.1}×", reference / seconds);
    }
}
