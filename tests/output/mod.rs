//! Sweeps `study.toml`, and looks into the files of its output.

use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::common::Folder;

pub const CSV: &str = "results/study.csv";
pub const JOURNAL: &str = "results/study.csv.runs.jsonl";
pub const META: &str = "results/study.csv.meta.json";
pub const BACKUP: &str = "results/study.csv.1.bak";

/// Eight quick runs.
pub const SMALL: &str = "seeds = 2\nprotocol = ['sparse', 'round-robin']\nfamily = 'random'\nn = [16, 24]\nm = '4*n'\n";

/// A series with one run of many hours.
pub const ENDLESS: &str = "[[series]]\nname = 'endless'\nseeds = 1\nprotocol = 'round-robin'\nfamily = 'cycle'\n\
    n = 8192\nlabels = 'reversed'\nengine = 'reference'\n";

/// The CSV of an unbroken sweep on one thread.
pub fn clean_csv(config: &str) -> String {
    let folder = Folder::with_config(config);
    folder.run("sweep study.toml --threads 1");
    folder.read(CSV)
}

impl Folder {
    /// A folder in which `config` has been swept.
    pub fn swept(config: &str) -> Self {
        let folder = Self::with_config(config);
        folder.run("sweep study.toml");
        folder
    }

    /// Sweeps, and returns how many runs that added to the journal, and standard error.
    pub fn sweep_again(&self, code: i32) -> (usize, String) {
        let before = self.runs(JOURNAL).len();
        let (_, log) = self.expect(code, "sweep study.toml");
        (self.runs(JOURNAL).len() - before, log)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn meta(&self) -> Value {
        serde_json::from_str(&self.read(META)).unwrap()
    }

    /// The whole runs in a journal.
    pub fn runs(&self, journal: &str) -> Vec<Value> {
        let text = std::fs::read_to_string(self.path(journal)).unwrap_or_default();
        let lines = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n'));
        lines.map(|line| serde_json::from_str::<Value>(line).unwrap()["run"].take()).collect()
    }

    /// Rewrites a journal as another build might have written it, with valid checksums.
    pub fn edit_runs(&self, journal: &str, edit: impl Fn(&mut Value)) {
        let mut text = self.read(journal).lines().next().unwrap().to_owned() + "\n";
        for mut run in self.runs(journal) {
            edit(&mut run);
            text += &format!("{{\"checksum\":\"{:.24x}\",\"run\":{run}}}\n", Sha256::digest(run.to_string()));
        }
        self.write(journal, text);
    }

    pub fn start(&self, arguments: &str) -> Running {
        Running(self.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

/// A process that ends with the test at the latest.
pub struct Running(Child);

impl Running {
    /// Waits until `condition` holds or the process has ended.
    pub fn wait_until(&mut self, condition: impl Fn() -> bool) {
        // This turns a hang into a failure, and is no measure of speed.
        let watchdog = Instant::now() + Duration::from_secs(300);
        while !condition() && self.0.try_wait().unwrap().is_none() {
            assert!(Instant::now() < watchdog, "the process hangs");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Sends `signal`, such as `INT`, and waits for the end.
    pub fn stop(mut self, signal: &str) -> ExitStatus {
        if self.0.try_wait().unwrap().is_none() {
            Command::new("sh").args(["-c", &format!("kill -s {signal} {}", self.0.id())]).status().unwrap();
        }
        self.wait_until(|| false);
        self.0.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
