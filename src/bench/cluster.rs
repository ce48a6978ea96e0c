//! What a job on a cluster depends on besides its steps: files, messages, and cases side by side.

use std::path::Path;
use std::time::Instant;

use super::figures::Figures;
use super::figures::Target::{AtLeast, Nothing};
use super::fluid::Fluid;
use super::rates::{interleaved, simulation};
use super::{Settings, Task};
use crate::analysis::{Quantity, Spectrum};
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::lattice::Block;
use crate::parallel::{Decomposition, World};
use crate::simulation::header_of;
use crate::storage::{OutputDir, read_checkpoint, write_checkpoint, write_snapshot};

/// What [`files`] times, in its order.
const OPERATIONS: [&str; 4] = [
    "writing a checkpoint",
    "reading a checkpoint",
    "writing a snapshot",
    "a spectrum",
];

pub fn measure(settings: &Settings, figures: &mut Figures) -> Result<()> {
    let (side, steps) = (settings.side.div_ceil(4), 3 * settings.warm_up);
    let case = format!("16 replicas of {}", Fluid::Bicontinuous.shape(side)?);
    let seconds = |ranks, threads| {
        Task::Replicas {
            side,
            steps,
            threads,
        }
        .spawn(ranks)
        .map(|s| s[0])
    };
    let (threads, one) = (seconds(1, 2)?, seconds(1, 1)?);
    figures.add(
        &case,
        "cases on two threads over one",
        one / threads,
        "×",
        AtLeast(1.9),
    );
    if !cfg!(feature = "mpi") {
        return Ok(());
    }
    figures.add(
        &case,
        "cases on two ranks over one",
        one / seconds(2, 1)?,
        "×",
        AtLeast(1.9),
    );

    let side = 2 * settings.side;
    let case = format!("bicontinuous, {}", Fluid::Bicontinuous.shape(side)?);
    let times = Task::Files { side }.spawn(2)?;
    for (name, pair) in OPERATIONS.into_iter().zip(times.chunks(2)) {
        let target = if name == OPERATIONS[3] {
            Nothing
        } else {
            AtLeast(1.6)
        };
        figures.add(
            &case,
            &format!("{name} on one rank"),
            1e3 * pair[0],
            "ms",
            Nothing,
        );
        figures.add(
            &case,
            &format!("{name}, two ranks over one"),
            pair[0] / pair[1],
            "×",
            target,
        );
    }
    figures.add(
        "two ranks",
        "a sum over the ranks",
        1e6 * times[8],
        "µs",
        Nothing,
    );
    Ok(())
}

/// For each of the `OPERATIONS`, the seconds on the first rank alone and on all. Then the seconds
/// of the smallest collective operation.
pub fn files(world: &World, side: usize, folder: &Path) -> Result<Vec<f64>> {
    let whole = Fluid::Bicontinuous.warmed(Fluid::Bicontinuous.shape(side)?, 0)?;
    let (shape, header) = (
        whole.shape,
        header_of(&simulation(whole.clone(), KernelKind::Fast)),
    );
    let region = Decomposition::new(shape, world.size())?.region(world.rank());
    let own = Block::from_rows(shape, region, |y, z| whole.rows[z * side + y].clone());
    let (out, checkpoint) = (OutputDir::at(folder), folder.join("state.h5"));
    write_checkpoint(world, &out, "state.h5", &header, &own)?;

    let time = |operation: usize, world: &World, block: &Block| {
        let start = Instant::now();
        let mut read = None;
        match operation {
            0 => drop(write_checkpoint(world, &out, "new", &header, block)?),
            1 => read = Some(read_checkpoint(world, &checkpoint, shape)?),
            2 => write_snapshot(world, &out, "new", &header, block)?,
            _ => drop(Spectrum::of_block(world, block, Quantity::Colour)),
        }
        let seconds = start.elapsed().as_secs_f64();
        drop(read);
        world.on_root(|| out.remove("new").map(|()| seconds))
    };
    let mut times = Vec::new();
    for operation in 0..OPERATIONS.len() {
        let alone = || world.on_root(|| time(operation, &World::single(), &whole));
        let together = || time(operation, world, &own);
        // A first round shows any failure, and warms the caches.
        alone().and_then(|_| together())?;
        let or_nan = |seconds: Result<f64>| seconds.unwrap_or(f64::NAN);
        times.extend(interleaved(
            9,
            [&mut || or_nan(alone()), &mut || or_nan(together())],
        ));
    }
    let start = Instant::now();
    (0..1000).for_each(|_| drop(world.sum(&[1])));
    times.push(start.elapsed().as_secs_f64() / 1000.0);
    Ok(times)
}
