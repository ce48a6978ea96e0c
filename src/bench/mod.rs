//! Speed and memory, measured on the machine at hand.

mod builds;
mod cluster;
mod figures;
mod floods;
mod fluid;
mod rates;
mod readings;
mod worker;

use std::path::PathBuf;
use std::time::Instant;

pub use self::figures::Figures;
use self::fluid::Fluid;
use self::rates::{SCALING, Stepper, interleaved, on_threads};
pub use self::worker::{Task, set_launcher};
use crate::error::Result;
use crate::kernel::{Isa, KernelKind};
use crate::lattice::Block;
use crate::model::Reading;

/// The paper's rate on each processor: 3.3 steps a minute of a binary 64³ box on eight.
const PAPER_RATE: f64 = 3.3 / 60.0 * 64.0 * 64.0 * 64.0 / 8.0;

const RATE: &str = "site updates/s";

/// A group of measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum BenchPart {
    /// Both kernels on one core, each instruction set, propagation alone, and observing
    Speed,
    /// Two threads, two ranks, and a box of four times the side
    Scaling,
    /// Start-up time, and the peak memory of whole runs
    Memory,
    /// Peak memory at eight times the side, and on four ranks; takes 4 GB and some minutes
    Large,
    /// Files on two ranks, in the temporary folder, and cases side by side
    Cluster,
    /// The fluids that are run most, and small and thin boxes, on one core
    Fluids,
    /// Speed and memory under the reading `destination`, beside `calibrated`
    Readings,
    /// The cost of an injection and of a steered flux, as shares of a step
    Floods,
}

/// What to measure.
pub struct Settings {
    pub parts: Vec<BenchPart>,
    /// The side of the basic box.
    pub side: usize,
    /// The steps between the quench and the timing.
    pub warm_up: u64,
    /// Another build of the program, to time in turn with this one.
    pub against: Option<PathBuf>,
}

/// Takes the measurements, and tells `progress` what it is at.
pub fn measure(settings: &Settings, progress: impl Fn(&str)) -> Result<Figures> {
    let mut figures = Figures::new(settings);
    let wanted = |part| settings.parts.contains(&part);
    for fluid in Fluid::ALL {
        let scaling =
            wanted(BenchPart::Scaling) && matches!(fluid, Fluid::Binary | Fluid::Bicontinuous);
        if wanted(BenchPart::Speed) || scaling {
            progress(&format!("timing {fluid}"));
            let shape = fluid.shape(settings.side)?;
            let block = fluid.warmed(shape, settings.warm_up)?;
            if wanted(BenchPart::Speed) {
                on_threads(1)?.install(|| speed(fluid, &block, &mut figures));
            }
            if scaling {
                scale(fluid, &block, settings, &mut figures)?;
            }
        }
    }
    if wanted(BenchPart::Fluids) || settings.against.is_some() {
        builds::measure(settings, &mut figures, &progress)?;
    }
    if wanted(BenchPart::Readings) {
        progress("timing the readings");
        readings::measure(settings, &mut figures)?;
    }
    if wanted(BenchPart::Floods) {
        progress("timing the drivers of a flood");
        floods::measure(settings, &mut figures)?;
    }
    if wanted(BenchPart::Memory) {
        progress("measuring start-up and memory");
        memory(settings.side, &mut figures)?;
    }
    if wanted(BenchPart::Large) {
        progress("measuring large boxes");
        large(settings.side, &mut figures)?;
    }
    if wanted(BenchPart::Cluster) {
        progress("timing files, and cases side by side");
        cluster::measure(settings, &mut figures)?;
    }
    Ok(figures)
}

fn speed(fluid: Fluid, block: &Block, figures: &mut Figures) {
    let case = format!("{fluid}, {}", block.shape);
    let mut add = |name: &str, value, unit| figures.add(&case, name, value, unit);
    let mut fast = Stepper::new(block.clone(), KernelKind::Fast);
    let mut reference = Stepper::new(block.clone(), KernelKind::Reference);
    let [fast_rate, reference_rate] =
        interleaved(7, [&mut || fast.steps(5), &mut || reference.steps(1)]);
    add("fast kernel", fast_rate, RATE);
    add("reference kernel", reference_rate, RATE);
    add("fast over reference", fast_rate / reference_rate, "×");
    if fluid == Fluid::Binary {
        add("the paper's code, as it states", PAPER_RATE, RATE);
    }
    let [propagation, observation] = [fast.propagations(5), fast.observations(5)];
    add("propagation alone", propagation, RATE);
    add(
        "observing every 20 steps",
        100.0 * fast_rate / (20.0 * observation),
        "%",
    );
    for isa in Isa::available()
        .into_iter()
        .filter(|&isa| isa != Isa::default())
    {
        fast.use_isa(isa);
        add(&format!("fast kernel, {}", isa.name()), fast.steps(3), RATE);
    }
}

fn scale(fluid: Fluid, block: &Block, settings: &Settings, figures: &mut Figures) -> Result<()> {
    let case = format!("{fluid}, {}", block.shape);
    let (one, other, two) = (on_threads(1)?, on_threads(1)?, on_threads(2)?);
    let [mut alone, mut paired, mut first, mut second] =
        [(); 4].map(|()| Stepper::new(block.clone(), KernelKind::Fast));
    let (rounds, steps) = SCALING;
    let mut alone = || one.install(|| alone.steps(steps));
    let mut paired = || two.install(|| paired.steps(steps));
    // The control: what the machine gives two cores that share nothing, at the slower one's pace.
    let mut separate = || {
        let mut theirs = 0.0;
        let ours = other.in_place_scope(|scope| {
            scope.spawn(|_| theirs = second.steps(steps));
            one.install(|| first.steps(steps))
        });
        2.0 * ours.min(theirs)
    };
    let [single, double, apart] = interleaved(rounds, [&mut alone, &mut paired, &mut separate]);
    figures.add(&case, "two separate threads over one", apart / single, "×");
    figures.add(&case, "two threads over one", double / single, "×");

    if cfg!(feature = "mpi") {
        let task = Task::Rate {
            fluid,
            side: settings.side,
            warm_up: settings.warm_up,
        };
        let ratios = task.spawn(2)?;
        let control = "two separate ranks over one";
        figures.add(&case, control, ratios[0], "×");
        figures.add(&case, "two ranks over one", ratios[1], "×");
    }

    let tiled = rates::tiled(block, 4)?;
    let name = format!("cost of a site at {}", tiled.shape);
    let mut tiled = Stepper::new(tiled, KernelKind::Fast);
    let [small, large] = interleaved(3, [&mut alone, &mut || one.install(|| tiled.steps(1))]);
    figures.add(&case, &name, small / large, "×");
    Ok(())
}

fn whole_run(fluid: Fluid, side: usize, steps: u64) -> Task {
    Task::Run {
        fluid,
        reading: Reading::Baseline,
        side,
        steps,
    }
}

fn memory(side: usize, figures: &mut Figures) -> Result<()> {
    let start = Instant::now();
    whole_run(Fluid::Bicontinuous, 4, 1).spawn(1)?;
    figures.add(
        "bicontinuous, 4×4×4",
        "a whole run of one step",
        start.elapsed().as_secs_f64(),
        "s",
    );
    peak(Fluid::Binary, 4 * side, 20, figures)?;
    peak(Fluid::Bicontinuous, 4 * side, 4, figures)
}

fn large(side: usize, figures: &mut Figures) -> Result<()> {
    peak(Fluid::Binary, 8 * side, 1, figures)?;
    let (fluid, side, steps) = (Fluid::Bicontinuous, 4 * side, 2);
    if cfg!(feature = "mpi") {
        let alone = whole_run(fluid, side, steps).spawn(1)?[0];
        let largest = whole_run(fluid, side, steps)
            .spawn(4)?
            .into_iter()
            .fold(0.0, f64::max);
        let case = format!("{fluid}, {}", fluid.shape(side)?);
        figures.add(
            &case,
            "largest of four ranks over one",
            100.0 * largest / alone,
            "%",
        );
    }
    Ok(())
}

/// Records the peak memory of a whole run for each site.
fn peak(fluid: Fluid, side: usize, steps: u64, figures: &mut Figures) -> Result<()> {
    let (shape, bytes) = (
        fluid.shape(side)?,
        whole_run(fluid, side, steps).spawn(1)?[0],
    );
    figures.add(
        &format!("{fluid}, {shape}"),
        "peak memory",
        bytes / shape.sites() as f64,
        "bytes/site",
    );
    Ok(())
}
