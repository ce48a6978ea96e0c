//! Where a bundle has its inputs, and how its texts lose the paths of the author's machine.

use std::path::{Path, PathBuf};

use crate::render::escape;

/// The folder of a bundle that has its inputs.
pub const INPUTS: &str = "inputs";

/// Each path by which a run has known an input, with the input's place in the bundle.
#[derive(Default)]
pub struct Places {
    /// The folders of the inputs. Each becomes a numbered one, in which they keep their names.
    folders: Vec<PathBuf>,
    pairs: Vec<(PathBuf, PathBuf)>,
}

impl Places {
    /// Gives a place to the input that is now at `path`, and was `recorded` elsewhere if it has moved.
    pub fn add(&mut self, path: &Path, recorded: Option<&Path>) -> PathBuf {
        let folder = path.with_file_name("");
        let number = self
            .folders
            .iter()
            .position(|own| *own == folder)
            .unwrap_or_else(|| {
                self.folders.push(folder);
                self.folders.len() - 1
            });
        let place = Path::new(INPUTS)
            .join((number + 1).to_string())
            .join(path.file_name().unwrap_or_default());
        self.pairs.extend(
            [path]
                .into_iter()
                .chain(recorded)
                .map(|own| (own.to_owned(), place.clone())),
        );
        // A path must be replaced before another that it starts with.
        self.pairs
            .sort_by_key(|(old, _)| std::cmp::Reverse(old.as_os_str().len()));
        place
    }

    /// The place of an input. Any other file is known by its name alone.
    pub fn of(&self, path: &Path) -> PathBuf {
        let known = self.pairs.iter().find(|(old, _)| old == path);
        known.map_or_else(
            || path.file_name().unwrap_or_default().into(),
            |(_, new)| new.clone(),
        )
    }

    /// A text with the inputs' places for their paths, as those stand in HTML, JSON, CSV or plain words.
    pub fn put_into(&self, text: &str) -> String {
        let spellings: [fn(&str) -> String; 4] = [
            escape,
            |path| {
                serde_json::Value::from(path)
                    .to_string()
                    .trim_matches('"')
                    .to_owned()
            },
            |path| path.replace('"', "\"\""),
            str::to_owned,
        ];
        let all = self
            .pairs
            .iter()
            .flat_map(|pair| spellings.map(|spell| (pair, spell)));
        all.filter(|((old, _), _)| old.is_absolute()).fold(
            text.to_owned(),
            |text, ((old, new), spell)| {
                text.replace(
                    &spell(&old.to_string_lossy()),
                    &spell(&new.to_string_lossy()),
                )
            },
        )
    }
}
