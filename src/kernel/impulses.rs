//! The momentum that enters and leaves the fluid.

/// What one step gave to a block's fluid and took from it, exactly, on the lattice's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Impulses {
    /// Twice the new velocities of the particles that the force turned round.
    pub from_force: [i64; 3],
    /// Twice the old velocities of the particles that bounced back.
    pub to_walls: [i64; 3],
    /// Along the flow of a shear: what its first slab gained, and what its second one lost.
    pub of_slabs: [i64; 2],
}

pub(super) fn sum(a: [i64; 3], b: [i64; 3]) -> [i64; 3] {
    [0, 1, 2].map(|axis| a[axis] + b[axis])
}
