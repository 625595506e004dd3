//! Graph files in a study and on the command line. Each format has its own tests beside its reader.

use crate::common::{Folder, project, read_csv};

const TRIANGLE: &str = "0 1\n1 2\n2 0\n";

#[test]
fn the_graph_key_takes_a_path_a_list_or_a_glob_from_the_folder_of_the_config() {
    let folder = Folder::new();
    folder.write("study/nets/a.txt", TRIANGLE);
    folder.write("study/nets/b.dot", "graph { a -- b -- c -- d }");
    for (graph, sizes) in [("'nets/a.txt'", "3"), ("['nets/b.dot', 'nets/a.txt']", "43"), ("'nets/*'", "34")] {
        folder.write("study/files.toml", format!("[[series]]\nprotocol = 'sparse'\ngraph = {graph}\nseeds = 1\n"));
        folder.run("sweep study/files.toml --out out.csv");
        assert_eq!(folder.rows("out.csv").iter().map(|row| row["n"].as_str()).collect::<String>(), sizes, "{graph}");
    }
    folder.write("study/files.toml", "[[series]]\nprotocol = 'sparse'\ngraph = 'nets/*.gml'\n");
    folder.refuses("sweep study/files.toml", &["nets/*.gml", "line 3"]);
}

#[test]
fn an_exported_graph_gives_the_run_of_its_family() {
    let (folder, family) = (Folder::new(), "--family jammed-path --n 100 --m 400 --seed 4");
    let expected = folder.json(&format!("run --protocol sparse {family}"));
    for file in ["g.txt", "g.csv", "g.graphml", "g.dot", "g.txt.gz", "g.d6"] {
        folder.run(&format!("graph {family} --out {file}"));
        let found = folder.json(&format!("run --protocol sparse --graph {file}"));
        for column in ["n", "m", "delta", "gossip_rounds", "quasi_rounds"] {
            assert_eq!(found[column], expected[column], "{column} of {file}");
        }
    }
}

#[test]
fn the_largest_component_is_taken_only_on_request() {
    let folder = Folder::new();
    folder.write("g.txt", format!("{TRIANGLE}2 3\n"));
    folder.refuses("graph --graph g.txt", &["--largest-component"]);
    assert_eq!(folder.json("graph --graph g.txt --largest-component")["n"], 3);
    assert_eq!(folder.json("graph --graph g.txt --undirected")["m"], 8);
}

#[test]
fn what_other_tools_save_gives_its_graph_or_a_refusal_that_names_the_cause() {
    let (folder, samples) = (Folder::new(), project("tests/data/saved-graphs"));
    for row in read_csv(&samples.join("manifest.csv")) {
        // No extension may be needed.
        for name in [&row["file"], "graph.txt"] {
            folder.write(name, std::fs::read(samples.join(&row["file"])).unwrap());
            let command = format!("graph --graph {name} {}", row["flags"]);
            if !row["or_refuse_with"].is_empty() && !folder.command(&command).output().unwrap().status.success() {
                folder.refuses(&command, &[&row["or_refuse_with"]]);
                continue;
            }
            let found = folder.json(&command);
            for size in ["n", "m", "delta"] {
                assert_eq!(found[size].to_string(), row[size], "{size} of {} as {name}", row["file"]);
            }
        }
    }
}

#[test]
fn a_description_has_the_diameter_and_the_nodes_in_each_layer() {
    let folder = Folder::new();
    let star = folder.json("graph --family star --n 10");
    let layers = ["layer_1", "layer_2", "layer_3", "layer_4"].map(|layer| star[layer].as_u64().unwrap());
    assert_eq!((star["diameter"].as_u64(), layers), (Some(2), [9, 0, 0, 1]));
    assert_eq!(folder.json("graph --family path --n 100000")["diameter"], 99_999);
    // Every node of a ring is as far out as any other, so only a search from each would settle it.
    let ring = folder.json("graph --family circulant --n 50001 --delta 2");
    let [at_least, at_most] = ["diameter_at_least", "diameter_at_most"].map(|bound| ring[bound].as_u64().unwrap());
    assert!(ring["diameter"].is_null() && (at_least..=at_most).contains(&25_000), "{ring}");
}

#[test]
fn a_one_way_graph_is_described_if_the_task_can_be_done_on_it() {
    let folder = Folder::new();
    folder.write("g.txt", "0 1\n0 2\n1 3\n2 3\n");
    for task in ["broadcast", "gather --sink 3"] {
        let graph = folder.json(&format!("graph --graph g.txt --task {task}"));
        assert!(graph["m"] == 4 && graph["strongly_connected"] == false && graph["diameter"].is_null(), "{graph}");
    }
    folder.refuses("graph --graph g.txt --task gather", &["sink = 0 has no path"]);
    folder.refuses("graph --graph g.txt", &["not strongly connected"]);
}

#[test]
fn files_that_are_easily_misread_give_their_graph_or_name_the_cause() {
    let folder = Folder::with_copy_of("tests/data/faults");
    for (file, n, m) in [("long-ids.json", 6, 6), ("numeric-keys.json", 3, 3), ("count-then-matrix.txt", 5, 10)] {
        let graph = folder.json(&format!("graph {file}"));
        assert_eq!((&graph["n"], &graph["m"]), (&n.into(), &m.into()), "{file}");
    }
    folder.refuses("graph tossim.txt --undirected", &["line 1", "`gain`", "TOSSIM"]);
    folder.refuses("graph comment.json", &["line 1", "no comments"]);
}
