//! Numbers on which two other implementations of the model agree.

mod common;

use common::{Folder, project, read_csv};

fn check_answers(folder: &str, engine: &str) {
    let answers = read_csv(&project(folder).join("answers.csv"));
    assert!(answers.len() >= 10);
    for answer in answers {
        let graph = project(folder).join(&answer["graph"]);
        let keys = [("protocol", &*answer["protocol"]), ("graph", graph.to_str().unwrap()), ("engine", engine)];
        let row = serde_json::to_value(harness::Harness::new().run(&keys, 1).unwrap()).unwrap();
        for (column, expected) in answer.iter().filter(|(_, cell)| cell.parse::<u64>().is_ok()) {
            assert_eq!(&row[column].to_string(), expected, "{column} of {keys:?}");
        }
    }
}

#[test]
fn the_fast_engine_gives_every_known_answer() {
    check_answers("tests/data/known-answers", "fast");
    check_answers("tests/data/known-answers/late", "fast");
}

#[test]
fn the_reference_engine_gives_every_known_answer() {
    check_answers("tests/data/known-answers", "reference");
    check_answers("tests/data/known-answers/late", "reference");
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
