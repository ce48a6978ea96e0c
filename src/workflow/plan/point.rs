//! One combination of the values that vary between a workflow's cases.

use std::path::PathBuf;

use super::setting::Setting;
use crate::error::Result;
use crate::workflow::keys::Name;
use crate::yaml::{Fault, Node, quote};

/// One combination of a named case and of swept values.
#[derive(Clone, Debug, Default)]
pub struct Point {
    /// Its folder within the run folder, such as `dilute/beta=0.5`; empty if nothing varies.
    pub folder: PathBuf,
    /// The same for people, such as `dilute, beta=0.5`.
    pub label: String,
    /// Its name under `cases`, if the workflow has those.
    pub name: Option<Name>,
    /// What the named case sets, then what the sweep sets.
    pub settings: Vec<Setting>,
}

impl Point {
    /// `tree` with this point's settings.
    pub fn apply(&self, tree: &Node) -> Result<Node, Fault> {
        let mut tree = tree.clone();
        self.settings
            .iter()
            .try_for_each(|setting| setting.apply(&mut tree))?;
        Ok(tree)
    }

    /// `fault`, saying in which case it arose.
    pub fn blame(&self, fault: Fault) -> Fault {
        if self.label.is_empty() {
            fault
        } else {
            fault.noting(&format!("in the case {}", quote(&self.label)))
        }
    }

    /// This point, one step further down the folders.
    pub fn with(&self, step: &Self) -> Self {
        let separator = if self.label.is_empty() { "" } else { ", " };
        Self {
            folder: self.folder.join(&step.label),
            label: format!("{}{separator}{}", self.label, step.label),
            name: self.name.clone().or(step.name.clone()),
            settings: [&self.settings[..], &step.settings].concat(),
        }
    }
}
