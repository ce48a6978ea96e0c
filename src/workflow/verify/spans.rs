//! A spot check: the steps from a kept checkpoint to the end of its stage.

use std::path::Path;
use std::time::Duration;

use super::Verification;
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::lattice::Shape;
use crate::parallel::{Decomposition, World};
use crate::simulation::revive;
use crate::storage::{OutputDir, read_checkpoint};
use crate::workflow::engine::RunRecord;
use crate::workflow::folder::{CHECKPOINTS, CaseRecord, Digests, Record, StageRecord};
use crate::workflow::job::Stop;
use crate::workflow::plan::Plan;
use crate::workflow::stages::{Action, Run};

/// Repeats the last span of each `run` stage that lies `within` a folder of the run in `root`.
pub fn rerun(
    plan: &Plan,
    root: &Path,
    within: &Path,
    stop: &Stop,
    world: &World,
) -> Result<Verification> {
    let kernel = world
        .on_root(|| Ok(RunRecord::load(root)?.map(|run| run.kernel)))?
        .unwrap_or_default();
    let mut found = Verification::default();
    for case in &plan.cases {
        let records = world
            .on_root(|| CaseRecord::load(&root.join(&case.folder)))?
            .unwrap_or_default();
        for stage in &case.stages {
            let place = case.folder.join(stage.name.as_str());
            let record = records
                .get(stage.name.as_str())
                .filter(|_| place.starts_with(within));
            let (Action::Run(spec), Some(record)) = (&stage.action, record) else {
                continue;
            };
            let folder = OutputDir::at(root.join(&place));
            let kept = world.on_root(|| Ok(CHECKPOINTS.steps(&folder)))?;
            let Some(&from) = kept
                .iter()
                .rfind(|step| (record.first_step..record.step).contains(step))
            else {
                continue;
            };
            let span = Span {
                spec,
                record,
                shape: case.shape,
                kernel,
                folder: folder.path(),
                from,
            };
            match span.first_other_state(stop, world)? {
                Some(finding) => found.fault(place, finding),
                None => found.notes.push(format!(
                    "{}: the steps from {from} to {} give the recorded states.",
                    place.display(),
                    record.step
                )),
            }
        }
    }
    if found == Verification::default() {
        return Err(Error::Input(format!(
            "--span: the run has no `run` stage{} that keeps a checkpoint before its last step, and a bundle has them only with \
             --large; leave out --span to compute the whole run again",
            if within == Path::new("") {
                String::new()
            } else {
                format!(" in {}", within.display())
            }
        )));
    }
    Ok(found)
}

struct Span<'a> {
    spec: &'a Run,
    record: &'a StageRecord,
    shape: Shape,
    kernel: KernelKind,
    folder: &'a Path,
    from: u64,
}

impl Span<'_> {
    fn first_other_state(&self, stop: &Stop, world: &World) -> Result<Option<String>> {
        let digests = world.on_root(|| Ok(Digests::of_stage(self.folder, self.record).0))?;
        let halo = Decomposition::new(self.shape, world.size())?.halo(world);
        let checkpoint = self.folder.join(CHECKPOINTS.name(self.from));
        let mut simulation = revive(
            read_checkpoint(world, &checkpoint, self.shape)?,
            self.kernel,
        );
        simulation.dynamics.check_own_drivers(self.shape)?;
        while simulation.step < self.record.step {
            if let Some(reason) = stop.reason(world, Duration::ZERO) {
                return Err(reason.error("nowhere"));
            }
            let taken = simulation.step + 1 - self.record.first_step;
            simulation.dynamics =
                self.spec
                    .dynamics_at(taken, &simulation.dynamics, self.shape.lattice());
            simulation.advance(&halo);
            if let Some(recorded) = digests.get(&simulation.step) {
                let (step, digest) = (simulation.step, world.digest(&simulation.block).to_string());
                if digest != *recorded {
                    return Ok(Some(format!(
                        "at step {step} the state has the digest {digest}, where {recorded} is recorded"
                    )));
                }
            }
        }
        Ok(None)
    }
}
