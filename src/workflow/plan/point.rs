//! One combination of the values that vary between a workflow's cases.

use std::path::{Path, PathBuf};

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
    /// Under `compositions`, its shares of oil and of surfactant. Its last three settings are then the densities.
    pub shares: Option<[f64; 2]>,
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

    /// The settings that each have a level of its folder: all but those of its named case.
    pub fn varied(&self) -> &[Setting] {
        let levels = self.folder.iter().count() - usize::from(self.name.is_some());
        &self.settings[self.settings.len() - levels..]
    }

    /// `fault`, saying in which case it arose.
    pub fn blame(&self, fault: Fault) -> Fault {
        if self.label.is_empty() {
            fault
        } else {
            fault.noting(&format!("in the case {}", quote(&self.label)))
        }
    }

    /// This point, further down the folders by another, or by one level that has a label alone.
    pub fn with(&self, step: &Self) -> Self {
        let separator = if self.label.is_empty() { "" } else { ", " };
        Self {
            folder: self.folder.join(if step.folder == Path::new("") {
                Path::new(&step.label)
            } else {
                &step.folder
            }),
            label: format!("{}{separator}{}", self.label, step.label),
            name: self.name.clone().or(step.name.clone()),
            shares: self.shares.or(step.shares),
            settings: [&self.settings[..], &step.settings].concat(),
        }
    }
}
