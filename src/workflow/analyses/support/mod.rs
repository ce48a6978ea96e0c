//! What every analysis is, and what it is given.

mod analyse;
pub mod assumptions;
mod bare_tension;
mod gaps;
mod history;
mod input;
mod keys;
mod passes;
mod planned;
mod reads;
mod stage;
mod states;
mod steps;
mod windows;

pub use self::analyse::Analyse;
pub use self::bare_tension::{assumed_tension, bare_tension};
pub use self::gaps::{Gaps, StoredStage, list_files};
pub use self::history::{Course, Onsets, RunHistory, RunOutline};
pub use self::input::Input;
pub use self::keys::{
    MAX_SMOOTHING, check_coordinate, check_level, check_order, checked_level, inside_words, one,
    smoothing_words,
};
pub use self::passes::{Passes, Still, time_for_a_snapshot};
pub use self::planned::PlannedRun;
pub use self::reads::Reads;
pub use self::stage::AnalysisInput;
pub use self::states::Held;
pub use self::steps::{AnalysedRun, Steps};
pub use self::windows::{Averaging, FittedSteps, composition_chart, with_composition, with_steps};
