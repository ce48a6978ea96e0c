//! A field's values along one row.

use bytemuck::Pod;

use super::ghosts::{Around, Face, HaloPayload, take};
use crate::lattice::Hop;

/// A row of values with a copy of the last before it and of the first after it, so that x ± 1
/// needs no wrapping. A line may be blank, which stands for zeros and takes no room.
#[derive(Clone, Debug)]
pub struct Line<T>(Vec<T>);

impl<T> Default for Line<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Pod> Line<T> {
    /// The line with the value `value(x)` at each x.
    pub fn from_fn(width: usize, mut value: impl FnMut(usize) -> T) -> Self {
        let mut line = Self::default();
        for (x, slot) in line.open(width).iter_mut().enumerate() {
            *slot = value(x);
        }
        line.close();
        line
    }

    /// The values, to be overwritten. Call [`close`](Self::close) afterwards.
    #[inline]
    pub fn open(&mut self, width: usize) -> &mut [T] {
        self.0.resize(width + 2, T::zeroed());
        &mut self.0[1..=width]
    }

    /// Copies each end of the values beyond the other.
    #[inline]
    pub fn close(&mut self) {
        let width = self.0.len() - 2;
        (self.0[0], self.0[width + 1]) = (self.0[width], self.0[1]);
    }

    /// Makes the line blank.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Whether the line is blank.
    #[inline]
    pub fn is_blank(&self) -> bool {
        self.0.is_empty()
    }

    /// The values at x = −1 to x = width; none if the line is blank.
    #[inline]
    pub fn padded(&self) -> &[T] {
        &self.0
    }
}

impl<T: Pod> Around<&Line<T>> {
    /// The value that a hop from x leads to. No line may be blank.
    pub fn value(&self, x: usize, hop: Hop) -> T {
        self.toward(hop).0[(x + 1).wrapping_add_signed(hop[0] as isize)]
    }
}

impl<T: Pod> HaloPayload for Line<T> {
    fn pack(&self, _: &Face, message: &mut Vec<u8>) {
        message.push(u8::from(self.is_blank()));
        message.extend_from_slice(bytemuck::cast_slice(&self.0));
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        let blank = message.split_off_first() == Some(&1);
        Self(take(if blank { 0 } else { face.width + 2 }, message))
    }
}
