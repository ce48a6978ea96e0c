//! The analyses of a run: states and averages in; tables, plots and pictures out.
//!
//! The numbers come from [`crate::analysis`]. Each file here names one analysis's keys, columns and
//! charts, and has a line in the list below. It describes its tables and plots as [`Findings`].
//! Writing them, the means over replicas, the comparison across a sweep and the report all follow
//! from that. The same code serves a run folder and states in memory.
//!
//! The ranks of a team share the snapshots of a small box, and the tiles of each snapshot of a large one.

mod adsorption;
mod advection;
mod clusters;
mod contact_angle;
mod flow;
mod growth;
mod interface;
mod laplace;
mod micelles;
mod orientation;
mod persistence;
mod phase;
mod pictures;
mod profile;
mod recovery;
mod rheology;
mod slices;
mod sound;
mod structure_factor;
mod support;
mod surface_tension;
#[cfg(test)]
mod tests;
mod viscosity;

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::phase::{PHASE, PHASE_TABLE};
pub use self::pictures::PictureKeys;
pub use self::slices::preview;
use self::support::assumptions::constant_dynamics;
use self::support::{Analyse, Input, Passes, Reads, Still};
pub use self::support::{
    AnalysedRun, AnalysisInput, Course, Gaps, Held, Onsets, PlannedRun, RunHistory, RunOutline,
    Steps, StoredStage, list_files, time_for_a_snapshot,
};
use crate::error::{Checked, Error, Problem, Result};
use crate::lattice::Shape;
use crate::workflow::findings::{Assumption, Caveat, Findings, TableLayout};
use crate::workflow::keys::{Analysed, Cadence, Name, Origin};

/// Declares each analysis as a key of [`Analysis`], and calls all that are given.
macro_rules! analyses {
    ($($key:ident: $holder:ident<$keys:ident>,)*) => {
        /// Measures and draws the snapshots of a `run` stage. With no analysis named, it gives the
        /// structure factor and slices.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct Analysis {
            /// The `run` stage to analyse: an earlier one's name, or the path of one's folder in
            /// another run. By default it is the last one before this stage. A list of consecutive
            /// stages is one history.
            pub of: Option<Analysed>,
            /// The snapshots to use: `all`, `ends`, `last`, a list of steps, or a range such as `{from: 1000}`.
            #[serde(default)]
            pub steps: Steps,
            $(
                #[serde(default, skip_serializing_if = "is_absent")]
                pub $key: $holder<$key::$keys>,
            )*
        }

        impl Analysis {
            /// What each analysis assumes.
            const ASSUMPTIONS: &[(&str, &[Assumption])] = &[$((stringify!($key), $key::ASSUMPTIONS),)*];

            /// The revision of each analysis that is given. An analysis's `REVISION` goes up with
            /// every change to the numbers or the caveats that it finds.
            pub fn revisions(&self) -> BTreeMap<String, u32> {
                let all = [$((stringify!($key), $key::REVISION, is_absent(&self.$key)),)*];
                let given = all.into_iter().filter(|(_, _, is_absent)| !is_absent);
                given.map(|(key, revision, _)| (key.to_owned(), revision)).collect()
            }

            /// The analysis that makes the table of this name, and the table's layout.
            pub fn maker_of(table: &str) -> Option<(&'static str, TableLayout)> {
                let all: &[(&str, &[TableLayout])] = &[$((stringify!($key), $key::TABLES),)*];
                all.iter().find_map(|&(key, layouts)| {
                    Some((key, *layouts.iter().find(|layout| layout.name == table)?))
                })
            }

            fn each(&self) -> Vec<(&'static str, &dyn Analyse)> {
                vec![$((stringify!($key), &self.$key),)*]
            }

            fn each_mut(&mut self) -> Vec<(&'static str, &mut dyn Analyse)> {
                vec![$((stringify!($key), &mut self.$key),)*]
            }
        }
    };
}

// `module and key: Option<its keys>`, in the order in which they run.
analyses! {
    structure_factor: Option<StructureFactorKeys>,
    clusters: Option<ClustersKeys>,
    interface: Option<InterfaceKeys>,
    adsorption: Option<AdsorptionKeys>,
    profile: Option<ProfileKeys>,
    persistence: Option<PersistenceKeys>,
    slices: Option<SlicesKeys>,
    pictures: Vec<PictureKeys>,
    viscosity: Option<ViscosityKeys>,
    sound: Option<SoundKeys>,
    advection: Option<AdvectionKeys>,
    surface_tension: Option<SurfaceTensionKeys>,
    laplace: Option<LaplaceKeys>,
    growth: Option<GrowthKeys>,
    flow: Option<FlowKeys>,
    contact_angle: Option<ContactAngleKeys>,
    rheology: Option<RheologyKeys>,
    orientation: Option<OrientationKeys>,
    recovery: Option<RecoveryKeys>,
    micelles: Option<MicellesKeys>,
    phase: Option<PhaseKeys>,
}

fn is_absent<T: Default + PartialEq>(keys: &T) -> bool {
    *keys == T::default()
}

impl Analysis {
    /// The stages of its own run that `of` names.
    pub fn stages(&self) -> &[Name] {
        match &self.of {
            Some(Analysed::One(Origin::Stage(name))) => std::slice::from_ref(name),
            Some(Analysed::Several(names)) => names,
            _ => &[],
        }
    }

    /// The folder of the stage that it reads, if that is of another run.
    pub fn archive(&self) -> Option<&PathBuf> {
        match &self.of {
            Some(Analysed::One(Origin::File(path))) => Some(path),
            _ => None,
        }
    }

    /// Checks what does not depend on the `run` stage, and fills in the defaults.
    pub fn check_keys(&mut self, shape: Shape) -> Checked<()> {
        let bare = Self {
            of: self.of.clone(),
            steps: self.steps.clone(),
            ..Self::default()
        };
        if *self == bare {
            self.structure_factor.get_or_insert_default();
            self.slices.get_or_insert_default();
        }
        let is_taken = |picture: &PictureKeys| {
            picture
                .name
                .as_ref()
                .is_some_and(|name| name.folded() == orientation::FILM)
        };
        if let Some(index) = self
            .orientation
            .as_ref()
            .and(self.pictures.iter().position(is_taken))
        {
            let message = "the pictures of `orientation` have this name; choose another";
            return Err(Problem::at(&format!("pictures.{index}.name"), message));
        }
        (self.each_mut().into_iter())
            .try_for_each(|(key, keys)| keys.check(shape).map_err(|p| p.within(key)))
    }

    /// Gives `flow` the size of a voxel of the run's mask, unless it has its own.
    pub fn take_voxel(&mut self, voxel: Option<f64>) {
        if let Some(flow) = &mut self.flow {
            flow.voxel = flow.voxel.or(voxel);
        }
    }

    /// Checks that a stage writes what the analyses read.
    pub fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        let reads_snapshots = self.reads().choices(&self.steps).next().is_some();
        if run.schedule.snapshot_every == Cadence::Never && reads_snapshots {
            let message = format!(
                "`{}` writes no snapshots to analyse; remove its `snapshot_every: never`",
                run.name
            );
            return Err(Problem::at("of", message));
        }
        run.check_steps(&self.steps)?;
        for (key, keys) in self.each() {
            run.check_fields(keys.reads().fields)
                .map_err(|p| p.within(key))?;
        }
        (self.each().into_iter())
            .try_for_each(|(key, keys)| keys.check_run(run).map_err(|p| p.within(key)))
    }

    /// Checks that each fit to the averages will find a whole window.
    pub fn check_windows(&self, run: &AnalysedRun) -> Checked<()> {
        self.each().into_iter().try_for_each(|(key, keys)| {
            let steps = keys.fitted_steps();
            steps.map_or(Ok(()), |steps| {
                run.check_window(steps).map_err(|p| p.within(key))
            })
        })
    }

    /// The assumptions that will fail, as far as the plan of the `run` stage shows.
    pub fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        let each = self.each().into_iter();
        each.flat_map(|(key, keys)| {
            Self::changing(key, keys, &run.outline)
                .into_iter()
                .chain(Self::signed(key, keys.foresee(run)))
        })
        .collect()
    }

    /// The caveat that every fit has, if the dynamics change in its steps.
    fn changing(key: &str, keys: &dyn Analyse, run: &RunOutline) -> Option<Caveat> {
        Some(constant_dynamics(run, keys.constant_from(run))?.of(key))
    }

    /// Gives some caveats the name of their analysis, which must have declared their assumptions.
    fn signed(key: &'static str, caveats: Vec<Caveat>) -> impl Iterator<Item = Caveat> {
        let declared = Self::ASSUMPTIONS.iter().filter(move |(own, _)| *own == key);
        caveats.into_iter().map(move |caveat| {
            let mut declared = declared.clone().flat_map(|(_, assumptions)| *assumptions);
            assert!(
                declared.any(|own| own.0 == caveat.assumption),
                "{key} declares what it checks"
            );
            caveat.of(key)
        })
    }

    /// What the analyses read, all together.
    pub fn reads(&self) -> Reads {
        self.each()
            .iter()
            .map(|(_, keys)| keys.reads())
            .fold(Reads::default(), Reads::and)
    }

    /// Refuses the keys that make sense only for a whole run, and not for the state at one `step`.
    pub fn check_one_state(&self, step: u64) -> Checked<()> {
        let fits = (self.each().into_iter()).filter(|(_, keys)| !keys.reads().tables.is_empty());
        let is_elsewhere = |picture: &PictureKeys| {
            matches!(&picture.steps, Some(Steps::At(steps))
                if steps.is_empty() || steps.iter().any(|&own| own != step))
        };
        let picture = self.pictures.iter().position(is_elsewhere);
        let mut of_a_run = (fits.map(|(key, _)| key.to_owned()))
            .chain(self.of.as_ref().map(|_| "of".to_owned()))
            .chain((self.steps != Steps::All).then(|| "steps".to_owned()))
            .chain(picture.map(|index| format!("pictures.{index}.steps")));
        let message = "this needs the records of a run, not one state; take the steps with \
                       `record`, and analyse the recording";
        (of_a_run.next()).map_or(Ok(()), |key| Err(Problem::at(&key, message)))
    }

    /// Does every analysis that is given, for a stage. Only the pictures are written so far.
    pub fn find(&self, stage: &AnalysisInput) -> Result<Findings> {
        let passes = Passes::resume(stage, &self.revisions())?;
        let mut findings = Findings::default();
        let input = Input::new(stage, &self.steps, Some(stage), Some(&passes));
        let done = self.analyse(&input, &mut findings);
        passes.finish(done).map(|()| findings)
    }

    /// The same for states in memory, and the history that they may have. It returns the pictures.
    pub fn find_in_memory<'a>(
        &self,
        states: &'a Held,
        history: Option<&'a dyn RunHistory>,
    ) -> Result<(Findings, Vec<Still>)> {
        let mut findings = Findings::default();
        let input = Input::new(states, &self.steps, history, None);
        self.analyse(&input, &mut findings)?;
        Ok((findings, input.into_frames()))
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        if input.steps.is_empty() && self.reads().uses_steps {
            return Err(Error::Input(
                "the run has no snapshot among the analysis's `steps`; choose others".to_owned(),
            ));
        }
        findings.revisions = self.revisions();
        for (key, keys) in self.each() {
            let run = input.history().ok().map(RunHistory::outline);
            findings.warn(run.and_then(|run| Self::changing(key, keys, &run)));
            let known = findings.caveats.len();
            keys.analyse(input, findings)?;
            let own = findings.caveats.split_off(known);
            findings.warn(Self::signed(key, own));
        }
        Ok(())
    }
}
