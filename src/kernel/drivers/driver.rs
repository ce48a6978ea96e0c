//! What a driver and an observer are, and how each goes through a block.

use std::ops::Add;
use std::panic::RefUnwindSafe;

use rayon::prelude::*;

use super::row::{DrivenRow, Occasion, RowView};
use super::tallies::Exchange;
use crate::kernel::halo::Halo;
use crate::lattice::{Block, Lattice, Row, Shape};

/// Something that acts on every row after each collision, as the force and the shear do.
///
/// Rows are visited in any order, on any thread or rank. So that a run can be repeated and resumed,
/// what a driver does may depend only on its own constant fields and on the row that it is given.
///
/// ```
/// use amphigas::drivers::{DrivenRow, Driver};
/// use amphigas::{Mixture, Shape, Simulation, Species};
///
/// /// Turns the oil at x = 0 into water.
/// struct Sink;
///
/// impl Driver for Sink {
///     fn name(&self) -> &str {
///         "sink"
///     }
///
///     fn apply(&self, row: &mut DrivenRow) {
///         for channel in row.view().sites()[0].channels_of(Species::Oil) {
///             row.set(0, channel, Some(Species::Water));
///         }
///     }
/// }
///
/// let mut fluid = Simulation::quench(Shape::new(&[8, 8])?, Mixture::new(0.3, 0.2, 0.0)?, 1);
/// let [oil, ..] = fluid.masses();
/// fluid.add_driver(Sink)?;
/// fluid.advance(10);
/// let [of_oil, of_water, _] = fluid.tallies()["sink"].masses;
/// assert!(of_oil < 0 && of_oil == -of_water);
/// assert_eq!(fluid.masses()[0] as i64, oil as i64 + of_oil);
/// # Ok::<(), amphigas::Error>(())
/// ```
pub trait Driver: Send + Sync + RefUnwindSafe + 'static {
    /// The name by which checkpoints and run folders know it.
    fn name(&self) -> &str;

    /// Acts on one row.
    fn apply(&self, row: &mut DrivenRow);

    /// Checks that it can work in this box.
    ///
    /// # Errors
    /// If it cannot. The text gives the cause, and then the remedy.
    fn check(&self, _shape: Shape) -> Result<(), String> {
        Ok(())
    }

    /// The names of the tallies in which its changes are counted; by default its own name.
    fn tallies(&self) -> Vec<String> {
        vec![self.name().to_owned()]
    }

    /// Its columns of `momentum.csv`, from the `gains` in its tallies. By default each tally has
    /// one for each species and each Cartesian axis.
    fn columns(&self, lattice: Lattice, gains: &[Exchange]) -> Vec<(String, f64)> {
        let of_tally = |(name, gain): (String, &Exchange)| {
            let names = ["oil", "water", "surfactant"].map(|species| format!("{name}_{species}"));
            let masses = names.into_iter().zip(gain.masses.map(|mass| mass as f64));
            masses.chain(gain.momentum_columns(&name, lattice))
        };
        Vec::from_iter(self.tallies().into_iter().zip(gains).flat_map(of_tally))
    }

    /// What it must know of the whole box before it acts, if anything.
    fn observer(&self) -> Option<&dyn Observer> {
        None
    }

    /// Updates its state in each step before it acts, from its observer's `sums` over all ranks.
    /// The state is a few whole numbers. It starts empty, and checkpoints keep it.
    fn steer(&self, _sums: &[i64], _state: &mut Vec<i64>) {}
}

/// Some sums over all rows of the box. They are whole numbers, so they are the same on any ranks.
pub trait Observer: Send + Sync + RefUnwindSafe + 'static {
    /// The name of each sum.
    fn names(&self) -> Vec<String>;

    /// Adds one row's share to each sum.
    fn add(&self, row: RowView, sums: &mut [i64]);
}

/// An observer's sums over the box. All its blocks call this together.
pub fn observe(observer: &dyn Observer, block: &Block, halo: &dyn Halo) -> Vec<i64> {
    let count = observer.names().len();
    let add = |mut sums: Vec<i64>, (number, row)| {
        let (y, z) = block.region.coordinates(number);
        let view = RowView {
            shape: block.shape,
            y,
            z,
            row,
            media: block.media_of(number),
        };
        observer.add(view, &mut sums);
        sums
    };
    let parts = (block.rows.par_iter().enumerate()).fold(|| vec![0; count], add);
    halo.sum(&parts.reduce(|| vec![0; count], added))
}

/// About how many sites a thread drives at a time.
const SITES_PER_TASK: usize = 8192;

/// Lets a driver act on a block, and returns what the block has gained in each of its tallies.
pub(super) fn drive(driver: &dyn Driver, occasion: &Occasion, block: &mut Block) -> Vec<Exchange> {
    let (region, media, width) = (&block.region, &block.media, block.shape.size()[0]);
    let (count, rows_per_task) = (driver.tallies().len(), SITES_PER_TASK.div_ceil(width));
    let nothing = || vec![Exchange::default(); count];
    let apply = |mut gains: Vec<Exchange>, (task, mut rows): (usize, &mut [Row])| {
        let mut number = task * rows_per_task;
        while let Some(row) = rows.split_off_first_mut() {
            let media = media
                .get(number * width..(number + 1) * width)
                .unwrap_or_default();
            let place = region.coordinates(number);
            driver.apply(&mut DrivenRow::new(
                occasion,
                place,
                (row, rows),
                media,
                &mut gains,
            ));
            number += 1;
        }
        gains
    };
    let parts = block
        .rows
        .par_chunks_mut(rows_per_task)
        .enumerate()
        .fold(nothing, apply);
    parts.reduce(nothing, added)
}

fn added<T: Add<Output = T>>(first: Vec<T>, second: Vec<T>) -> Vec<T> {
    first.into_iter().zip(second).map(|(a, b)| a + b).collect()
}
