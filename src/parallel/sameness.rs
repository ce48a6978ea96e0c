//! The check that all ranks were started for the same job.
//!
//! A launcher joins whatever it starts into one job. The copies of a task farm would otherwise
//! each compute a part of the box with their own parameters.

use xxhash_rust::xxh3::xxh3_64;

use super::World;
use crate::error::{Error, Result};

/// The remedy for processes that a launcher has started and that are not to be one job.
pub(super) const ALONE: &str = "To run each process as a job of its own, as in a task farm or in a \
                                shell under `srun --pty`, give --alone";

impl World {
    /// Refuses, on all ranks, a job whose ranks have different values of `what`. A rank with no
    /// value agrees with any.
    pub fn check_same(&self, what: &str, value: Option<&str>) -> Result<()> {
        let hash = value.map(|value| xxh3_64(value.as_bytes()));
        let hashes = self.all_gather(hash.as_slice());
        let mut known = (0..self.size()).filter(|&rank| !hashes[rank].is_empty());
        let Some(first) = known.next() else {
            return Ok(());
        };
        let Some(other) = known.find(|&rank| hashes[rank] != hashes[first]) else {
            return Ok(());
        };

        let own = value.filter(|_| [first, other].contains(&self.rank()));
        let values = self.all_gather(own.unwrap_or_default().as_bytes());
        let [ours, theirs] = [first, other].map(|rank| String::from_utf8_lossy(&values[rank]));
        let (ours, theirs) = first_difference(&ours, &theirs);
        Err(Error::Input(format!(
            "the ranks of this job differ in {what}:\n  rank {first}: {ours}\n  rank {other}: \
             {theirs}\nStart every rank alike. {ALONE}"
        )))
    }
}

/// The first lines in which two texts differ.
fn first_difference<'a>(a: &'a str, b: &'a str) -> (&'a str, &'a str) {
    let lines = |text: &'a str| text.lines().chain(["(nothing more)"]);
    let differing = lines(a).zip(lines(b)).find(|(a, b)| a != b);
    differing.map_or((a, b), |(a, b)| (a.trim(), b.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rank_hears_of_the_first_difference() {
        World::on_threads(4, |world| {
            let values = [
                None,
                Some("a\nseed: 7"),
                Some("a\nseed: 7"),
                Some("a\nseed: 8"),
            ];
            let error = world.check_same("x", values[world.rank()]).unwrap_err();
            assert!(
                error
                    .to_string()
                    .contains("rank 1: seed: 7\n  rank 3: seed: 8")
            );
            let some = Some("same").filter(|_| world.rank() != 2);
            assert_eq!(world.check_same("x", some), Ok(()));
        });
    }
}
