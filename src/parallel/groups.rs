//! A job's workers, split into groups that each take one case at a time.
//!
//! The workers are the ranks, or in a job of one process its threads.

use super::{Decomposition, World};
use crate::error::{Error, Result};
use crate::lattice::Shape;

/// What it costs workers to meet several times in a step, in site updates of each. It is rough,
/// and only ranks the ways to split a job.
const MEETING: f64 = 1000.0;
/// What a site next to a cut costs beyond an inner one.
const FACE: f64 = 1.0;

/// Equal groups of workers. Any that are left over stay idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Groups {
    pub count: usize,
    /// The workers in each.
    pub size: usize,
    are_threads: bool,
}

impl Groups {
    /// One process on one case.
    pub const ALONE: Self = Self {
        count: 1,
        size: 1,
        are_threads: true,
    };

    /// At most `most` groups of this size.
    pub fn of(world: &World, size: usize, most: usize) -> Self {
        let count = (Self::workers(world) / size).min(most).max(1);
        Self {
            count,
            size,
            are_threads: world.size() == 1,
        }
    }

    /// The number of a job's workers.
    pub fn workers(world: &World) -> usize {
        match world.size() {
            1 => rayon::current_num_threads(),
            ranks => ranks,
        }
    }

    /// The ranks among which a box is cut.
    pub fn ranks(self) -> usize {
        if self.are_threads { 1 } else { self.size }
    }

    /// For each block that some ranks of the job hold, its rank within its group.
    pub fn places(self, ranks: &[usize]) -> Vec<usize> {
        if self.are_threads {
            return vec![0; self.count];
        }
        let working = ranks.iter().filter(|&&rank| rank < self.count * self.size);
        working.map(|rank| rank % self.size).collect()
    }

    /// The time that one group takes for a step, in site updates of one worker.
    ///
    /// # Errors
    /// If its ranks cannot share the box.
    pub fn step_time(self, shape: Shape) -> Result<f64> {
        let cuts = Decomposition::new(shape, self.ranks())?.surface() * shape.size()[0];
        let work = shape.sites() as f64 + 2.0 * FACE * cuts as f64;
        Ok(work / self.size as f64 + MEETING * (self.size as f64).log2())
    }

    /// Has each group do `work`, with its number and its own world and threads. Returns the results
    /// of this process's groups.
    pub fn run<T: Send>(
        self,
        world: &World,
        work: impl Fn(usize, &World) -> T + Sync,
    ) -> Result<Vec<T>> {
        if !self.are_threads {
            let number = world.rank() / self.size;
            let group = world.group(self.size).filter(|_| number < self.count);
            return Ok(group.iter().map(|group| work(number, group)).collect());
        }
        if self.size == rayon::current_num_threads() {
            return Ok(vec![work(0, world)]);
        }
        let pool = |_| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(self.size)
                .build()
        };
        let pools: Vec<_> = (0..self.count)
            .map(pool)
            .collect::<Result<_, _>>()
            .map_err(|cause| {
                Error::Failed(format!(
                    "cannot start more threads: {cause}. Lower --threads"
                ))
            })?;
        let work = &work;
        Ok(std::thread::scope(|scope| {
            let groups: Vec<_> = (pools.iter().enumerate())
                .map(|(number, pool)| {
                    scope.spawn(move || pool.install(|| work(number, &World::single())))
                })
                .collect();
            let results = groups.into_iter().map(|group| group.join());
            results
                .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        }))
    }
}

impl std::fmt::Display for Groups {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { count, size, .. } = self;
        let worker = if self.are_threads { "thread" } else { "rank" };
        let plural = |number: &usize| if *number == 1 { "" } else { "s" };
        write!(
            formatter,
            "{count} case{} at a time, on {size} {worker}{} each",
            plural(count),
            plural(size)
        )
    }
}
