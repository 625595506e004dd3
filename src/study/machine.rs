//! The threads, memory and instructions that this process may use.

use std::path::Path;
use std::sync::LazyLock;

use bytesize::ByteSize;
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, System};

use crate::base::bits::Kernel;
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::base::ulimit::{self, first_number_after};

pub(crate) const MAX_THREADS: u64 = 4096;
/// What the process needs besides its runs: code and stacks.
const OVERHEAD: u64 = 8 << 20;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Machine {
    pub threads: usize,
    /// The bytes that all runs together may use.
    pub memory: u64,
    pub kernel: Kernel,
}

impl Machine {
    /// By default: every core allowed, 80% of the memory allowed, and the widest kernel.
    /// What `ulimit` leaves holds even against `memory`, since the process would abort there.
    pub fn new(threads: Option<usize>, memory: Option<u64>, kernel: Option<Kernel>) -> Self {
        // Under a timeout, each thread has a second one that builds its graph.
        let room = |threads: usize| ulimit::room_beside(2 * threads as u64);
        let threads = threads.unwrap_or_else(|| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let granted = slurm_cpus().map_or(cores, |granted| cores.min(granted as usize));
            (1..=granted).rfind(|&threads| room(threads) >= room(1).map(|most| most / 4 * 3)).unwrap_or(1)
        });
        let most = room(threads).map_or(u64::MAX, |room| room / 5 * 4);
        if memory.is_some_and(|memory| memory > most) {
            let most = ByteSize(most);
            caller::warn(format_args!("`ulimit -v` or `ulimit -d` lowers --memory to {most}"));
        }
        let memory = memory.unwrap_or_else(|| allowed_memory() / 5 * 4).min(most);
        Self { kernel: kernel.unwrap_or_else(Kernel::widest), ..Self::elsewhere(threads, memory) }
    }

    /// One that is only planned for, so that this process's limits do not apply.
    pub fn elsewhere(threads: usize, memory: u64) -> Self {
        Self { threads, memory: memory - OVERHEAD.min(memory / 8), kernel: Kernel::widest() }
    }

    pub fn pool(&self) -> Result<rayon::ThreadPool> {
        let caller = caller::Caller::current().for_new_pool();
        let start = |place: rayon::ThreadBuilder| {
            let caller = caller.clone();
            std::thread::Builder::new().spawn(move || caller.run_thread(|| place.run())).map(drop)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).spawn_handler(start).build();
        pool.map_err(|cause| Error::Failed(format!("cannot start {} threads: {cause}", self.threads)))
    }
}

/// For a refusal: the bytes that are `needed` and `left`, and how much more `--memory` would do, of which the program keeps a part.
pub(crate) fn shortfall(needed: u64, left: u64) -> String {
    let with_overhead = |bytes: u64| bytes.saturating_add(OVERHEAD.min(bytes / 7));
    let more = with_overhead(needed).saturating_sub(with_overhead(left)) / (1 << 20) + 1;
    format!("{} of memory, and {} is left for it; raise --memory by {more}MiB", ByteSize(needed), ByteSize(left))
}

pub(crate) fn cpu_name() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| {
        let mut system = System::new();
        system.refresh_cpu_list(CpuRefreshKind::nothing());
        let brand = system.cpus().first().map(|cpu| cpu.brand().trim()).filter(|brand| !brand.is_empty());
        brand.unwrap_or(std::env::consts::ARCH).to_owned()
    });
    &NAME
}

/// The most memory that this process has had resident, where the system tells.
pub(crate) fn peak_resident_bytes() -> Option<u64> {
    first_number_after("/proc/self/status", "VmHWM:").map(|kibibytes| kibibytes << 10)
}

/// Slurm sets the first of these only for a job that asks for CPUs.
fn slurm_cpus() -> Option<u64> {
    number_in("SLURM_CPUS_PER_TASK").or_else(|| number_in("SLURM_CPUS_ON_NODE"))
}

/// Slurm sets one of two variables. A job that was submitted from another may have inherited the second.
fn slurm_mebibytes() -> Option<u64> {
    let by_cpus = number_in("SLURM_MEM_PER_CPU").and_then(|each| each.checked_mul(slurm_cpus().unwrap_or(1)));
    match (number_in("SLURM_MEM_PER_NODE"), by_cpus) {
        (Some(by_node), Some(by_cpus)) if by_node != by_cpus => {
            caller::warn(format_args!(
                "SLURM_MEM_PER_NODE grants {by_node} MiB and SLURM_MEM_PER_CPU {by_cpus} MiB, so one is another \
                 job's; the smaller is used, unless you give --memory"
            ));
            Some(by_node.min(by_cpus))
        }
        (by_node, by_cpus) => by_node.or(by_cpus),
    }
}

fn number_in(variable: &str) -> Option<u64> {
    std::env::var(variable).ok()?.parse().ok().filter(|&number| number > 0)
}

/// The least of the machine's memory and the limits of the cgroup and the Slurm job.
fn allowed_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        Some(system.total_memory()).filter(|&total| total > 0),
        cgroup_limit(&groups, Path::new("/sys/fs/cgroup")),
        slurm_mebibytes().and_then(|mebibytes| mebibytes.checked_mul(1 << 20)),
    ];
    limits.into_iter().flatten().min().unwrap_or(4 << 30)
}

/// The least memory limit on the process's `groups` or any above them, under cgroup v1 or v2.
fn cgroup_limit(groups: &str, root: &Path) -> Option<u64> {
    let files = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some((root.to_owned(), group, "memory.max")),
        [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
            Some((root.join("memory"), group, "memory.limit_in_bytes"))
        }
        _ => None,
    });
    let limits = files.flat_map(|(root, group, file)| {
        let limit = move |group: &Path| std::fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit)
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_sets_the_limit() {
        let root = tempfile::tempdir().unwrap();
        let limits =
            [("job/step/memory.max", "max"), ("job/memory.max", "5000"), ("memory/old/memory.limit_in_bytes", "300")];
        for (file, limit) in limits.map(|(file, limit)| (root.path().join(file), limit)) {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, format!("{limit}\n")).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(5000));
        assert_eq!(cgroup_limit("5:cpu:/job\n4:memory:/old/task\n", root.path()), Some(300));
        assert_eq!(cgroup_limit("0::/elsewhere\n", root.path()), None);
    }
}
