//! A run folder: the names of its files, its records, and what its finished stages have made.

mod averages;
mod names;
mod outcome;
mod record;
mod schedule;

pub use self::averages::{average_columns, push_window, read_averages};
pub use self::names::{
    ACCOUNT, AVERAGES, CHECKPOINT, CHECKPOINTS, OBSERVABLES, REPORT, SERIES, SLAB_COLUMNS,
    SNAPSHOTS, SUMMARY, WORKFLOW, is_run_file,
};
pub use self::outcome::{CaseOutcome, StageOutcome};
pub use self::record::{CaseRecord, FORMAT_VERSION, Recipe, Record, StageRecord};
pub use self::schedule::Schedule;
