//! Runs the real binary in a folder of its own.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub type Record = HashMap<String, String>;

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `study.toml`.
    pub fn with_config(config: &str) -> Self {
        let folder = Self::new();
        folder.write("study.toml", config);
        folder
    }

    /// A folder with all that is in a folder of the project.
    pub fn with_copy_of(name: &str) -> Self {
        let folder = Self::new();
        files_below(&project(name)).into_iter().for_each(|(name, bytes)| folder.write(&name, bytes));
        folder
    }

    /// Each file in the subfolder `name` or below it, by its path from there.
    pub fn files_in(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        files_below(&self.path(name))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn rows(&self, name: &str) -> Vec<Record> {
        read_csv(&self.path(name))
    }

    /// `harness` with `arguments`, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_harness"));
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        // Where Slurm is installed, its commands would otherwise look for a cluster.
        command.env("SLURM_CONF", "/dev/null");
        command
    }

    /// Checks the exit code, and returns standard output and standard error.
    pub fn expect(&self, code: i32, arguments: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(status.code(), Some(code), "harness {arguments}\n{stdout}{stderr}");
        // Tests spell paths with `/`.
        if cfg!(windows) { (stdout, stderr.replace('\\', "/")) } else { (stdout, stderr) }
    }

    /// Standard output of a command that succeeds.
    pub fn run(&self, arguments: &str) -> String {
        self.expect(0, arguments).0
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{arguments} --format json"))).unwrap()
    }

    /// Checks that the command is refused as bad input, with a message that has each of `causes`.
    pub fn refuses(&self, arguments: &str, causes: &[&str]) {
        let (_, message) = self.expect(2, arguments);
        for cause in causes {
            assert!(message.contains(cause), "harness {arguments}\nshould mention `{cause}`:\n{message}");
        }
    }
}

fn files_below(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if path.is_dir() {
            files.extend(files_below(&path).into_iter().map(|(below, bytes)| (format!("{name}/{below}"), bytes)));
        } else {
            files.insert(name, std::fs::read(path).unwrap());
        }
    }
    files
}

pub fn read_csv(path: &Path) -> Vec<Record> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// A file of the project, as an absolute path.
pub fn project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Runs one of the example programs in `folder`.
pub fn example(name: &str, folder: &Folder, arguments: &str) -> Output {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--offline", "--example", name, "--manifest-path"]).arg(project("Cargo.toml"));
    cargo.arg("--").args(arguments.split(' ')).current_dir(folder.path("")).output().unwrap()
}
