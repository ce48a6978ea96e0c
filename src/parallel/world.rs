//! The ranks of a job, and what they do together.
//!
//! Every operation is *collective*: all ranks must call it, in the same order. Results come in
//! rank order and reductions are over integers, so no result depends on timing.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::Pod;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Carries bytes between ranks. Messages from one rank to another arrive in order.
pub(super) trait Transport: Send + Sync {
    /// Sends to one rank while receiving from another. Either half may be absent.
    fn transfer(&self, send: Option<(usize, &[u8])>, from: Option<usize>) -> Vec<u8>;

    /// [`World::all_to_all`] among some `members` in one operation, if the transport has one. No
    /// rank sends or receives more than `i32::MAX` bytes. Without one, it gives the shares back.
    fn all_to_all(&self, _members: Range<usize>, shares: Shares) -> Result<Shares, Shares> {
        Err(shares)
    }
}

/// Bytes for each rank, or from each.
pub(super) type Shares = Vec<Vec<u8>>;

/// The processes that share some work: one, all the ranks that an MPI launcher started, or a
/// group of those.
pub struct World {
    rank: usize,
    size: usize,
    /// The transport's number for rank 0.
    first: usize,
    /// The difference between its numbers for two consecutive ranks.
    stride: usize,
    transport: Option<Arc<dyn Transport>>,
    /// Whether a file that ranks wrote together has come out wrong. Its groups share this.
    has_one_writer: Arc<AtomicBool>,
}

impl World {
    /// This process alone.
    pub fn single() -> Self {
        Self {
            rank: 0,
            size: 1,
            first: 0,
            stride: 1,
            transport: None,
            has_one_writer: Arc::default(),
        }
    }

    #[cfg(any(test, feature = "mpi"))]
    pub(super) fn over(transport: impl Transport + 'static, rank: usize, size: usize) -> Self {
        Self {
            rank,
            size,
            first: 0,
            stride: 1,
            transport: Some(Arc::new(transport)),
            has_one_writer: Arc::default(),
        }
    }

    /// This rank's group, if the ranks are taken `size` at a time. Those left over have none.
    pub fn group(&self, size: usize) -> Option<Self> {
        let rank = self.rank % size;
        (self.rank - rank + size <= self.size).then(|| Self {
            rank,
            size,
            first: self.address(self.rank - rank),
            stride: self.stride,
            transport: self.transport.clone(),
            has_one_writer: self.has_one_writer.clone(),
        })
    }

    /// These very ranks.
    pub fn same(&self) -> Self {
        self.group(self.size)
            .expect("every rank is in the group of all")
    }

    /// A team of rank 0 and others, `size` in all and evenly spread, if this rank is in it.
    pub fn spread(&self, size: usize) -> Option<Self> {
        let apart = self.size / size;
        (self.rank.is_multiple_of(apart) && self.rank / apart < size).then(|| Self {
            rank: self.rank / apart,
            size,
            first: self.first,
            stride: self.stride * apart,
            transport: self.transport.clone(),
            has_one_writer: self.has_one_writer.clone(),
        })
    }

    /// The transport's number for a rank.
    fn address(&self, rank: usize) -> usize {
        self.first + self.stride * rank
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether this is rank 0, the one that prints and touches files.
    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Whether several ranks may write into one file.
    pub fn shares_writing(&self) -> bool {
        self.size > 1 && self.max(u8::from(self.has_one_writer.load(Relaxed))) == 0
    }

    /// Has rank 0 write every file from now on.
    pub fn stop_sharing_writing(&self) {
        self.has_one_writer.store(true, Relaxed);
    }

    /// Logs a message, once for the whole job.
    pub fn note(&self, message: impl Display) {
        if self.is_root() {
            log::info!("{message}");
        }
    }

    /// Logs a warning, once for the whole job.
    pub fn warn(&self, message: impl Display) {
        if self.is_root() {
            log::warn!("{message}");
        }
    }

    fn transfer<T: Pod>(&self, send: Option<(usize, &[T])>, from: Option<usize>) -> Vec<T> {
        let transport = self
            .transport
            .as_ref()
            .expect("a lone process has nobody to talk to");
        let send = send.map(|(to, values)| (self.address(to), bytemuck::cast_slice(values)));
        cast(transport.transfer(send, from.map(|from| self.address(from))))
    }

    /// Sends values to another rank, which must [`receive`](Self::receive) them.
    pub fn send<T: Pod>(&self, to: usize, values: &[T]) {
        self.transfer(Some((to, values)), None);
    }

    /// The next values that another rank [`send`](Self::send)s to this one.
    pub fn receive<T: Pod>(&self, from: usize) -> Vec<T> {
        self.transfer(None, Some(from))
    }

    /// Sends to one rank while receiving from another, so that a ring cannot deadlock.
    pub fn exchange<T: Pod>(&self, to: usize, values: Vec<T>, from: usize) -> Vec<T> {
        if to == self.rank && from == self.rank {
            return values;
        }
        self.transfer(Some((to, &values)), Some(from))
    }

    /// This rank's parent in a binomial tree rooted at rank 0.
    fn parent(&self) -> Option<usize> {
        (self.rank > 0).then(|| self.rank & (self.rank - 1))
    }

    /// This rank's children in that tree, the smallest subtree first.
    fn children(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.rank.trailing_zeros())
            .map(|level| self.rank + (1 << level))
            .filter(|&child| child < self.size)
    }

    /// Rank 0's values, on every rank.
    pub fn broadcast<T: Pod>(&self, values: Vec<T>) -> Vec<T> {
        let values = self.parent().map_or(values, |parent| self.receive(parent));
        for child in self.children().rev() {
            self.send(child, &values);
        }
        values
    }

    /// Folds every rank's values together in rank order, and gives all ranks the result.
    fn reduce<T: Pod>(&self, mut values: Vec<T>, fold: impl Fn(&mut Vec<T>, Vec<T>)) -> Vec<T> {
        for child in self.children() {
            fold(&mut values, self.receive(child));
        }
        if let Some(parent) = self.parent() {
            self.send(parent, &values);
        }
        self.broadcast(values)
    }

    /// The element-wise sum over the ranks, wrapping on overflow.
    pub fn sum(&self, values: &[i64]) -> Vec<i64> {
        self.reduce(values.to_vec(), |sums, terms| {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = sum.wrapping_add(term);
            }
        })
    }

    /// The largest of the ranks' values.
    pub fn max<T: Pod + Ord>(&self, value: T) -> T {
        self.reduce(vec![value], |ours, theirs| ours[0] = ours[0].max(theirs[0]))[0]
    }

    /// The least of them.
    pub fn min<T: Pod + Ord>(&self, value: T) -> T {
        self.reduce(vec![value], |ours, theirs| ours[0] = ours[0].min(theirs[0]))[0]
    }

    /// Every rank's values, on every rank.
    pub fn all_gather<T: Pod>(&self, values: &[T]) -> Vec<Vec<T>> {
        let lengths = self.reduce(vec![values.len()], Vec::extend);
        let mut joined = self.reduce(values.to_vec(), Vec::extend).into_iter();
        lengths
            .iter()
            .map(|&length| joined.by_ref().take(length).collect())
            .collect()
    }

    /// The same for one value of any plain type.
    pub fn all_gather_values<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        if self.size == 1 {
            return vec![value];
        }
        let all = self.all_gather(&encode(Ok(value)));
        let read = |bytes: &Vec<u8>| decode(bytes).expect("all ranks run the same program");
        all.iter().map(read).collect()
    }

    /// Gives `shares[r]` to rank `r`, and returns what each rank gave to this one.
    pub fn all_to_all<T: Pod>(&self, mut shares: Vec<Vec<T>>) -> Vec<Vec<T>> {
        assert_eq!(shares.len(), self.size, "one share for each rank");
        let longest = shares.iter().map(|share| size_of_val(&share[..])).max();
        if let Some(transport) = self
            .transport
            .as_ref()
            .filter(|_| self.size > 1 && self.stride == 1)
            && self.max(longest.unwrap_or(0)) * self.size <= i32::MAX as usize
        {
            let members = self.first..self.first + self.size;
            match transport.all_to_all(members, shares.into_iter().map(cast).collect()) {
                Ok(received) => return received.into_iter().map(cast).collect(),
                Err(unsent) => shares = unsent.into_iter().map(cast).collect(),
            }
        }
        let mut received = vec![Vec::new(); self.size];
        for distance in 0..self.size {
            let to = (self.rank + distance) % self.size;
            let from = (self.rank + self.size - distance) % self.size;
            received[from] = self.exchange(to, std::mem::take(&mut shares[to]), from);
        }
        received
    }

    /// Does `work` on rank 0 alone, and gives every rank its value or its error.
    pub fn on_root<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T>
    where
        T: Serialize + DeserializeOwned,
    {
        if self.size == 1 {
            return work();
        }
        let outcome = self.is_root().then(|| encode(work()));
        decode(&self.broadcast(outcome.unwrap_or_default()))
    }

    /// The same for work that has a type of error of its own.
    pub fn on_root_typed<T, E>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E>
    where
        T: Serialize + DeserializeOwned,
        E: Serialize + DeserializeOwned + From<Error>,
    {
        self.on_root(|| Ok(work()))?
    }

    /// Fails on every rank if `result` is an error on any, with the lowest rank's error.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let own = result.as_ref().err().cloned();
        match self.first_report(own.map(|error| encode::<()>(Err(error)))) {
            Some(first) => decode::<()>(&first).and(result),
            None => result,
        }
    }

    /// The same for another type of error.
    pub fn agree_typed<T, E>(&self, result: Result<T, E>) -> Result<T, E>
    where
        E: Serialize + DeserializeOwned + From<Error>,
    {
        match self.first_report(result.as_ref().err().map(|error| encode(Ok(error)))) {
            Some(first) => Err(decode(&first)?),
            None => result,
        }
    }

    /// The report of the lowest rank that has one.
    fn first_report(&self, own: Option<Vec<u8>>) -> Option<Vec<u8>> {
        let first = self.reduce(own.unwrap_or_default(), |ours, theirs| {
            if ours.is_empty() {
                *ours = theirs;
            }
        });
        (!first.is_empty()).then_some(first)
    }
}

/// The same bytes as values of another type, copied only if their alignment needs it.
pub fn cast<A: Pod, B: Pod>(values: Vec<A>) -> Vec<B> {
    bytemuck::try_cast_vec(values)
        .unwrap_or_else(|(_, values)| bytemuck::pod_collect_to_vec(&values))
}

/// An [`Error`] as it travels between ranks, for `#[serde(with = "SharedError")]`.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Error")]
pub enum SharedError {
    Input(String),
    Failed(String),
    Stopped(String),
}

/// A result as it travels between ranks.
#[derive(Serialize, Deserialize)]
enum SharedResult<T> {
    Done(T),
    Ended(#[serde(with = "SharedError")] Error),
}

pub(super) fn encode<T: Serialize>(result: Result<T>) -> Vec<u8> {
    let outcome = result.map_or_else(SharedResult::Ended, SharedResult::Done);
    serde_json::to_vec(&outcome).expect("values shared between ranks are plain data")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match serde_json::from_slice(bytes) {
        Ok(SharedResult::Done(value)) => Ok(value),
        Ok(SharedResult::Ended(error)) => Err(error),
        Err(cause) => Err(Error::Failed(format!(
            "ranks do not understand each other ({cause}); start the same program on every node"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZES: [usize; 6] = [1, 2, 3, 5, 8, 13];

    #[test]
    fn reductions_reach_every_rank() {
        for size in SIZES {
            let n = size as i64;
            World::on_threads(size, |world| {
                let rank = world.rank() as i64;
                assert_eq!(world.sum(&[1, -rank]), [n, -n * (n - 1) / 2]);
                assert_eq!(world.max(rank), n - 1);
                assert_eq!(world.broadcast(vec![rank + 7]), [7]);
            });
        }
    }

    #[test]
    fn gathered_values_come_in_rank_order() {
        for size in SIZES {
            let expected: Vec<Vec<usize>> = (0..size).map(|rank| vec![rank; rank % 3]).collect();
            World::on_threads(size, |world| {
                let own = expected[world.rank()].clone();
                assert_eq!(world.all_gather(&own), expected);
            });
        }
    }

    #[test]
    fn all_to_all_transposes() {
        for size in SIZES {
            World::on_threads(size, |world| {
                let rank = world.rank();
                let received = world.all_to_all((0..size).map(|to| vec![rank, to]).collect());
                assert_eq!(
                    received,
                    (0..size).map(|from| vec![from, rank]).collect::<Vec<_>>()
                );
            });
        }
    }

    #[test]
    fn groups_work_apart_and_leave_the_rest_out() {
        let sums = World::on_threads(7, |world| {
            let sum = world
                .group(3)
                .map(|group| group.sum(&[world.rank() as i64])[0]);
            assert_eq!(world.sum(&[1]), [7]);
            sum.unwrap_or(-1)
        });
        assert_eq!(sums, [3, 3, 3, 12, 12, 12, -1]);
    }

    #[test]
    fn a_team_is_spread_over_its_group() {
        let teams = World::on_threads(16, |world| {
            let team = world.group(8).unwrap().spread(3);
            team.map(|team| team.all_gather_values(world.rank()))
        });
        assert_eq!(teams[10], Some(vec![8, 10, 12]));
        assert_eq!(teams.iter().flatten().count(), 6);
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Code(usize);

    impl From<Error> for Code {
        fn from(error: Error) -> Self {
            panic!("{error}")
        }
    }

    #[test]
    fn one_error_becomes_everybodys() {
        World::on_threads(6, |world| {
            let own = match world.rank() {
                rank @ (3 | 4) => Err(Error::Input(format!("rank {rank}"))),
                _ => Ok(()),
            };
            assert!(matches!(world.agree(own), Err(Error::Input(text)) if text == "rank 3"));
            assert_eq!(world.agree(Ok(world.rank())).unwrap(), world.rank());
            let own = (world.rank() < 2).then_some(()).ok_or(Code(world.rank()));
            assert_eq!(world.agree_typed(own), Err(Code(2)));
            assert_eq!(
                world.agree_typed::<_, Code>(Ok(world.rank())),
                Ok(world.rank())
            );
            let stopped = world.on_root::<()>(|| Err(Error::Stopped("late".into())));
            assert!(matches!(stopped, Err(Error::Stopped(text)) if text == "late"));
            assert_eq!(
                world.on_root(|| Ok(0.1 + world.rank() as f64)).unwrap(),
                0.1
            );
        });
    }
}
