//! What `harness run` says of its own work, and of its limits.

use crate::common::Folder;

#[test]
fn timings_name_each_stage_and_leave_the_result_alone() {
    let (folder, run) = (Folder::new(), "run --protocol sparse --family jammed-path --n 300 --m 4*n --audit");
    let ((plain, silence), (timed, table)) = (folder.expect(0, run), folder.expect(0, &format!("{run} --timings")));
    assert_eq!(plain, timed);
    for stage in ["building the graph", "decisions", "gossip_rounds", "quasi_rounds", "auditing"] {
        assert!(table.contains(stage) && !silence.contains(stage), "{stage}: {table}");
    }
}

#[test]
fn a_long_run_shows_how_far_it_has_come() {
    // It has 16 million rounds to play, and is stopped long before.
    let run = "run --protocol round-robin --family cycle --n 4000 --labels reversed --engine reference --timeout 5";
    let (_, log) = Folder::new().expect(1, run);
    assert!(log.contains("playing round by round, past round"), "{log}");
}

#[test]
fn a_run_past_the_last_round_that_can_be_counted_does_not_blame_the_protocol() {
    let run = "run --protocol cgr --family cycle --n 64 --labels reversed --flush radio --pass-scale 1e-9";
    let (row, error) = Folder::new().expect(1, &format!("{run} --broadcast-rounds 2^54"));
    assert!(row.contains("too_large") && error.contains("past 2^62 rounds"), "{row}{error}");
}

#[test]
fn an_audit_of_8192_nodes_fits_in_16_megabytes() {
    Folder::new().expect(0, "run --protocol sparse --family jammed-path --n 8192 --m 4*n --audit --memory 16M");
}
