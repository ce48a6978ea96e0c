//! The momentum that a fluid exchanges with its force, its walls and the slabs of its shear.

use crate::lattice::Vector;

/// Cartesian momentum that has been exchanged: since some step, or in one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub from_force: Vector,
    pub to_walls: Vector,
    /// What the first slab of a shear has gained and the second has lost, along the flow.
    pub slabs: Option<[f64; 2]>,
}

/// The sums of what has been exchanged up to each of some rising steps.
#[derive(Clone, Debug, Default)]
pub struct Account(pub Vec<(u64, Transfer)>);

impl Account {
    /// Adds the account of the next stage, whose sums start again from zero.
    pub fn append(&mut self, next: Self) {
        let Some(&(_, before)) = self.0.last() else {
            return *self = next;
        };
        let slabs = before.slabs.unwrap_or_default();
        self.0.extend(next.0.into_iter().map(|(step, own)| {
            let sums = Transfer {
                from_force: before.from_force + own.from_force,
                to_walls: before.to_walls + own.to_walls,
                slabs: own
                    .slabs
                    .map(|own| [0, 1].map(|slab| slabs[slab] + own[slab])),
            };
            (step, sums)
        }));
    }

    /// The mean exchange in a step, between the entries that lie nearest outside two steps.
    pub fn rate(&self, [from, to]: [u64; 2]) -> Option<Transfer> {
        let (start, before) = self.0.iter().rfind(|(step, _)| *step <= from)?;
        let (end, after) = self.0.iter().find(|(step, _)| *step >= to)?;
        let rate = |before: f64, after: f64| (after - before) / (*end as f64 - *start as f64);
        let vector = |before: Vector, after: Vector| {
            Vector([0, 1, 2].map(|axis| rate(before.0[axis], after.0[axis])))
        };
        Some(Transfer {
            from_force: vector(before.from_force, after.from_force),
            to_walls: vector(before.to_walls, after.to_walls),
            slabs: (before.slabs.zip(after.slabs))
                .map(|(before, after)| [0, 1].map(|slab| rate(before[slab], after[slab]))),
        })
    }
}
