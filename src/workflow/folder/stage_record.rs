//! What a run folder records of one stage.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use crate::kernel::Dynamics;

/// What a stage was asked to do, and how far it has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StageRecord {
    pub name: String,
    pub recipe: Recipe,
    pub finished: bool,
    pub first_step: u64,
    /// The step up to which its work is saved.
    pub step: u64,
    /// Those of its first step. An older record lacks the force.
    #[serde(flatten)]
    pub dynamics: Dynamics,
    /// Of a run with ramps: those at `step`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_dynamics: Option<Dynamics>,
    /// Of a finished run with `until`: whether that has ended it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition_met: Option<bool>,
    /// The digest of the state at `step`.
    pub digest: Option<String>,
    /// Of a run: the steps and digests of its earlier checkpoints that the clock or a stop has asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_checkpoints: Vec<(u64, String)>,
    /// Of a run: its files that had been edited when a job went on from them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edited: Vec<String>,
    /// The time spent on it, over all jobs.
    pub seconds: f64,
    /// Whether the workflow now asks for something else. Its results stay until they are replaced.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outdated: bool,
    /// Of a quench or restart with solids: the share of the sites that is fluid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub porosity: Option<f64>,
    /// Of a quench or restart: the lattice spacing in metres, if its file gives one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spacing: Option<f64>,
    /// Of an unfinished run: the time that a checkpoint takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checkpoint_seconds: Option<f64>,
    /// Of an analysis: how many snapshots had been deleted when it was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub snapshots_missing: Option<usize>,
}

impl StageRecord {
    /// Whether the stage needs no more work.
    pub fn is_done(&self) -> bool {
        self.finished && !self.outdated
    }
}

/// All that decides a stage's results, given its source's.
///
/// Recipes outlive releases. So a key that a later release adds must be left out of `settings`
/// while it has its default, or every older folder would seem to have been changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    /// The kind of stage.
    pub kind: String,
    /// The stage whose state, or snapshots, it starts from.
    pub source: Option<String>,
    /// The steps that this workflow takes on the way to that state.
    pub steps_before: u64,
    /// The pore volumes at which runs on that way end.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pore_volumes_before: Vec<f64>,
    /// The steps that it takes itself; with `until`, the most.
    pub steps: u64,
    /// The other keys that matter, under their places in the workflow.
    pub settings: Value,
    /// The revision of each analysis that it does, or of the reader of its file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub revisions: Revisions,
    /// Of an analysis of another run: a hash of the keys of the stage that it reads. An older record
    /// lacks it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub archive: Option<String>,
}

/// Revisions by the names of their methods. A record that lacks one was made with the first.
pub type Revisions = BTreeMap<String, u32>;

impl Recipe {
    /// Whether the two ask for the same, by whatever revisions.
    pub fn asks_the_same(&self, other: &Self) -> bool {
        let revisions = other.revisions.clone();
        let is_known = self.archive.is_some() && other.archive.is_some();
        Self {
            revisions,
            archive: (if is_known { self } else { other }).archive.clone(),
            ..self.clone()
        } == *other
    }

    /// The first of some methods that has been revised since this was followed.
    pub fn revised<'a>(&self, present: &'a Revisions) -> Option<&'a str> {
        let is_newer = |name: &String, &revision: &u32| match self.revisions.get(name) {
            Some(&own) => own < revision,
            None => self.revisions.is_empty() && 1 < revision,
        };
        let mut all = present.iter();
        all.find(|(name, revision)| is_newer(name, revision))
            .map(|(name, _)| name.as_str())
    }
}
