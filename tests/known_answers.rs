//! Numbers on which other implementations of the model agree.

use crate::common::{Folder, project, read_csv};

/// The folders, each with the fewest answers that it has.
const FOLDERS: [(&str, usize); 4] = [
    ("tests/data/known-answers", 10),
    ("tests/data/known-answers/late", 10),
    ("tests/data/known-answers/deep", 3),
    ("tests/data/known-answers/rivals", 6),
];

fn check_answers(folder: &str, count: usize, engine: &str) {
    let answers = read_csv(&project(folder).join("answers.csv"));
    assert!(answers.len() >= count);
    for answer in answers {
        let graph = project(folder).join(&answer["graph"]);
        let mut keys = vec![("protocol", &*answer["protocol"]), ("graph", graph.to_str().unwrap()), ("engine", engine)];
        keys.extend(answer.get("task").map(|task| ("task", task.as_str())));
        let row = serde_json::to_value(harness::Harness::new().run(&keys, 1).unwrap()).unwrap();
        for (column, expected) in answer.iter().filter(|(_, cell)| cell.parse::<u64>().is_ok()) {
            assert_eq!(&row[column].to_string(), expected, "{column} of {keys:?}");
        }
    }
}

#[test]
fn the_fast_engine_gives_every_known_answer() {
    FOLDERS.into_iter().for_each(|(folder, count)| check_answers(folder, count, "fast"));
}

#[test]
fn the_reference_engine_gives_every_known_answer() {
    FOLDERS.into_iter().for_each(|(folder, count)| check_answers(folder, count, "reference"));
}

#[test]
fn bounds_gives_every_known_deadline() {
    let deadlines = read_csv(&project("tests/data/known-answers/deadlines.csv"));
    assert_eq!(deadlines.len(), 7);
    for known in deadlines {
        let bounds = Folder::new()
            .json(&format!("bounds --protocol {} --n {} --m {}", known["protocol"], known["n"], known["m"]));
        assert_eq!(bounds["deadline_rounds"].to_string(), known["deadline_rounds"]);
        assert_eq!(bounds["opening_rounds"].to_string(), known["opening_rounds"]);
        assert_eq!(bounds["phases"][0]["rounds"], bounds["opening_rounds"]);
    }
}
