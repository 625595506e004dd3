//! The report on a point with many seeds: quantiles, shares with their intervals, and the distribution.

use serde_json::Value;

use crate::common::Folder;

/// Runs of `aloha` with these times, under a `deadline` that may be empty. One with no time did not finish.
fn with_times(times: impl IntoIterator<Item = Option<u64>>, deadline: &str) -> Folder {
    let line = |(seed, time): (usize, Option<u64>)| {
        format!("aloha,star,9,{seed},{},{deadline}\n", time.map(|time| time.to_string()).unwrap_or_default())
    };
    let folder = Folder::new();
    let lines: String = times.into_iter().enumerate().map(line).collect();
    folder.write("r.csv", format!("protocol,family,n,seed,gossip_rounds,deadline_rounds\n{lines}"));
    folder
}

#[test]
fn quantiles_and_shares_count_the_runs_that_did_not_finish() {
    let folder = with_times((1..=20).map(|time| (time <= 18).then_some(10 * time)), "70");
    let findings = folder.run("report r.csv --export paper");
    let expected = "of 20 runs of aloha, 18 finished (90%; 95% interval 68.3–98.8%) and 7 met the deadline (35%; 95% \
                    interval 15.3–59.3%). Half stay within 100 rounds, 90% within 180.\n";
    assert!(findings.contains(expected), "{findings}");
    assert_eq!(
        folder.read("paper/time-quantiles.csv"),
        "n,runs,least,50%,90%,most,% finished,finished low,finished high,% by deadline,deadline low,deadline high\n\
         9,20,10,100,180,,90,68.3,98.8,35,15.3,59.3\n"
    );
    let data: Value = serde_json::from_str(&folder.run("report r.csv --figure-data")).unwrap();
    let curve = &data["seeds"][0]["curves"][0];
    let corners = curve["points"].as_array().unwrap();
    assert_eq!((&curve["joining"], corners.len()), (&"stairs".into(), 18));
    assert_eq!([&corners[17][0], &corners[17][2]], [180.0, 0.9]);
    assert!(
        folder.read("r.html").contains("<header>")
            && folder.read("paper/time-distribution-star-n-9.svg").contains("75%")
    );
}

#[test]
fn the_quantile_of_99_percent_needs_a_hundred_seeds_and_one_failure_never_rounds_away() {
    let folder = with_times((1..=5000).map(|time| (time < 5000).then_some(time)), "");
    folder.run("report r.csv --export paper");
    let row = &folder.rows("paper/time-quantiles.csv")[0];
    assert_eq!([&row["99%"], &row["% finished"]], ["4950", "99.9"]);
    assert!(!row.contains_key("% by deadline"));
}

#[test]
fn a_few_seeds_or_copies_of_one_run_get_no_distribution() {
    for times in [(1..=9).collect::<Vec<u64>>(), vec![7; 50]] {
        let folder = with_times(times.into_iter().map(Some), "");
        assert!(
            !folder.run("report r.csv").contains("interval") && !folder.read("r.html").contains("Spread over seeds")
        );
    }
}
