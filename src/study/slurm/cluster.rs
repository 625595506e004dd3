//! What Slurm says: its limits on arrays, and which of a study's jobs it still has.

use std::path::Path;
use std::process::Command;

use super::Resources;
use crate::base::error::{Error, Result};

/// Slurm's own default.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ArrayLimits {
    /// `MaxArraySize`: every index is below it.
    pub size: usize,
    /// `max_array_tasks`: the most tasks in one array.
    pub tasks: usize,
}

impl ArrayLimits {
    /// Those that the user gave, or else the cluster's.
    pub fn new(resources: &Resources) -> Self {
        let said = Command::new("scontrol").args(["show", "config"]).output().map(|output| output.stdout);
        let Self { size, tasks } = Self::in_config(&String::from_utf8_lossy(&said.unwrap_or_default()));
        Self { size: resources.max_array_size.unwrap_or(size), tasks: resources.max_array_tasks.unwrap_or(tasks) }
    }

    fn in_config(config: &str) -> Self {
        let settings = || config.lines().filter_map(|line| line.split_once('='));
        let setting = |wanted| settings().find(|(name, _)| name.trim() == wanted).map_or("", |(_, value)| value);
        let number = |text: &str| text.trim().parse().ok().filter(|&number| number > 0);
        let parameters = setting("SchedulerParameters").to_lowercase();
        let tasks = parameters.split(',').find_map(|it| number(it.trim().strip_prefix("max_array_tasks=")?));
        Self {
            size: number(setting("MaxArraySize")).unwrap_or(DEFAULT_MAX_ARRAY_SIZE),
            tasks: tasks.unwrap_or(usize::MAX),
        }
    }
}

/// The ids of the jobs that were submitted from `folder` and are still pending or running.
pub(super) fn queued_jobs(folder: &Path) -> Result<Vec<String>> {
    let script = folder.join("queued.sh");
    let record = folder.join("jobs");
    if !script.exists() || !record.exists() {
        return Ok(Vec::new());
    }
    let unknown = |cause: &str| {
        Error::Input(format!(
            "cannot ask Slurm whether earlier jobs are still queued: {}; if none is, delete {}",
            cause.trim(),
            record.display()
        ))
    };
    let output = Command::new("bash").arg(script).output().map_err(|cause| unknown(&cause.to_string()))?;
    if !output.status.success() {
        return Err(unknown(&String::from_utf8_lossy(&output.stderr)));
    }
    let listed = String::from_utf8_lossy(&output.stdout);
    let mut jobs: Vec<String> = listed.lines().filter_map(|line| Some(line.split_once(' ')?.0.to_owned())).collect();
    jobs.sort_unstable();
    jobs.dedup();
    Ok(jobs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_limits_are_read_from_what_scontrol_prints() {
        let config = "MaxArraySize            = 4000\nSchedulerParameters     = bf_continue,Max_Array_Tasks=50,x=1\n";
        assert_eq!(ArrayLimits::in_config(config), ArrayLimits { size: 4000, tasks: 50 });
        assert_eq!(ArrayLimits::in_config(""), ArrayLimits { size: 1001, tasks: usize::MAX });
    }
}
