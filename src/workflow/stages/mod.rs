//! The kinds of stage. Each has a file with its keys, their check and its work, and a line in the
//! list below. The compiler then names each `match` over all kinds, which must take in a new one.

mod analysis;
mod checkpoint;
mod context;
mod quench;
mod resolved;
mod restart;
mod run;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::analysis::{analysed_run, analysed_stages};
use self::checkpoint::Checkpoint;
pub use self::checkpoint::save_checkpoint;
pub use self::context::{Context, quench_of};
use self::quench::QuenchKeys;
pub use self::quench::start_state;
pub use self::resolved::{Resolved, Resolver};
pub use self::restart::Restart;
pub use self::run::{Earlier, Ledgers, Run, RunStage, Steadiness, never, observable_columns};
use crate::error::{Checked, Problem};
use crate::initial::Quench;
use crate::workflow::analyses::Analysis;
use crate::workflow::keys::{Name, only_one};

/// The keys of one kind of stage, as a workflow gives them.
pub trait StageKeys {
    /// The same with every default filled in.
    type Filled;

    /// Checks what the keys' types cannot express.
    fn check(self, cx: &Context) -> Checked<Self::Filled>;
}

/// Declares each kind of stage as a key of [`StageSpec`] and as a variant of [`Action`].
macro_rules! stages {
    ($($(#[$doc:meta])* $key:ident: $keys:ty => $variant:ident($filled:ty),)*) => {
        /// A stage: a name, and one key that says what it does.
        #[derive(Debug, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct StageSpec {
            /// The stage's name, which is also its folder.
            name: Name,
            $($(#[$doc])* $key: Option<$keys>,)*
        }

        /// The kinds of stage.
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Action {
            $($(#[$doc])* $variant($filled),)*
        }

        impl Action {
            /// The key that asks for this kind of stage.
            pub fn kind(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => stringify!($key),)*
                }
            }
        }

        impl StageSpec {
            fn into_action(self, cx: &Context) -> Checked<Action> {
                only_one(
                    "what the stage does",
                    "a stage does one thing, so start another with `- name:`",
                    [$((stringify!($key), self.$key.map(|keys| {
                        keys.check(cx).map(Action::$variant).map_err(|p| p.within(stringify!($key)))
                    })),)*],
                )?
            }
        }
    };
}

stages! {
    /// Makes a new state, at step 0.
    quench: QuenchKeys => Quench(Quench),
    /// Advances the state, and records it on the way.
    run: Run => Run(Run),
    /// Saves the whole state as `checkpoint.h5`.
    checkpoint: Checkpoint => Checkpoint(Checkpoint),
    /// Continues from a checkpoint.
    restart: Restart => Restart(Restart),
    /// Measures and draws the snapshots of a `run` stage.
    analysis: Analysis => Analysis(Box<Analysis>),
}

/// A checked stage, with every default filled in.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stage {
    /// Its name, unique in the workflow.
    pub name: Name,
    /// What it does.
    #[serde(flatten)]
    pub action: Action,
}

impl StageSpec {
    pub fn check(self, cx: &Context) -> Checked<Stage> {
        let name = self.name.clone();
        name.check_free()
            .map_err(|message| Problem::at("name", message))?;
        if let Some(twin) = cx.find(&name) {
            let message = format!(
                "an earlier stage is already named `{}`; give each stage its own name",
                twin.name
            );
            return Err(Problem::at("name", message));
        }
        Ok(Stage {
            name,
            action: self.into_action(cx)?,
        })
    }
}
