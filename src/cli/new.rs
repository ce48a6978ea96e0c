//! `amphigas new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::error::{Error, Result};
use crate::workflow::examples::{EXAMPLES, Example};

/// Write a commented workflow to start from
#[derive(clap::Args)]
pub struct Args {
    /// The file to write; `.yaml` is added if it is missing
    name: PathBuf,
    /// The example to copy [default: the one called NAME, or else tour]
    #[arg(long, ignore_case = true, value_parser = examples())]
    example: Option<String>,
}

fn examples() -> PossibleValuesParser {
    let choice = |example: &Example| PossibleValue::new(example.name).help(example.summary());
    PossibleValuesParser::new(EXAMPLES.iter().map(choice))
}

pub fn execute(args: Args) -> Result<()> {
    let mut path = args.name;
    let is_yaml = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml"));
    if !is_yaml && !path.add_extension("yaml") {
        return Err(Error::Input(format!(
            "{} is not a file's name; give one such as `first`",
            path.display()
        )));
    }
    let name = args
        .example
        .as_deref()
        .or(path.file_stem().and_then(|stem| stem.to_str()));
    let example = name.and_then(Example::named).unwrap_or(&EXAMPLES[0]);

    let shown = path.display();
    let mut file = File::create_new(&path).map_err(|cause| {
        Error::Input(match cause.kind() {
            ErrorKind::AlreadyExists => {
                format!("{shown} exists already; choose another name, or remove it")
            }
            _ => format!(
                "cannot create {shown}: {cause}; name a file in a folder that you can write to"
            ),
        })
    })?;
    file.write_all(example.text.as_bytes()).map_err(|cause| {
        // The error says why the file is missing; a part of it would only mislead.
        let _ = std::fs::remove_file(&path);
        Error::Failed(format!("cannot write {shown}: {cause}"))
    })?;
    super::print(format_args!(
        "Wrote {shown}, from the example `{}`. Run it with\n  amphigas run {} --out {}",
        example.name,
        shell_word(&shown.to_string()),
        shell_word(&path.with_extension("").display().to_string()),
    ))
}

/// `text` as one word of a shell command.
fn shell_word(text: &str) -> String {
    if text
        .chars()
        .all(|c| c.is_alphanumeric() || "/._-".contains(c))
    {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
