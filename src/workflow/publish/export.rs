//! A run's plot as a PDF, and its pictures as a movie.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::render::{self, Plot, Restyling};
use crate::storage::{OutputDir, write_atomically, write_by_path};
use crate::workflow::findings::Findings;
use crate::workflow::folder::{HASHES, Hashes};
use crate::workflow::report::read_observables;
use crate::yaml::suggestion;

/// How to export. The fields are the flags of `amphigas export`, and each pair is for x and for y.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// A PDF's width in millimetres; by default 86, a journal's column.
    pub width: Option<f64>,
    /// The axes' labels.
    pub labels: [Option<String>; 2],
    /// The least and the greatest value on each axis.
    pub limits: [Option<[f64; 2]>; 2],
    /// Whether each axis is logarithmic.
    pub logarithmic: [Option<bool>; 2],
    /// Other texts of the figure, such as a legend's, each with its replacement.
    pub renamed: Vec<(String, String)>,
    /// A movie's frames a second; by default 5.
    pub rate: Option<f64>,
}

/// Writes a plot as a `.pdf`, or the steps of a picture as a `.gif` or an `.mp4`.
///
/// `source` is a folder of a run and the figure's name in it, such as `run/spectra/mean_k` or `run/look/slice`.
/// One of the figure's files will do too.
///
/// # Errors
/// If there is no such figure, an option does not apply to it, or an `.mp4` is asked for without `ffmpeg`.
pub fn export(
    source: impl AsRef<Path>,
    out: impl AsRef<Path>,
    options: &ExportOptions,
) -> Result<()> {
    let (source, out) = (source.as_ref(), out.as_ref());
    let file = source.file_name().unwrap_or_default().to_string_lossy();
    let name = [".svg", ".png"]
        .iter()
        .find_map(|ending| file.strip_suffix(ending))
        .unwrap_or(&file);
    let (folder, name) = match source.is_dir() {
        true => (source, ""),
        false => (
            source
                .parent()
                .filter(|own| *own != Path::new(""))
                .unwrap_or(Path::new(".")),
            name,
        ),
    };
    warn_of_edits(folder);
    let of_plot = ExportOptions {
        rate: None,
        ..options.clone()
    };
    let refuse = |words: &str| Err(Error::Input(format!("{}: {words}", out.display())));
    match &*out
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
    {
        "pdf" if options.rate.is_some() => refuse("a PDF has no rate of frames; leave that out"),
        "pdf" => write_atomically(out, &pdf(folder, name, options)?),
        "gif" | "mp4" if of_plot != ExportOptions::default() => {
            refuse("a movie takes no width, labels or axes; leave those out")
        }
        ending @ ("gif" | "mp4") => {
            let rate = within("rate", options.rate.unwrap_or(5.0), [0.1, 50.0])?;
            let (frames, write) = (
                frames(folder, name)?,
                if ending == "gif" {
                    render::write_gif
                } else {
                    render::write_mp4
                },
            );
            write_by_path(out, |draft| write(&frames, rate, draft))
        }
        _ => refuse("end the name with .pdf for a plot, or with .gif or .mp4 for a movie"),
    }
}

/// Warns of the changed files in a folder. A summary's are in the list of the run.
fn warn_of_edits(folder: &Path) {
    let folder = folder.canonicalize().unwrap_or_default();
    let Some(listed) = folder.ancestors().find(|own| own.join(HASHES).exists()) else {
        return;
    };
    let changed = Hashes::changed_in(listed)
        .into_iter()
        .map(|name| listed.join(name));
    for file in changed.filter(|file| file.starts_with(&folder)) {
        log::warn!("{} has been changed since it was written", file.display());
    }
}

fn within(key: &str, value: f64, [least, most]: [f64; 2]) -> Result<f64> {
    (least..=most)
        .contains(&value)
        .then_some(value)
        .ok_or_else(|| {
            Error::Input(format!(
                "{key}: give a number from {least} to {most}, not {value}"
            ))
        })
}

fn not_found(folder: &Path, kind: &str, name: &str, names: BTreeSet<&str>) -> Error {
    let remedy = match Vec::from_iter(names) {
        names if names.is_empty() => {
            "it has none, so give a stage's folder and a name in it".to_owned()
        }
        names => suggestion(name, &names),
    };
    Error::Input(match name {
        "" => format!(
            "{} is a folder, so add a {kind}'s name to it; {remedy}",
            folder.display()
        ),
        _ => format!("{} has no {kind} `{name}`; {remedy}", folder.display()),
    })
}

fn pdf(folder: &Path, name: &str, options: &ExportOptions) -> Result<Vec<u8>> {
    let width = within("width", options.width.unwrap_or(86.0), [50.0, 500.0])?;
    let path = folder.join(format!("{name}.svg"));
    let file = path
        .is_file()
        .then(|| std::fs::read_to_string(&path).ok())
        .flatten();
    // A `run` stage's plots are only in the report, and an older file does not hold its data.
    let findings = Findings::read(folder)
        .or_else(|_| read_observables(folder))
        .unwrap_or_default();
    let redrawn = || {
        Some(
            findings
                .figures()
                .find(|figure| figure.name == name)?
                .drawing
                .svg_file(),
        )
    };
    let Some(svg) = file
        .clone()
        .filter(|svg| Plot::from_svg(svg).is_some())
        .or_else(redrawn)
        .or(file)
    else {
        let (files, drawn) = (
            OutputDir::at(folder).listing(),
            Vec::from_iter(findings.figures().map(|figure| figure.name)),
        );
        let names = files
            .iter()
            .filter_map(|file| file.strip_suffix(".svg"))
            .chain(drawn.iter().map(String::as_str));
        return Err(not_found(folder, "plot", name, names.collect()));
    };
    let restyling = Restyling {
        labels: &options.labels,
        limits: options.limits,
        logarithmic: options.logarithmic,
        renamed: &options.renamed,
    };
    render::pdf(&svg, &restyling, width)
        .map_err(|fault| Error::Input(format!("{}: {fault}", folder.join(name).display())))
}

/// The name of the picture that a file such as `slice-00000100` is a step of, and that step.
fn frame_of(stem: &str) -> Option<(&str, u64)> {
    let (name, digits) = stem
        .rsplit_once('-')
        .filter(|(_, digits)| digits.len() >= 8)?;
    Some((name, digits.parse().ok()?))
}

/// The files of a picture, by rising step.
fn frames(folder: &Path, name: &str) -> Result<Vec<PathBuf>> {
    let (name, files) = (
        frame_of(name).map_or(name, |(name, _)| name),
        OutputDir::at(folder).listing(),
    );
    let all = BTreeSet::from_iter(
        files
            .iter()
            .filter_map(|file| Some((frame_of(file.strip_suffix(".png")?)?, file))),
    );
    match Vec::from_iter(
        all.iter()
            .filter(|((own, _), _)| *own == name)
            .map(|(_, file)| folder.join(file)),
    ) {
        frames if frames.is_empty() => Err(not_found(
            folder,
            "picture",
            name,
            all.iter().map(|((own, _), _)| *own).collect(),
        )),
        frames => Ok(frames),
    }
}
