//! The fast kernel's interface, served by the reference kernel until its own code is in place.

pub(super) use super::reference::Collider;
use super::simulation::Step;
use super::{Halo, reference};
use crate::lattice::Block;

pub const REVISION: u32 = 0;

#[derive(Debug, Default)]
pub struct Buffers;

impl Buffers {
    pub(super) fn advance(&mut self, block: &mut Block, step: &Step, halo: &dyn Halo) {
        reference::advance(block, step, halo);
    }
}
