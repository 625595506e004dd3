//! Studies of many graph files: `graph_stats`, and the report by network, against any column, and in steps or energy.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::Folder;
use crate::output::CSV;

const HEADER: &str = "protocol,family,flush,seed,params,n,m,delta,gossip_rounds,gossip_steps,flushes,transmissions\n";

/// Each run is a protocol, a graph file with any further keys, and its rounds and steps.
fn with_results(runs: &[(&str, &str, u64, u64)]) -> Folder {
    let line = |(protocol, graph, rounds, steps): &(&str, &str, u64, u64)| {
        let flushes = u64::from(*protocol == "sparse");
        format!("{protocol},file,charged,1,graph={graph},9,20,3,{rounds},{steps},{flushes},{}\n", 2 * rounds)
    };
    let folder = Folder::new();
    folder.write("r.csv", HEADER.to_owned() + &runs.iter().map(line).collect::<String>());
    folder
}

fn figures(folder: &Folder, arguments: &str) -> Vec<Value> {
    let data: Value = serde_json::from_str(&folder.run(&format!("report {arguments} --figure-data"))).unwrap();
    data["time"].as_array().unwrap().clone()
}

#[test]
fn two_commands_take_a_folder_of_networks_to_a_ranking_and_a_figure() {
    let folder = Folder::new();
    folder.run("init");
    folder.run("sweep configs/networks.toml");
    let findings = folder.run("report results/networks.csv --export paper");

    let mut times: BTreeMap<(String, String), Vec<f64>> = BTreeMap::new();
    for row in folder.rows("results/networks.csv").iter().filter(|row| row["protocol"] != "tdma") {
        let network = row["series"].split('.').next().unwrap().to_owned();
        times.entry((network, row["protocol"].clone())).or_default().push(row["gossip_rounds"].parse().unwrap());
    }
    times.values_mut().for_each(|times| times.sort_by(f64::total_cmp));
    let median = |network: &str, protocol: &str| {
        let times = &times[&(network.to_owned(), protocol.to_owned())];
        (times[9] + times[10]) / 2.0
    };
    let table = folder.rows("paper/time-by-network.csv");
    let wins = folder.rows("paper/wins.csv");
    let protocols: Vec<&str> = wins.iter().map(|row| row["protocol"].as_str()).take(13).collect();
    assert_eq!((table.len(), wins.len(), &*wins[13]["wins"]), (8, 14, ""));
    for (&protocol, row) in protocols.iter().zip(&wins) {
        let mut count = 0;
        for cells in &table {
            let own = median(&cells["network"], protocol);
            assert_eq!(cells[protocol], own.round().to_string());
            count += usize::from(protocols.iter().all(|other| own <= median(&cells["network"], other)));
        }
        assert_eq!(row["wins"], count.to_string(), "{protocol}");
    }
    let opening = format!("On 8 networks (random labels), {} is the fastest on {},", protocols[0], wins[0]["wins"]);
    assert!(findings.starts_with(&opening) && findings.contains("median over 20 seeds"), "{findings}");
    assert!(
        ["time-by-network.pdf", "time-profile.pdf", "wins.tex"]
            .iter()
            .all(|name| folder.files_in("paper").keys().any(|it| it.ends_with(name)))
    );
}

#[test]
fn init_puts_no_samples_among_a_users_own_networks() {
    let folder = Folder::new();
    folder.write("networks/mine.txt", "0 1\n1 0\n");
    folder.run("init");
    assert_eq!(folder.files_in("networks").len(), 1);
}

#[test]
fn the_findings_count_wins_ties_and_other_winners_in_steps() {
    let folder = with_results(&[
        ("sparse", "a.txt", 249, 996),
        ("selector", "a.txt", 362, 362),
        ("sparse", "b.txt", 10, 40),
        ("selector", "b.txt", 90, 90),
        ("sparse", "c.txt", 70, 280),
        ("selector", "c.txt", 70, 70),
    ]);
    let findings = folder.run("report r.csv");
    let expected = "On 3 networks, sparse is the fastest on 3 and selector on 1. On 1 there is a tie, which counts for \
                    each protocol in it. On 2, a winner in rounds loses in single-channel steps. By steps, selector is \
                    ahead on 2 and sparse on 1.\nEach network has one labelling here";
    assert!(findings.starts_with(expected), "{findings}");
    let in_steps = folder.run("report r.csv --y steps --export paper");
    assert!(in_steps.starts_with("On 3 networks, selector is the fastest on 2 and sparse on 1.\n"), "{in_steps}");
    assert_eq!(folder.rows("paper/steps-by-network.csv")[0]["sparse"], "996");
}

#[test]
fn no_line_joins_two_files() {
    let mut csv = HEADER.to_owned();
    for (protocol, n) in [("cgr", 8), ("cgr", 16), ("cgr", 32), ("grx", 8), ("grx", 16), ("grx", 32)] {
        csv += &format!("{protocol},file,charged,1,graph=g{n}.txt,{n},{},{},{},1,0,\n", 2 * n, n / 2, n * n);
    }
    let folder = Folder::new();
    folder.write("r.csv", csv);
    for x in ["", "--x graph", "--x n", "--x m", "--x Δ"] {
        let figures = figures(&folder, &format!("r.csv {x}"));
        let curves = figures[0]["curves"].as_array().unwrap();
        assert_eq!((figures.len(), curves.len()), (1, 2), "{x}");
        assert!(
            curves.iter().all(|it| it["joining"] == "nothing" && it["points"].as_array().unwrap().len() == 3),
            "{x}"
        );
    }
}

#[test]
fn a_key_splits_the_table_only_if_a_network_has_two_of_its_values() {
    let own_keys = [
        ("cgr", "a.txt;radius=6.2", 5, 5),
        ("selector", "a.txt;diameter=4;radius=6.2", 4, 4),
        ("cgr", "b.txt;duplex=half", 7, 7),
        ("selector", "b.txt;diameter=9;duplex=half", 8, 8),
    ];
    let folder = with_results(&own_keys);
    folder.run("report r.csv --export paper");
    let expected = "network,winner,winner in steps,n,m,Δ,selector (diameter by network),cgr\n\
                    a (radius 6.2),selector (diameter by network),selector (diameter by network),9,20,3,4,5\n\
                    b (half duplex),cgr,cgr,9,20,3,8,7\n";
    assert_eq!(folder.read("paper/time-by-network.csv"), expected);

    let folder = with_results(&[
        ("cgr", "a.txt", 5, 5),
        ("cgr", "b.txt", 6, 6),
        ("cgr", "a.txt;loss=0.5", 9, 9),
        ("cgr", "b.txt;loss=0.5", 7, 7),
        ("grx", "a.txt;loss=0.5", 1, 1),
    ]);
    let findings = folder.run("report r.csv --export paper");
    assert!(findings.starts_with("On 2 networks (50% loss), grx is the fastest on 1 and cgr on 1.\n"), "{findings}");
    assert!(findings.contains("On 2 networks, cgr takes from 5 on a to 6 rounds on b."), "{findings}");
    assert_eq!(folder.rows("paper/time-by-network-50-percent-loss.csv")[1]["grx"], "");
}

#[test]
fn a_protocol_with_a_failed_run_wins_nothing_there() {
    let folder =
        with_results(&[("cgr", "a.txt", 1, 1), ("grx", "a.txt", 5, 5), ("cgr", "b.txt", 2, 2), ("grx", "b.txt", 5, 5)]);
    folder.write("r.csv", folder.read("r.csv") + "cgr,file,charged,2,graph=a.txt,9,20,3,,,,\n");
    folder.run("report r.csv --export paper");
    let row = &folder.rows("paper/time-by-network.csv")[0];
    assert_eq!((&*row["winner"], &*row["cgr"]), ("grx", ""));
    assert!(folder.read("r.html").contains(">1 of 2 failed<"));
}

#[test]
fn an_energy_that_lacks_its_flushes_does_not_win() {
    let runs =
        ["a.txt;energy=true", "b.txt;energy=true"].map(|graph| [("sparse", graph, 1, 4), ("cgr", graph, 50, 50)]);
    let folder = with_results(&[&runs.concat()[..], &[("grx", "a.txt", 9, 9)]].concat());
    let findings = folder.run("report r.csv --y energy --export paper");
    assert!(findings.starts_with("On 2 networks, cgr is the most frugal on 2.\n"), "{findings}");
    assert!(findings.contains("Left out, for want of transmissions: 1 run."), "{findings}");
    let row = &folder.rows("paper/energy-by-network.csv")[0];
    assert_eq!((&*row["sparse"], &*row["cgr"]), ("≥ 2", "100"));
    let on_one = folder.run("report r.csv --y energy --x protocol");
    assert!(on_one.contains("cgr") && !on_one.contains("sparse is the most frugal"), "{on_one}");

    folder.refuses("report r.csv --y step-count", &["--y", "steps, energy"]);
    with_results(&[("cgr", "a.txt", 1, 1)]).refuses("report r.csv --y energy", &["energy = true"]);
}

#[test]
fn steps_and_energy_are_what_is_drawn_and_fitted() {
    let mut csv = HEADER.to_owned();
    for n in [16u64, 32, 64, 128] {
        csv += &format!("cgr,cycle,charged,1,energy=true,{n},{n},1,{n},{},0,{}\n", n * n, n * n * n);
    }
    let folder = Folder::new();
    folder.write("r.csv", csv);
    for (y, column, exponent) in
        [("rounds", "rounds", "1"), ("Gossip_Steps", "steps", "2"), ("energy", "transmissions", "3")]
    {
        folder.run(&format!("report r.csv --y {y}"));
        let fit = &folder.rows("r-fits.csv")[0];
        assert_eq!((&*fit["exponent"], &*fit["y"]), (exponent, column));
        assert_eq!(figures(&folder, &format!("r.csv --y {y}"))[0]["y"]["label"], column);
        assert_eq!(folder.read("r.html").contains("Deadlines and bounds</h2>"), y == "rounds");
    }
}

#[test]
fn x_takes_a_users_own_column_as_a_spreadsheet_saves_it() {
    let mut csv = "protocol;family;params;n;gossip_rounds;Mean Degree;city;floor\n".to_owned();
    for (index, degree) in ["2,5", "3", "4,25", "7", "9", ""].into_iter().enumerate() {
        csv += &format!("cgr;file;graph=g{index}.txt;9;{};{degree};Graz;1\n", 100 - 10 * index);
    }
    let folder = Folder::new();
    folder.write("r.csv", csv);
    let findings = folder.run("report r.csv --x mean_degree --export paper");
    assert!(findings.contains("correlation of rounds with Mean Degree is −1 for cgr."), "{findings}");
    assert!(findings.contains("Runs with no Mean Degree, which are not drawn: 1."), "{findings}");
    let xs: Vec<_> =
        folder.rows("paper/time-against-mean-degree.csv").iter().map(|row| row["Mean Degree"].clone()).collect();
    assert_eq!(xs, ["2.5", "3", "4.25", "7", "9"]);
    folder.refuses("report r.csv --x city", &["`Graz`, which is no number"]);
    folder.refuses("report r.csv --x floor", &["is 1 in every row"]);
    folder.refuses("report r.csv --x diameter", &["graph_stats = true"]);
    folder.refuses("report r.csv --x height", &["no such column", "choose from graph"]);
}

#[test]
fn graph_stats_adds_the_diameter_and_changes_no_other_cell() {
    let config = "protocol = 'round-robin'\nseeds = 2\n[[series]]\nfamily = 'random'\nn = 50\nm = 100\n\
                  [[series]]\ngraph = 'g.txt'\nlabels = 'random'\n\
                  [[series]]\nfamily = 'random-dag'\nn = 9\nm = 12\ntask = 'gather'\n";
    let folder = Folder::with_config(config);
    folder.write("g.txt", "0 1\n1 2\n2 3\n3 0\n");
    folder.run("sweep study.toml");
    let plain = folder.rows(CSV);
    folder.write("study.toml", format!("graph_stats = true\n{config}"));
    folder.run("sweep study.toml");
    let mut rows = folder.rows(CSV);
    let of_random =
        |seed| folder.json(&format!("graph --family random --n 50 --m 100 --seed {seed}"))["diameter"].to_string();
    for (row, diameter) in rows.iter_mut().zip([&*of_random(1), &of_random(2), "3", "3", "", ""]) {
        for column in ["graph_diameter", "graph_diameter_at_least", "graph_diameter_at_most"] {
            assert_eq!(row.remove(column).unwrap(), diameter, "{row:?}");
        }
    }
    assert_eq!(rows, plain);

    for shard in 0..2 {
        folder.run(&format!("sweep study.toml --shard {shard}/2 --out part-{shard}.csv"));
    }
    folder.run("merge part-0.csv part-1.csv --out merged.csv");
    assert_eq!(folder.read("merged.csv"), folder.read(CSV));

    let ring =
        folder.json("run --protocol selector --family circulant --n 50000 --delta 2 --task broadcast --graph-stats");
    let [least, most] =
        ["graph_diameter_at_least", "graph_diameter_at_most"].map(|bound| ring[bound].as_u64().unwrap());
    assert!(ring["graph_diameter"].is_null() && (least..=most).contains(&25_000), "{ring}");
}
