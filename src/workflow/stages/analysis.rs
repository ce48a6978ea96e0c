//! The `analysis` stage: which `run` stage its [analyses](crate::workflow::analyses) read.

use super::context::{Context, quench_of};
use super::{Action, StageKeys};
use crate::error::Checked;
use crate::workflow::analyses::{AnalysedRun, Analysis};
use crate::workflow::keys::Origin;

impl StageKeys for Analysis {
    type Filled = Box<Self>;

    /// Another run's stage is checked later, when the plan's files are read.
    fn check(mut self, cx: &Context) -> Checked<Box<Self>> {
        let name = match &self.of {
            Some(Origin::File(_)) => return self.check_keys(cx.shape).map(|()| self.into()),
            Some(Origin::Stage(name)) => Some(name),
            None => None,
        };
        let index = cx.run_stage(name).map_err(|p| p.within("of"))?;
        let (stage, resolved) = (&cx.earlier[index], &cx.resolved[index]);
        let Action::Run(run) = &stage.action else {
            unreachable!("only a run is analysed");
        };
        self.of = Some(Origin::Stage(stage.name.clone()));
        self.check_keys(cx.shape)?;
        self.take_voxel(
            quench_of(cx.earlier, resolved).and_then(|quench| quench.mask()?.spacing()),
        );
        self.check_run(&AnalysedRun {
            name: stage.name.as_str(),
            shape: cx.shape,
            schedule: run.schedule(resolved.first_step.least, cx.shape),
            has_known_start: resolved.first_step.is_exact(),
        })?;
        Ok(self.into())
    }
}
