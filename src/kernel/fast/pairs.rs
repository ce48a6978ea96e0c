//! An orbit's log weight, its *score*, as a sum of four looked-up shares.

use std::ops::Add;

/// For each pair of a set's moving channels, the sum of the two shares for each of its 16 states.
pub struct Pairs<T>([[T; 16]; 4]);

impl<T: Copy + Default + Add<Output = T>> Pairs<T> {
    /// `shares` gives those of oil and of an amphiphile in each of the eight channels.
    #[inline(always)]
    pub fn new(shares: impl Fn(usize) -> (T, T)) -> Self {
        let mut pairs = [[T::default(); 16]; 4];
        for (pair, table) in pairs.iter_mut().enumerate() {
            let by_content = |(oil, amphiphile)| [T::default(), oil, T::default(), amphiphile];
            let first = by_content(shares(2 * pair));
            let second = by_content(shares(2 * pair + 1));
            for (nibble, share) in table.iter_mut().enumerate() {
                *share = first[nibble % 4] + second[nibble / 4];
            }
        }
        Self(pairs)
    }

    #[inline(always)]
    pub fn score(&self, orbit: u32) -> T {
        let share = |pair: usize| self.0[pair][(orbit >> (4 * pair)) as usize % 16];
        (share(0) + share(1)) + (share(2) + share(3))
    }
}
