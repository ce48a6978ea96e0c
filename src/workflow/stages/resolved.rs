//! Where each stage starts, and with what. It is worked out once, for all that need to know.

use super::{Action, Run, Stage};
use crate::kernel::Dynamics;
use crate::lattice::Lattice;
use crate::storage::Header;
use crate::workflow::keys::{Name, Origin};

/// What a plan knows of a step. The step itself is an outcome, which the stage's record has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepBounds {
    pub least: u64,
    pub most: u64,
}

impl StepBounds {
    const ANY: Self = Self {
        least: 0,
        most: u64::MAX,
    };

    fn at(step: u64) -> Self {
        Self {
            least: step,
            most: step,
        }
    }

    /// Those after a run, which its `until` may end at any step.
    fn after(self, run: &Run) -> Self {
        Self {
            least: self
                .least
                .saturating_add(if run.until.is_some() { 0 } else { run.steps }),
            most: self.most.saturating_add(run.steps),
        }
    }

    /// Whether the state goes back to a quench, or to a checkpoint that has been read.
    pub fn is_bounded(self) -> bool {
        self.most < u64::MAX
    }

    /// The step if every run takes all its steps, and a checkpoint that has not been read is at 0.
    pub fn planned(self) -> u64 {
        if self.is_bounded() {
            self.most
        } else {
            self.least
        }
    }

    /// Whether the step is known.
    pub fn is_exact(self) -> bool {
        self.least == self.most
    }
}

/// A stage in its place among the others, which it knows by their indices. One that takes no steps
/// has the steps and the dynamics of the state that is at hand.
#[derive(Clone, Debug, PartialEq)]
pub struct Resolved {
    /// The stage whose state, checkpoint or snapshots it starts from.
    pub source: Option<usize>,
    /// The stage that has made the state which is at hand after it.
    pub maker: Option<usize>,
    /// The quench, or the restart from a file, that this state goes back to.
    pub origin: Option<usize>,
    pub first_step: StepBounds,
    pub last_step: StepBounds,
    /// The dynamics at its first step. Those of a file that has not been read are taken to be a
    /// quench's.
    pub dynamics: Dynamics,
    /// Those at its last, if every ramp goes all the way.
    pub last_dynamics: Dynamics,
}

/// Resolves the stages of one case in turn.
pub struct Resolver {
    lattice: Lattice,
    /// The dynamics of a quench.
    start: Dynamics,
    names: Vec<Name>,
    /// Those so far.
    pub resolved: Vec<Resolved>,
}

impl Resolver {
    pub fn new(lattice: Lattice, start: Dynamics) -> Self {
        Self {
            lattice,
            start,
            names: Vec::new(),
            resolved: Vec::new(),
        }
    }

    /// Adds the next stage, with the header of its checkpoint file if that has been read.
    pub fn push(&mut self, stage: &Stage, file: Option<&Header>) {
        let (own, before) = (Some(self.resolved.len()), self.resolved.last());
        let named = |name: &Name| self.names.iter().position(|earlier| earlier == name);
        let anew = |step: StepBounds, dynamics: &Dynamics| Resolved {
            source: None,
            maker: own,
            origin: own,
            first_step: step,
            last_step: step,
            dynamics: dynamics.clone(),
            last_dynamics: dynamics.clone(),
        };
        let following = |earlier: Option<&Resolved>| match earlier {
            Some(earlier) => Resolved {
                source: earlier.maker,
                first_step: earlier.last_step,
                dynamics: earlier.last_dynamics.clone(),
                ..earlier.clone()
            },
            None => Resolved {
                maker: None,
                origin: None,
                ..anew(StepBounds::at(0), &self.start)
            },
        };
        let resolved = match &stage.action {
            Action::Quench(_) => anew(StepBounds::at(0), &self.start),
            Action::Restart(restart) => {
                let saved = match (&restart.from, file) {
                    (Origin::File(_), Some(file)) => {
                        anew(StepBounds::at(file.step), &file.dynamics)
                    }
                    (Origin::File(_), None) => anew(StepBounds::ANY, &self.start),
                    (Origin::Stage(name), _) => Resolved {
                        source: named(name),
                        maker: own,
                        ..following(named(name).map(|index| &self.resolved[index]))
                    },
                };
                let dynamics = saved.dynamics.changed(&restart.change(), self.lattice);
                Resolved {
                    last_dynamics: dynamics.clone(),
                    dynamics,
                    ..saved
                }
            }
            Action::Run(run) => {
                let start = following(before);
                let [dynamics, last_dynamics] = run.ends(&start.dynamics, self.lattice);
                Resolved {
                    maker: own,
                    last_step: start.first_step.after(run),
                    dynamics,
                    last_dynamics,
                    ..start
                }
            }
            Action::Checkpoint(_) => following(before),
            Action::Analysis(analysis) => Resolved {
                source: analysis.stages().last().and_then(named),
                ..following(before)
            },
        };
        self.names.push(stage.name.clone());
        self.resolved.push(resolved);
    }
}
