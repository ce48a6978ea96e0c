//! A `run` stage's `digests.csv`: the digest of the state at each snapshot and planned checkpoint.

use std::collections::BTreeMap;
use std::path::Path;

use super::names::DIGESTS;
use super::stage_record::StageRecord;
use crate::error::Result;
use crate::storage::{OutputDir, Table};

/// Digests by their steps.
#[derive(Clone, Debug, Default)]
pub struct Digests(pub BTreeMap<u64, String>);

impl Digests {
    /// Those in a stage's folder. An older release has left none.
    pub fn read(folder: &Path) -> Self {
        let rows = Table::read(&folder.join(DIGESTS)).unwrap_or_default().rows;
        Self(
            rows.iter()
                .filter_map(|row| Some((row.first()?.parse().ok()?, row.get(1)?.clone())))
                .collect(),
        )
    }

    /// All that are known of a stage, up to the step at which its work is saved.
    pub fn of_stage(folder: &Path, record: &StageRecord) -> Self {
        let Self(mut all) = Self::read(folder);
        all.retain(|&step, _| step <= record.step);
        all.extend(record.other_checkpoints.iter().cloned());
        all.extend(record.digest.clone().map(|digest| (record.step, digest)));
        Self(all)
    }

    pub fn write(&self, folder: &OutputDir) -> Result<()> {
        let mut table = Table::new(["step", "digest"]);
        (self.0.iter()).for_each(|(step, digest)| table.push([step.to_string(), digest.clone()]));
        folder.write(DIGESTS, &table.to_csv())
    }
}
