//! The processes that share one run: this one alone, or the ranks of an MPI job.

use crate::error::Result;

/// Processes that work in step. The first of them keeps the file and shows the result.
pub(crate) trait Ranks {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Every member's message, in the order of the ranks.
    fn exchange(&self, message: Vec<u8>) -> Result<Vec<Vec<u8>>>;
}

pub(super) struct SingleRank;

impl Ranks for SingleRank {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn exchange(&self, message: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        Ok(vec![message])
    }
}

/// The number of processes that an MPI launcher says it has started.
fn launched() -> Option<usize> {
    let size = |name| std::env::var(name).ok()?.parse().ok();
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(size)
}

/// Runs `work` among the ranks of this process's MPI job.
#[cfg(not(feature = "mpi"))]
pub(crate) fn with_ranks<T>(work: impl FnOnce(&dyn Ranks) -> Result<T>) -> Result<T> {
    crate::error::require!(
        launched().unwrap_or(1) == 1,
        "this densfit was built without MPI, so every rank would do all the toys; \
         build it with `--features mpi`, or use --shard"
    );
    work(&SingleRank)
}

/// Runs `work` among the ranks of this process's MPI job.
#[cfg(feature = "mpi")]
pub(crate) fn with_ranks<T>(work: impl FnOnce(&dyn Ranks) -> Result<T>) -> Result<T> {
    if launched().is_none() && std::env::var_os("PMIX_RANK").is_none() {
        return work(&SingleRank);
    }
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| crate::error::Error::no_result("MPI was started already"))?;
    let result = work(&mpi_ranks::MpiRanks(universe.world()));
    // Finalising would wait for ranks that wait for this one. Without it, the launcher ends them.
    if result.is_err() {
        std::mem::forget(universe);
    }
    result
}

#[cfg(feature = "mpi")]
mod mpi_ranks {
    use mpi::datatype::PartitionMut;
    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator, CommunicatorCollectives};

    use super::Ranks;
    use crate::error::{Result, require};

    pub(super) struct MpiRanks(pub SimpleCommunicator);

    impl Ranks for MpiRanks {
        fn rank(&self) -> usize {
            self.0.rank() as usize
        }

        fn size(&self) -> usize {
            self.0.size() as usize
        }

        fn exchange(&self, message: Vec<u8>) -> Result<Vec<Vec<u8>>> {
            let mut lengths = vec![0_u64; self.size()];
            self.0.all_gather_into(&(message.len() as u64), &mut lengths[..]);
            let total: u64 = lengths.iter().sum();
            require!(
                i32::try_from(total).is_ok(),
                "the stored toys are too many for one MPI message; use --shard"
            );
            let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
            let advance =
                |next: &mut i32, count: &i32| Some(std::mem::replace(next, *next + count));
            let starts: Vec<i32> = counts.iter().scan(0, advance).collect();
            let mut all = vec![0_u8; total as usize];
            let mut parts = PartitionMut::new(&mut all[..], &counts[..], &starts[..]);
            self.0.all_gather_varcount_into(&message[..], &mut parts);
            let part =
                |(&start, &count): (&i32, &i32)| all[start as usize..][..count as usize].to_vec();
            Ok(starts.iter().zip(&counts).map(part).collect())
        }
    }
}
