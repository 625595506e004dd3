//! A program that named its protocol or family before the harness had one of that name keeps its own.

use harness::protocols::RoundRobin;
use harness::{Density, Family, Harness, Node, Plan, Protocol, Request, Result, Rng, Setting};

/// RoundRobin, or a directed cycle, under another name.
struct Named(&'static str);

impl Protocol for Named {
    fn name(&self) -> &str {
        self.0
    }

    fn summary(&self) -> &str {
        "RoundRobin"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        RoundRobin.plan(setting)
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        RoundRobin.log2_bound(setting)
    }
}

impl Family for Named {
    fn name(&self) -> &str {
        self.0
    }

    fn summary(&self) -> &str {
        "A directed cycle"
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Ok((request.n, request.n))
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        (0..request.n as Node).map(|node| (node, (node + 1) % request.n as Node)).collect()
    }
}

fn rounds(harness: Harness, protocol: &str, family: &str) -> Result<Option<u64>> {
    let keys = [("protocol", protocol), ("family", family), ("n", "10"), ("labels", "reversed")];
    harness.run(&keys, 1).map(|row| row.gossip_rounds)
}

#[test]
fn it_hides_a_built_in_that_came_after_the_first_version() {
    for name in ["decay", "Selective-Broadcast", "all"] {
        assert_eq!(rounds(Harness::new().protocol(Named(name)), name, "cycle"), Ok(Some(82)), "{name}");
    }
    for name in ["path", "tree", "GNP", "jammed-layers", "deep-path", "hardest", "all"] {
        assert_eq!(rounds(Harness::new().family(Named(name)), "round-robin", name), Ok(Some(82)), "{name}");
    }
}

#[test]
fn a_name_of_the_first_version_or_one_used_twice_is_refused() {
    for harness in [
        Harness::new().protocol(Named("sparse")),
        Harness::new().family(Named("hub-path")),
        Harness::new().family(Named("tree")).family(Named("tree")),
    ] {
        assert!(rounds(harness, "round-robin", "cycle").unwrap_err().to_string().contains("is taken"));
    }
}
