//! What a job on a cluster depends on besides its steps: files, messages, and cases side by side.

use std::path::Path;
use std::time::Instant;

use super::figures::Figures;
use super::fluid::Fluid;
use super::rates::{interleaved, median, own_block, simulation};
use super::{Settings, Task};
use crate::analysis::{Quantity, Spectrum};
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::lattice::Block;
use crate::parallel::World;
use crate::simulation::header_of;
use crate::storage::{FieldSet, OutputDir, read_checkpoint, write_checkpoint, write_snapshot};

/// What [`files`] times.
#[derive(Clone, Copy)]
enum Operation {
    WriteCheckpoint,
    ReadCheckpoint,
    WriteSnapshot,
    Spectrum,
}

const OPERATIONS: [(Operation, &str); 4] = [
    (Operation::WriteCheckpoint, "writing a checkpoint"),
    (Operation::ReadCheckpoint, "reading a checkpoint"),
    (Operation::WriteSnapshot, "writing a snapshot"),
    (Operation::Spectrum, "a spectrum"),
];

pub fn measure(settings: &Settings, figures: &mut Figures) -> Result<()> {
    replicas(settings, figures)?;
    if !cfg!(feature = "mpi") {
        return Ok(());
    }
    let side = 2 * settings.side;
    let case = format!("bicontinuous, {}", Fluid::Bicontinuous.shape(side)?);
    let times = Task::Files { side }.spawn(2)?;
    let (pairs, sum) = times.as_chunks();
    for ((_, name), [one, two]) in OPERATIONS.into_iter().zip(pairs) {
        figures.add(&case, &format!("{name} on one rank"), 1e3 * one, "ms");
        figures.add(
            &case,
            &format!("{name}, two ranks over one"),
            one / two,
            "×",
        );
    }
    figures.add("two ranks", "a sum over the ranks", 1e6 * sum[0], "µs");
    Ok(())
}

/// Times sixteen replicas on one worker and on two, in turn.
fn replicas(settings: &Settings, figures: &mut Figures) -> Result<()> {
    let (side, steps) = (settings.side.div_ceil(4), 3 * settings.warm_up);
    let seconds = |replicas, ranks, threads| -> Result<f64> {
        Ok(Task::Replicas {
            replicas,
            side,
            steps,
            threads,
        }
        .spawn(ranks)?[0])
    };
    // The control: what the machine gives two jobs of half the size that share nothing.
    let separate = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| seconds(8, 1, 1));
            Ok(seconds(8, 1, 1)?.max(other.join().expect("timing does not panic")?))
        })
    };
    let (threads, ranks) = (|| seconds(16, 1, 2), || seconds(16, 2, 1));
    let mut sides: Vec<(_, &dyn Fn() -> Result<f64>)> = vec![
        ("two separate jobs over one", &separate),
        ("cases on two threads over one", &threads),
    ];
    if cfg!(feature = "mpi") {
        sides.push(("cases on two ranks over one", &ranks));
    }
    let mut ratios = vec![Vec::new(); sides.len()];
    for _ in 0..3 {
        let one = seconds(16, 1, 1)?;
        for (ratios, (_, two)) in ratios.iter_mut().zip(&sides) {
            ratios.push(one / two()?);
        }
    }
    let case = format!("16 replicas of {}", Fluid::Bicontinuous.shape(side)?);
    for ((name, _), ratios) in sides.into_iter().zip(ratios) {
        figures.add(&case, name, median(ratios), "×");
    }
    Ok(())
}

/// For each of the `OPERATIONS`, the seconds on the first rank alone and on all. Then the seconds
/// of the smallest collective operation.
pub fn files(world: &World, side: usize, folder: &Path) -> Result<Vec<f64>> {
    let whole = Fluid::Bicontinuous.warmed(Fluid::Bicontinuous.shape(side)?, 0)?;
    let header = header_of(&simulation(whole.clone(), KernelKind::Fast));
    let own = own_block(world, &whole)?;
    let (out, checkpoint) = (OutputDir::at(folder), folder.join("state.h5"));
    write_checkpoint(world, &out, "state.h5", &header, &own)?;

    let time = |operation: Operation, world: &World, block: &Block| {
        let start = Instant::now();
        let mut read = None;
        match operation {
            Operation::WriteCheckpoint => {
                write_checkpoint(world, &out, "new", &header, block)?;
            }
            Operation::ReadCheckpoint => {
                read = Some(read_checkpoint(world, &checkpoint, whole.shape)?)
            }
            Operation::WriteSnapshot => {
                write_snapshot(world, &out, "new", &header, (block, FieldSet::ALL))?
            }
            Operation::Spectrum => drop(Spectrum::of_block(world, block, Quantity::Colour)),
        }
        let seconds = start.elapsed().as_secs_f64();
        drop(read);
        world.on_root(|| out.remove("new").map(|()| seconds))
    };
    let mut times = Vec::new();
    for (operation, _) in OPERATIONS {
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
