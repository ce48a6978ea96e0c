//! What an MPI launcher has left in the environment, which can be read before MPI starts and by
//! a build that has none.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Variables that hold a process's rank: Open MPI; MPICH and Intel MPI; MVAPICH; any PMIx
/// launcher; Cray PALS.
const RANK: [&str; 5] = [
    "OMPI_COMM_WORLD_RANK",
    "PMI_RANK",
    "MV2_COMM_WORLD_RANK",
    "PMIX_RANK",
    "PALS_RANKID",
];

/// Variables that hold the number of ranks. Slurm sets the last under `srun`, but not in the
/// batch script itself.
const SIZE: [&str; 4] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "SLURM_STEP_NUM_TASKS",
];

static IGNORED: AtomicBool = AtomicBool::new(false);

/// Makes this process a job of its own from now on, whatever has started it.
pub fn ignore_launcher() {
    IGNORED.store(true, Relaxed);
}

/// This process's place among the copies that a launcher started.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Launcher {
    pub rank: usize,
    /// Not every launcher tells.
    pub size: Option<usize>,
}

impl Launcher {
    /// The launcher that started this process, unless it is known to have started no other.
    pub fn detect() -> Option<Self> {
        Self::read(|name| std::env::var(name).ok()?.parse().ok()).filter(|_| !IGNORED.load(Relaxed))
    }

    fn read(number: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        let size = SIZE.into_iter().find_map(&number);
        let rank = (RANK.into_iter().find_map(&number))
            .or_else(|| size.map(|_| number("SLURM_PROCID").unwrap_or(0)))?;
        (size != Some(1)).then_some(Self { rank, size })
    }
}

/// Whether this process should speak for the job: it is alone, or rank 0 of a launcher's copies.
pub fn is_first_process() -> bool {
    Launcher::detect().is_none_or(|launcher| launcher.rank == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(variables: &[(&str, usize)]) -> Option<(usize, Option<usize>)> {
        let lookup = |name: &str| variables.iter().find(|(key, _)| *key == name).map(|v| v.1);
        Launcher::read(lookup).map(|launcher| (launcher.rank, launcher.size))
    }

    #[test]
    fn launchers_are_recognised() {
        let open_mpi = [("OMPI_COMM_WORLD_RANK", 2), ("OMPI_COMM_WORLD_SIZE", 4)];
        assert_eq!(read(&open_mpi), Some((2, Some(4))));
        assert_eq!(
            read(&[("PMI_RANK", 0), ("PMI_SIZE", 3)]),
            Some((0, Some(3)))
        );
        assert_eq!(
            read(&[("SLURM_PROCID", 5), ("SLURM_STEP_NUM_TASKS", 8)]),
            Some((5, Some(8)))
        );
        assert_eq!(read(&[("PMIX_RANK", 1)]), Some((1, None)));
    }

    #[test]
    fn a_lone_process_needs_no_mpi() {
        assert_eq!(read(&[]), None);
        assert_eq!(read(&[("PMI_RANK", 0), ("PMI_SIZE", 1)]), None);
        let batch_script = [("SLURM_PROCID", 0), ("SLURM_NTASKS", 64)];
        assert_eq!(read(&batch_script), None);
    }
}
