//! Running on many processes: who owns which sites, and how ranks talk.
//!
//! This is the only part of the program that knows MPI. Everything above it sees a [`World`],
//! which behaves alike whether it is one process or thousands.
//!
//! | file | job |
//! |---|---|
//! | `world` | collective operations, built on one point-to-point transfer |
//! | `decomposition` | the Cartesian grid of blocks, and the halo exchange over it |
//! | `state` | a distributed state's totals and digest, and its passage to and from files |
//! | `launch` | starting a job, alone or under a launcher |
//! | `process` | one process's threads and panics |
//! | `launcher` | what an MPI launcher has left in the environment |
//! | `sameness` | the check that all ranks were started for the same job |
//! | `mpi` | the transfer over MPI, and the protocol by which a job ends |

#[cfg(test)]
mod channels;
mod decomposition;
mod groups;
mod launch;
mod launcher;
#[cfg(feature = "mpi")]
mod mpi;
mod process;
mod sameness;
mod state;
mod world;

pub use decomposition::{Decomposition, part_of, split};
pub use groups::Groups;
pub use launch::launch;
pub use launcher::{assume_launcher, ignore_launcher, is_first_process};
pub use state::Piece;
pub use world::{SharedError, World, cast};

/// The name and version of the MPI library in use, if the program was built with one.
pub fn library_version() -> Option<String> {
    #[cfg(feature = "mpi")]
    let description = ::mpi::environment::library_version().ok();
    #[cfg(not(feature = "mpi"))]
    let description = None::<String>;
    let words = description?
        .split([',', '\n', '\0'])
        .next()?
        .replace('\t', " ");
    Some(words.trim().to_owned())
}
