//! The files that a workflow starts from. They are read through before any work starts, and known
//! by their content, so that moving one changes nothing and editing one is noticed.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::analysis::Rock;
use crate::error::{Error, Problem, Result};
use crate::initial::{Quench, ReaderRevision, State};
use crate::kernel::Dynamics;
use crate::lattice::Shape;
use crate::model::Model;
use crate::storage::{
    Header, ReadError, ReaderId, check_lattice, inspect_checkpoint, inspect_mask,
    inspect_state_file, write_atomically,
};
use crate::workflow::folder::{CaseRecord, Recipe, Record, Revisions};
use crate::workflow::keys::Origin;
use crate::workflow::plan::{Archive, Case, Plan};
use crate::workflow::stages::{Action, Resolved, Restart, Stage};

const MASK: &str = "solids.mask";

/// Where a run folder remembers what its large input files hold.
const MEMO: &str = ".amphigas-inputs";
const LARGE_FILE: u64 = 16 << 20;

/// The file, or the other run's folder, that a stage reads, with the key that names it.
pub fn input_of(stage: &Stage) -> Option<(&'static str, &Path)> {
    match &stage.action {
        Action::Quench(Quench {
            state: State::File(path),
            ..
        }) => Some(("file", path)),
        Action::Quench(quench) => Some((MASK, &quench.mask()?.file)),
        Action::Restart(Restart {
            from: Origin::File(path),
            ..
        }) => Some(("from", path)),
        Action::Analysis(analysis) => analysis.archive().map(|path| ("of", path.as_ref())),
        _ => None,
    }
}

/// All that decides, besides its path, what a stage finds in its file.
fn way_of_reading(stage: &Stage) -> Option<String> {
    let mask = match &stage.action {
        Action::Quench(quench) => quench.mask(),
        _ => None,
    };
    let keys = mask.map(|mask| serde_json::json!(mask).to_string());
    Some(format!(
        "{}{}",
        input_of(stage)?.0,
        keys.unwrap_or_default()
    ))
}

/// The error for the stage `index` of `case`, whose file does not exist.
pub fn missing(plan: &Plan, case: &Case, index: usize) -> Error {
    let (key, path) = input_of(&case.stages[index]).expect("only an input file can be missing");
    let message = format!(
        "there is no {} {}; a relative path starts at the workflow's folder",
        if key == "of" { "folder" } else { "file" },
        path.display()
    );
    on_its_line(plan, case, index, message)
}

/// The error that shows `message` on the line that names the file of the stage `index`.
fn on_its_line(plan: &Plan, case: &Case, index: usize, message: String) -> Error {
    let stage = &case.stages[index];
    let key = input_of(stage).map_or("", |(key, _)| key);
    plan.error(
        case,
        Problem::at(
            &format!("stages.{index}.{}.{key}", stage.action.kind()),
            message,
        ),
    )
}

/// Each stage that reads a file: its case, its index there, and the file.
pub fn readers(plan: &Plan) -> impl Iterator<Item = (&Case, usize, &Path)> {
    plan.cases.iter().flat_map(|case| {
        let stages = case.stages.iter().enumerate();
        stages.filter_map(move |(index, stage)| Some((case, index, input_of(stage)?.1)))
    })
}

/// What one file holds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct InputFile {
    words: String,
    /// The reader of a mask or a state, with its revision.
    pub reader: Revisions,
    /// The revision that is to read a mask.
    revision: ReaderRevision,
    /// How a mask was read, in phrases.
    pub reading: Vec<String>,
    /// The warnings about it, in words that follow its name.
    pub doubts: Vec<String>,
    pub amphiphiles: u64,
    pub rock: Rock,
    pub has_wall_colours: bool,
    /// The memory that its chunks take while it is read.
    pub cache_bytes: u64,
    /// The seed and the model of a checkpoint or of another run.
    physics: Option<(u64, Model)>,
    /// Of another run: a hash of its stage's keys.
    pub archive: Option<String>,
    /// Of a large file: all that the file system says of it, and what it was read for and by.
    stamp: Option<String>,
}

/// Any change to a file changes this. A small one has none: it is quick to read again, and it may
/// only point at data in other files.
fn stamp(path: &Path, shape: Shape) -> Option<String> {
    let file = path
        .metadata()
        .ok()
        .filter(|file| file.is_file() && file.len() >= LARGE_FILE)?;
    let times = [
        file.mtime(),
        file.mtime_nsec(),
        file.ctime(),
        file.ctime_nsec(),
    ];
    let readers = ReaderId::revisions();
    Some(format!(
        "{shape} {} {} {times:?} {readers:?}",
        file.len(),
        file.ino()
    ))
}

impl InputFile {
    /// Reads through a quench's mask, or else its state at `path`.
    pub fn of_quench(quench: &Quench, path: &Path, shape: Shape) -> Result<Self> {
        let (kind, survey) = match quench.mask() {
            Some(mask) => ("a mask", inspect_mask(mask, shape)?),
            None => ("a state", inspect_state_file(path, shape)?),
        };
        Ok(Self {
            words: format!("{kind} with digest {}", survey.digest),
            reader: [(survey.reader.name.to_owned(), survey.reader.revision)].into(),
            reading: survey.reading,
            doubts: survey.doubts,
            amphiphiles: survey.totals.surfactant,
            rock: survey.rock,
            has_wall_colours: survey.has_wall_colours,
            cache_bytes: survey.cache_bytes,
            ..Self::default()
        })
    }

    /// What the first revision of the readers finds in a quench's mask, if it accepts the file and
    /// the `latest` finds something else or refuses it.
    fn as_first_read(
        quench: &Quench,
        (path, shape): (&Path, Shape),
        latest: &Result<Self>,
    ) -> Option<Self> {
        quench.mask()?;
        let now = match latest {
            Ok(latest) if latest.reader.values().all(|&revision| revision == 1) => return None,
            Ok(_) => "It would give other solids".to_owned(),
            Err(refusal) => format!("It would be refused: {refusal}"),
        };
        let revision = ReaderRevision::First;
        let mut first = Self::of_quench(&quench.read_by(revision), path, shape).ok()?;
        if latest
            .as_ref()
            .is_ok_and(|latest| latest.words == first.words)
        {
            return None;
        }
        first.doubts.push(format!(
            "now reads differently than when this run began, as its reader has been corrected. The \
             run goes on as it began; to use the file as it reads now, choose another --out. {now}"
        ));
        Some(Self { revision, ..first })
    }
}

/// Whether a reader has been revised since it made some quench in the run folder `out`.
fn has_older_quench(plan: &Plan, out: &Path) -> bool {
    let present = ReaderId::revisions();
    readers(plan).any(|(case, index, _)| {
        let made = made_quench(case, &case.stages[index], out);
        made.is_some_and(|made| made.revised(&present).is_some())
    })
}

/// The recipe by which a quench has been made in the run folder `out`, if it has.
fn made_quench(case: &Case, stage: &Stage, out: &Path) -> Option<Recipe> {
    let record = CaseRecord::load(&out.join(&case.folder)).ok()??;
    let own = record.get(stage.name.as_str())?;
    (own.is_done() && matches!(stage.action, Action::Quench(_))).then(|| own.recipe.clone())
}

/// Every input file of a plan that exists.
#[derive(Default, Serialize, Deserialize)]
pub struct Inputs {
    /// By the way in which the file is read, and then its path.
    contents: BTreeMap<String, BTreeMap<PathBuf, InputFile>>,
    /// The checkpoints among them, in the plan's order.
    pub checkpoints: Vec<(PathBuf, Header)>,
    /// The folders of the quenches that stand as an older reader made them, though their files
    /// now read differently. Each has its warning.
    set_aside: BTreeMap<PathBuf, String>,
}

impl Inputs {
    /// Reads and checks them. A file that is gone is no fault yet: a run may be past needing it.
    /// If a job goes on in the run folder `out`, a large one that is unchanged is not read again.
    pub fn survey(plan: &Plan, out: Option<&Path>) -> Result<Self> {
        let memo = out.and_then(|out| std::fs::read(out.join(MEMO)).ok());
        let known: Self = memo
            .and_then(|memo| serde_json::from_slice(&memo).ok())
            .unwrap_or_default();
        let mut inputs = Self::default();
        let is_older = out.is_some_and(|out| has_older_quench(plan, out));
        let (mut seen, mut refusals) = (HashSet::new(), HashMap::new());
        for (case, index, path) in readers(plan).filter(|(_, _, path)| path.exists()) {
            let stage = &case.stages[index];
            let located = |error: Error| on_its_line(plan, case, index, error.to_string());
            let way = way_of_reading(stage).unwrap_or_default();
            if seen.insert((way.clone(), path, case.shape)) {
                let stamp = stamp(path, case.shape);
                let content = match known
                    .of(stage)
                    .filter(|old| stamp.is_some() && old.stamp == stamp)
                {
                    Some(old) => {
                        let header = known.header(path).filter(|_| old.physics.is_some());
                        inputs
                            .checkpoints
                            .extend(header.map(|header| (path.to_owned(), header.clone())));
                        Ok(old.clone())
                    }
                    None => {
                        let latest = inputs.read(stage, path, case.shape);
                        let first = match &stage.action {
                            Action::Quench(quench) if is_older => {
                                InputFile::as_first_read(quench, (path, case.shape), &latest)
                            }
                            _ => None,
                        };
                        (first.map_or(latest, Ok)).map(|read| InputFile { stamp, ..read })
                    }
                };
                match content {
                    Ok(content) => {
                        let by_path = inputs.contents.entry(way.clone()).or_default();
                        by_path.insert(path.to_owned(), content);
                    }
                    Err(refusal) => drop(refusals.insert((way.clone(), path), refusal)),
                }
            }
            let older = out.and_then(|out| inputs.read_differently(case, stage, out));
            match (older, refusals.get(&(way, path))) {
                (Some(warning), _) => {
                    (inputs.set_aside).insert(case.folder.join(stage.name.as_str()), warning);
                }
                (None, Some(refusal)) => return Err(located(refusal.clone())),
                (None, None) => {}
            }
            if let Action::Restart(_) = stage.action {
                let resolved = inputs.resolve(case);
                let runs = (case.stages.iter().zip(&*resolved))
                    .filter(|(stage, _)| matches!(stage.action, Action::Run(_)));
                for (_, run) in runs.filter(|(_, run)| run.origin == Some(index)) {
                    (run.dynamics.check_own_drivers(case.shape)).map_err(|p| located(p.into()))?;
                }
            }
            if let Action::Analysis(spec) = &stage.action {
                let bound = Archive::open(path, case.shape)
                    .map_err(located)?
                    .check(spec);
                let place = format!("stages.{index}.analysis");
                bound.map_err(|problem| plan.error(case, problem.within(&place)))?;
            }
        }
        Ok(inputs)
    }

    /// Fails if the file of a stage, which a job has just read, no longer holds what the survey found.
    pub fn check_unchanged(&self, stage: &Stage, shape: Shape) -> Result<()> {
        let Some((known, (_, path))) = self.of(stage).zip(input_of(stage)) else {
            return Ok(());
        };
        if known.stamp.is_some() && known.stamp == stamp(path, shape) {
            return Ok(());
        }
        let mut again = Self::default();
        let now = match &stage.action {
            Action::Quench(quench) => {
                InputFile::of_quench(&quench.read_by(known.revision), path, shape)
            }
            _ => again.read(stage, path, shape),
        };
        let is_same = now.is_ok_and(|now| {
            (&now.words, &now.archive) == (&known.words, &known.archive)
                && again
                    .header(path)
                    .is_none_or(|header| Some(header) == self.header(path))
        });
        is_same.then_some(()).ok_or_else(|| {
            Error::Failed(format!(
                "{} has changed since this job began, when it held {}. Restore it, and give the \
                 same command again",
                path.display(),
                known.words
            ))
        })
    }

    /// A warning, if an older revision of a reader has made this quench in the run folder `out`, and
    /// the present one finds something else in its file or refuses it.
    fn read_differently(&self, case: &Case, stage: &Stage, out: &Path) -> Option<String> {
        let ((key, path), made) = (input_of(stage)?, made_quench(case, stage, out)?);
        let readers = (self.of(stage)).map_or_else(ReaderId::revisions, |file| file.reader.clone());
        made.revised(&readers)?;
        let was = made.settings[format!("stages.{}.quench", stage.name)][key].as_str();
        (was != self.content(stage)).then(|| {
            format!(
                "{} now reads differently than when this run began, as its reader has been \
                 revised. The run goes on from what was read then; to use the file as it reads \
                 now, choose another --out",
                path.display()
            )
        })
    }

    /// The revision of the readers that is to take the mask of a stage.
    pub fn revision(&self, stage: &Stage) -> ReaderRevision {
        self.of(stage).map(|file| file.revision).unwrap_or_default()
    }

    /// Whether a quench stands as it was made, whatever its file is now found to hold.
    pub fn is_set_aside(&self, case: &Case, stage: &Stage) -> bool {
        self.set_aside
            .contains_key(&case.folder.join(stage.name.as_str()))
    }

    /// The warnings about those.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.set_aside.values()
    }

    /// Leaves what large files hold in the run folder, for the next job's survey. If that fails,
    /// it reads them again.
    pub fn remember(&self, out: &Path) {
        if self
            .contents
            .values()
            .flat_map(BTreeMap::values)
            .any(|file| file.stamp.is_some())
            && let Ok(memo) = serde_json::to_vec(self)
        {
            let _ = write_atomically(&out.join(MEMO), &memo);
        }
    }

    fn read(&mut self, stage: &Stage, path: &Path, shape: Shape) -> Result<InputFile> {
        Ok(match &stage.action {
            Action::Quench(quench) => InputFile::of_quench(quench, path, shape)?,
            Action::Analysis(_) => {
                let archive = Archive::open(path, shape)?;
                InputFile {
                    words: archive.describe(),
                    physics: Some(archive.physics()),
                    archive: Some(archive.keys_hash()),
                    ..InputFile::default()
                }
            }
            _ => self.read_checkpoint(path, shape)?,
        })
    }

    fn read_checkpoint(&mut self, path: &Path, shape: Shape) -> Result<InputFile> {
        let found = inspect_checkpoint(path).map_err(|error| match error {
            ReadError::Damaged(damage) => Error::Input(format!(
                "{damage}. Restart from another checkpoint, or give a state that you have \
                 edited to `quench: {{file: …}}`"
            )),
            other => other.into(),
        })?;
        check_lattice(path, found.shape, shape)?;
        let (step, Dynamics { seed, model, .. }) = (found.header.step, &found.header.dynamics);
        let (seed, model) = (*seed, *model);
        self.checkpoints.push((path.to_owned(), found.header));
        Ok(InputFile {
            words: format!("step {step} of seed {seed} with digest {}", found.digest),
            amphiphiles: found.totals.surfactant,
            rock: Rock {
                solid_sites: found.solid_sites,
                ..Rock::default()
            },
            physics: Some((seed, model)),
            ..InputFile::default()
        })
    }

    /// Every path that a plan reads.
    pub fn paths(plan: &Plan) -> BTreeSet<&Path> {
        readers(plan).map(|(_, _, path)| path).collect()
    }

    /// Whether each of them was there to be read.
    pub fn is_complete(&self, plan: &Plan) -> bool {
        readers(plan).all(|(case, index, _)| self.of(&case.stages[index]).is_some())
    }

    /// What the file of a stage holds, if it was read.
    pub fn of(&self, stage: &Stage) -> Option<&InputFile> {
        self.contents
            .get(&way_of_reading(stage)?)?
            .get(input_of(stage)?.1)
    }

    /// The same in words.
    pub fn content(&self, stage: &Stage) -> Option<&str> {
        self.of(stage).map(|content| content.words.as_str())
    }

    /// The amphiphiles in the file of a stage; none if it was not read.
    pub fn amphiphiles(&self, stage: &Stage) -> f64 {
        self.of(stage)
            .map_or(0.0, |content| content.amphiphiles as f64)
    }

    /// The header of a checkpoint, if it was read.
    fn header(&self, path: &Path) -> Option<&Header> {
        self.checkpoints
            .iter()
            .find_map(|(known, header)| (known == path).then_some(header))
    }

    /// The stages of a case, resolved with what its checkpoint files hold.
    pub fn resolve<'a>(&self, case: &'a Case) -> Cow<'a, [Resolved]> {
        if self.checkpoints.is_empty() {
            return Cow::from(&case.resolved);
        }
        case.resolve(|stage| self.header(input_of(stage)?.1)).into()
    }

    /// The seed and the model that the first stage of a case uses, unless they are in a file that
    /// was not read.
    pub fn start_of(&self, case: &Case) -> Option<(u64, Model)> {
        let first = &case.stages[0];
        if let Action::Quench(_) = first.action {
            return Some((case.seed, case.model));
        }
        let (seed, model) = self.of(first)?.physics?;
        if let Action::Analysis(_) = first.action {
            return Some((seed, model));
        }
        let dynamics = &self.resolve(case)[0].dynamics;
        Some((dynamics.seed, dynamics.model))
    }
}
