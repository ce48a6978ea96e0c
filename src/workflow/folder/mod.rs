//! A run folder: the names of its files, its records, and what its finished stages have made.

mod averages;
mod case_record;
mod digests;
mod hashes;
mod inputs;
mod masses;
mod names;
mod outcome;
mod record;
mod schedule;
mod stage_record;

pub use self::averages::{average_columns, push_window, read_averages};
pub use self::case_record::CaseRecord;
pub use self::digests::Digests;
pub use self::hashes::{Hashes, Mismatch};
pub use self::inputs::{InputRecord, RecordedInput, way_between};
pub use self::masses::Masses;
pub use self::names::{
    ACCOUNT, AVERAGES, CHECKPOINT, CHECKPOINTS, DIGESTS, HASHES, INJECTION, OBSERVABLES, REPORT,
    SERIES, SLAB_COLUMNS, SNAPSHOTS, SUMMARY, WORKFLOW, is_large_file, is_run_file,
};
pub use self::outcome::{CaseOutcome, StageOutcome, foreign};
pub use self::record::{FORMAT_VERSION, Record, check_version};
pub use self::schedule::Schedule;
pub use self::stage_record::{Recipe, Revisions, StageRecord};
