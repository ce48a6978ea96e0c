//! `run.json`: what a run folder remembers of the run as a whole.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::kernel::KernelKind;
use crate::workflow::folder::Record;
use crate::workflow::plan::Naming;
use crate::yaml::LANGUAGE;

/// The run as a whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    pub format_version: u32,
    /// The version of the program that began the run.
    pub version: String,
    /// Each program that has worked on it, with its commit. A release before 0.2.0 has noted none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub programs: Vec<String>,
    /// The revision of the language in which its workflow is read. A record of the first lacks it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<u32>,
    /// The kernel of every step.
    pub kernel: KernelKind,
    /// That kernel's revision when the run began.
    pub kernel_revision: u32,
    /// Whether every stage and the report are as `workflow.yaml` asks.
    pub finished: bool,
    pub cases: Vec<CaseEntry>,
    /// The folder's name for each value that has ever been swept here.
    #[serde(default, skip_serializing_if = "Naming::is_empty")]
    pub sweep: Naming,
    /// What the report must say of settings and files that do not act as they seem to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl RunRecord {
    /// The revision of the language that the run in `out` was begun with, or for a new run the latest.
    pub fn language_of(out: &Path) -> u32 {
        match Self::load(out) {
            Ok(Some(record)) => record.language.unwrap_or(1),
            Ok(None) | Err(_) => LANGUAGE,
        }
    }

    /// The folders of its cases.
    pub fn folders(&self) -> BTreeSet<PathBuf> {
        self.cases.iter().map(|case| case.folder.clone()).collect()
    }
}

impl Record for RunRecord {
    const FILE: &'static str = "run.json";
}

/// Where a case is, and the seed with which its first stage goes on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CaseEntry {
    pub folder: PathBuf,
    pub seed: u64,
}
