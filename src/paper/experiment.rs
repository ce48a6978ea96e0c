//! The workflows of `workflows/paper`, and how each shrinks for a quick run.

use std::path::Path;

use crate::error::Result;
use crate::model::Reading;
use crate::workflow::analyses::{PictureKeys, Steps};
use crate::workflow::keys::Cadence;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::Action;

/// How large the runs are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// The paper's own boxes and steps.
    Full,
    /// The paper's layers, its micelles and worms on 32³, and all else as in a quick run. Smaller
    /// boxes say nothing about claims 3, 4, 6 and 7.
    Medium,
    /// Small boxes, which show the same phases more roughly.
    Quick,
    /// A few steps of a few sites, which only exercise the workflows.
    Tiny,
}

/// How every workflow of a reproduction departs from its file.
#[derive(Clone, Debug)]
pub struct Setup {
    pub size: Size,
    /// Whether the workflows draw their 3D pictures.
    pub pictures: bool,
    /// Which repeat of the workflows this is, from 0. Each has seeds of its own.
    pub repeat: u64,
    /// Further changes, as `--set` takes them.
    pub sets: Vec<String>,
}

/// One workflow file.
pub struct Experiment {
    /// The file's name less `.yaml`, and the name of its run folder.
    pub name: &'static str,
    text: &'static str,
    /// By default, the quick size.
    medium: Option<Shrink>,
    quick: Shrink,
    tiny: Shrink,
}

/// A smaller version of a workflow.
struct Shrink {
    /// No box is larger than this.
    sides: [usize; 3],
    /// Every number of steps is divided by this.
    divisor: u64,
    /// What else must change.
    sets: &'static [&'static str],
}

const fn cube(side: usize, divisor: u64) -> Shrink {
    slab([side; 3], divisor)
}

const fn slab(sides: [usize; 3], divisor: u64) -> Shrink {
    Shrink {
        sides,
        divisor,
        sets: &[],
    }
}

impl Shrink {
    const fn with(self, sets: &'static [&'static str]) -> Self {
        Self { sets, ..self }
    }
}

macro_rules! experiments {
    ($($name:literal: $medium:expr, $quick:expr, $tiny:expr;)*) => {
        &[$(Experiment {
            name: $name,
            text: include_str!(concat!("../../workflows/paper/", $name, ".yaml")),
            medium: $medium,
            quick: $quick,
            tiny: $tiny,
        },)*]
    };
}

/// What each repeat adds to a workflow's seed. The files' own seeds are less than this apart.
const SEED_STRIDE: u64 = 1000;

/// The most replicas of a later repeat, which gives a verdict and no figure. Fewer replicas only
/// add noise to the means that are judged.
const REPEATED_REPLICAS: u32 = 2;

const SMALL_SHELL: &[&str] = &["stages.start.quench.vesicle.radius=10"];
const TINY_SHELL: &[&str] = &[
    "stages.start.quench.vesicle.radius=2",
    "stages.start.quench.vesicle.thickness=2",
];
const TINY_MAP: &[&str] = &["sweep.model.epsilon=[0, 1]", "sweep.model.mu=[0, 1.3]"];

/// Every workflow with its medium, quick and tiny sizes, in the order of running: the costliest
/// last.
#[rustfmt::skip]
pub const EXPERIMENTS: &[Experiment] = experiments! {
    "binary":            None,              cube(32, 4),                   cube(8, 200);
    "monomers":          None,              cube(20, 2),                   cube(8, 200);
    "micelles":          Some(cube(32, 1)), cube(20, 2),                   cube(8, 200);
    "worms":             Some(cube(32, 1)), cube(20, 2),                   cube(8, 200);
    "sponge":            None,              cube(20, 2),                   cube(8, 200);
    "binary-lamellae":   Some(cube(48, 1)), slab([48, 24, 24], 1),         slab([16, 4, 4], 50);
    "ternary-lamellae":  Some(cube(40, 1)), slab([40, 16, 16], 1),         slab([40, 4, 4], 50);
    "couplings":         None,              cube(16, 2),                   cube(8, 100).with(TINY_MAP);
    "couplings-control": None,              cube(16, 2),                   cube(8, 100);
    "label":             None,              cube(32, 1).with(SMALL_SHELL), cube(8, 10).with(TINY_SHELL);
    "vesicle":           None,              cube(32, 1).with(SMALL_SHELL), cube(8, 10).with(TINY_SHELL);
    "droplets":          None,              cube(28, 4),                   cube(8, 200);
    "swollen":           None,              cube(20, 4),                   cube(8, 200);
    "bicontinuous":      None,              cube(20, 4),                   cube(8, 200);
    "spinodal":          None,              cube(40, 5).with(&["replicas=3"]), cube(8, 100).with(&["replicas=2"]);
};

impl Experiment {
    /// The file's place in the source tree.
    pub fn path(&self) -> String {
        format!("workflows/paper/{}.yaml", self.name)
    }

    /// The checked plan of this workflow under `setup`.
    pub fn plan(&self, setup: &Setup) -> Result<Plan> {
        let read = |sets: &[String]| Plan::from_text(&self.path(), self.text, Path::new(""), sets);
        let full = read(&[])?;
        let mut sets = Vec::new();
        for case in full.cases.iter().filter(|case| case.replica == 0) {
            let name = full.points[case.point].name.as_ref();
            let prefix = name
                .map(|name| format!("cases.{name}."))
                .unwrap_or_default();
            for change in self.changes(case, setup) {
                sets.push(format!("{prefix}{change}"));
            }
            // The points of a sweep all take the same changes.
            if name.is_none() {
                break;
            }
        }
        if let Some(shrink) = self.shrink(setup.size) {
            // A reading is chosen on small boxes and confirmed on large ones, with other seeds.
            sets.push("seed=1".to_owned());
            sets.extend(shrink.sets.iter().map(|&set| set.to_owned()));
        }
        if setup.repeat > 0 && full.replicas > REPEATED_REPLICAS {
            sets.push(format!("replicas={REPEATED_REPLICAS}"));
        }
        let plan = read(&[&sets[..], &setup.sets].concat())?;
        // The baseline has the seeds that it had when it was the workflows' reading, so that run
        // folders of that release resume. They took part in the fit of the calibrated reading.
        if setup.size == Size::Full && plan.cases[0].model.reading() == Reading::Baseline {
            sets.push(format!("seed={}", full.seed() - SEED_STRIDE));
        }
        sets.extend_from_slice(&setup.sets);
        let seed = read(&sets)?.seed().wrapping_add(SEED_STRIDE * setup.repeat);
        if setup.repeat > 0 {
            sets.push(format!("seed={seed}"));
        }
        read(&sets)
    }

    /// The step of a run of this size that stands for the paper's `step`.
    pub fn step(&self, step: u64, size: Size) -> u64 {
        step.div_ceil(self.shrink(size).map_or(1, |shrink| shrink.divisor))
    }

    fn shrink(&self, size: Size) -> Option<&Shrink> {
        match size {
            Size::Full => None,
            Size::Medium => self.medium.as_ref().or(Some(&self.quick)),
            Size::Quick => Some(&self.quick),
            Size::Tiny => Some(&self.tiny),
        }
    }

    /// The keys of a full-size case that `setup` changes, as `KEY=VALUE`.
    fn changes(&self, case: &Case, setup: &Setup) -> Vec<String> {
        let mut changes = self.shrinking(case, setup);
        for stage in &case.stages {
            if let Action::Analysis(analysis) = &stage.action
                && !setup.pictures
                && !analysis.pictures.is_empty()
            {
                changes.push(format!("stages.{}.analysis.pictures=[]", stage.name));
            }
        }
        changes
    }

    /// Those of the changes that make the case smaller.
    fn shrinking(&self, case: &Case, setup: &Setup) -> Vec<String> {
        let Some(shrink) = self.shrink(setup.size) else {
            return Vec::new();
        };
        let sides = [0, 1, 2].map(|axis| case.shape.size()[axis].min(shrink.sides[axis]));
        let step = |step: u64| self.step(step, setup.size);
        let list = |steps: &[u64]| Vec::from_iter(steps.iter().copied().map(step));
        let pixels = if setup.size == Size::Tiny { 100 } else { 560 };

        let mut changes = vec![format!("lattice.size={sides:?}")];
        for stage in &case.stages {
            let key = format!("stages.{}.{}", stage.name, stage.action.kind());
            match &stage.action {
                Action::Run(run) => {
                    changes.push(format!("{key}.steps={}", step(run.steps)));
                    changes.push(format!(
                        "{key}.observe_every={}",
                        step(run.observe_every.get())
                    ));
                    if let Cadence::Steps(every) = run.snapshot_every {
                        changes.push(format!("{key}.snapshot_every={}", step(every.get())));
                    }
                }
                Action::Analysis(analysis) => {
                    if let Steps::At(steps) = &analysis.steps {
                        changes.push(format!("{key}.steps={:?}", list(steps)));
                    }
                    let pictures = analysis.pictures.iter().filter(|_| setup.pictures);
                    for (index, PictureKeys { steps, .. }) in pictures.enumerate() {
                        changes.push(format!("{key}.pictures.{index}.pixels={pixels}"));
                        if let Some(Steps::At(steps)) = steps {
                            changes.push(format!("{key}.pictures.{index}.steps={:?}", list(steps)));
                        }
                    }
                }
                _ => {}
            }
        }
        changes
    }
}
