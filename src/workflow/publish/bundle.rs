//! A run in one zip file, which is a run folder with its inputs inside, and an RO-Crate.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::places::{INPUTS, Places};
use crate::error::{Error, Result};
use crate::storage::{Depth, Packed, hash_of_bytes, hash_of_file, stays_inside, write_zip};
use crate::workflow::engine::records::{input_files, input_stages, own_files, written_below};
use crate::workflow::engine::{RunRecord, stored_plan};
use crate::workflow::folder::{
    HASHES, Hashes, InputRecord, Record, RecordedInput, WORKFLOW, is_large_file,
};
use crate::workflow::plan::{Plan, with_paths};
use crate::workflow::verify::Verification;
use crate::workflow::verify::crate_file::{About, METADATA, metadata};

/// What goes into a bundle. The fields are the flags of `amphigas bundle`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BundleOptions {
    /// Whether to pack the snapshots and the checkpoints too.
    pub large: bool,
    /// The address or the name of the licence under which it is published.
    pub licence: Option<String>,
}

/// Packs the finished run in `folder` into the zip file `out`, with all that a reader needs to repeat it.
///
/// # Errors
/// If the run is unfinished, lacks an input or a result, or has a file that has been changed.
pub fn bundle(
    folder: impl AsRef<Path>,
    out: impl AsRef<Path>,
    options: &BundleOptions,
) -> Result<()> {
    let (root, out) = (folder.as_ref(), out.as_ref());
    if !out
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
    {
        return Err(Error::Input(format!(
            "{}: give the bundle a name that ends with .zip",
            out.display()
        )));
    }
    let run = check(root, options)?;
    let plan = stored_plan(root)?;
    let mut bundle = Bundle {
        root,
        files: BTreeMap::new(),
        places: Places::default(),
    };
    let inputs = bundle.add_inputs(&plan)?;
    let stages = plan.cases.iter().flat_map(|case| {
        case.stages
            .iter()
            .map(|stage| case.folder.join(stage.name.as_str()))
    });
    for file in stages.flat_map(|stage| written_below(root, &stage)) {
        let name = file.to_string_lossy().into_owned();
        if options.large || !is_large_file(&name) {
            bundle.files.insert(name, Packed::File(root.join(file)));
        }
    }
    for name in own_files(&plan, root)
        .into_iter()
        .filter(|name| root.join(name).is_file())
    {
        let content = bundle.without_paths(&name, root.join(&name))?;
        bundle.files.insert(name, content);
    }
    let moved = RunRecord {
        sweep: plan.naming().clone().moved(|path| bundle.places.of(path)),
        ..run.clone()
    };
    bundle.add_text(RunRecord::FILE, bundle.places.put_into(&moved.text()));
    if !inputs.is_empty() {
        bundle.add_text(InputRecord::FILE, InputRecord { inputs }.text());
    }
    bundle.describe(&About {
        name: plan.title.as_deref().unwrap_or("A run of amphigas"),
        description: plan.description.as_deref().unwrap_or("A lattice-gas simulation of oil, water and surfactant. `amphigas verify --rerun` repeats it."),
        licence: options.licence.as_deref(),
        programs: &if run.programs.is_empty() { vec![format!("amphigas {}", run.version)] } else { run.programs },
    })?;
    write_zip(out, &bundle.files)
}

/// Refuses a run that is unfinished or fails its records, since a bundle has hashes of its own. Large files may be gone.
fn check(root: &Path, options: &BundleOptions) -> Result<RunRecord> {
    let found = Verification::of_records(root)?.discrepancies;
    if let Some(first) = found
        .iter()
        .find(|own| !own.is_missing || !is_large_file(&own.file.to_string_lossy()))
    {
        return Err(Error::Failed(format!(
            "{}: {}. Restore it before you bundle the run; `amphigas verify` names every such file",
            root.join(&first.file).display(),
            first.finding
        )));
    }
    if let Some(first) = found.first().filter(|_| options.large) {
        log::warn!(
            "the bundle lacks the large files that have been deleted, such as {}",
            first.file.display()
        );
    }
    RunRecord::load(root)?
        .filter(|run| run.finished)
        .ok_or_else(|| {
            Error::Input(format!(
                "the run in {} is unfinished; give its command again first, without --part",
                root.display()
            ))
        })
}

fn unreadable(path: &Path, cause: std::io::Error) -> Error {
    Error::Input(format!(
        "cannot read {}, which the bundle needs: {cause}; restore it",
        path.display()
    ))
}

struct Bundle<'a> {
    root: &'a Path,
    files: BTreeMap<String, Packed>,
    places: Places,
}

impl Bundle<'_> {
    fn add_text(&mut self, name: &str, text: String) {
        self.files
            .insert(name.to_owned(), Packed::Bytes(text.into_bytes()));
    }

    /// Adds each input's files, and returns their records.
    fn add_inputs(&mut self, plan: &Plan) -> Result<Vec<RecordedInput>> {
        let recorded = InputRecord::load(self.root)?.unwrap_or_default().inputs;
        let mut records = Vec::new();
        for (path, stage) in input_stages(plan) {
            let is_this = |own: &&RecordedInput| {
                own.place(self.root).canonicalize().ok() == path.canonicalize().ok()
            };
            let known = recorded.iter().find(is_this);
            let (place, mut files) = (
                self.places.add(path, known.map(|own| &*own.path)),
                BTreeMap::new(),
            );
            for name in input_files(stage, path) {
                if !stays_inside(&name) {
                    return Err(Error::Input(format!(
                        "{} points to {name}, outside its folder; put the two together, and run again",
                        path.display()
                    )));
                }
                // Another run's workflow is only read for its steps, so its own inputs stay behind.
                let content = match name == WORKFLOW {
                    true => self.without_paths(WORKFLOW, path.with_file_name(&name))?,
                    false => Packed::File(path.with_file_name(&name)),
                };
                files.insert(name.clone(), hash_of(&content)?);
                self.files.insert(
                    place.with_file_name(name).to_string_lossy().into_owned(),
                    content,
                );
            }
            let content = known.map(|own| own.content.clone()).unwrap_or_default();
            records.push(RecordedInput {
                relative: place.clone(),
                path: place,
                content,
                files,
            });
        }
        Ok(records)
    }

    /// The content of the file at `path`, which the bundle calls `name`.
    fn without_paths(&self, name: &str, path: PathBuf) -> Result<Packed> {
        if ![".yaml", ".json", ".csv", ".html"]
            .iter()
            .any(|ending| name.ends_with(ending))
        {
            return Ok(Packed::File(path));
        }
        let text = std::fs::read_to_string(&path).map_err(|cause| unreadable(&path, cause))?;
        let up = PathBuf::from_iter(Path::new(name).iter().skip(1).map(|_| ".."));
        let place = |old: &Path| match self.places.of(old) {
            // A bare name would be taken for a stage's.
            new if !new.starts_with(INPUTS) => Path::new(".").join(new),
            new => up.join(new),
        };
        let workflow = name
            .ends_with(WORKFLOW)
            .then(|| with_paths(&text, place))
            .flatten();
        Ok(Packed::Bytes(
            workflow
                .unwrap_or_else(|| self.places.put_into(&text))
                .into_bytes(),
        ))
    }

    /// Adds the metadata and the hashes of all files. Each of the two covers the other, so the size of the list
    /// is taken from a draft, which has as many bytes.
    fn describe(&mut self, about: &About) -> Result<()> {
        let (mut list, mut sizes) = (Hashes::default(), BTreeMap::new());
        for (name, content) in &self.files {
            list.0.insert(name.clone(), hash_of(content)?);
            sizes.insert(
                name.clone(),
                content
                    .length()
                    .map_err(|cause| unreadable(Path::new(name), cause))?,
            );
        }
        list.0.insert(METADATA.to_owned(), hash_of_bytes(&[]));
        sizes.insert(HASHES.to_owned(), list.text().len() as u64);
        let text = metadata(about, &sizes, |name| {
            name == WORKFLOW || name.starts_with(&format!("{INPUTS}/"))
        });
        list.0
            .insert(METADATA.to_owned(), hash_of_bytes(text.as_bytes()));
        self.add_text(METADATA, text);
        self.add_text(HASHES, list.text());
        Ok(())
    }
}

fn hash_of(content: &Packed) -> Result<String> {
    match content {
        Packed::File(path) => {
            hash_of_file(path, Depth::Start).map_err(|cause| unreadable(path, cause))
        }
        Packed::Bytes(bytes) => Ok(hash_of_bytes(bytes)),
    }
}
