//! The `harness` command, with the built-in protocols and families.

fn main() -> std::process::ExitCode {
    harness::Harness::new().main()
}
