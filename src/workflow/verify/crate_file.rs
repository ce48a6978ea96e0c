//! A bundle's `ro-crate-metadata.json` (RO-Crate 1.1), which states each of its files with its size.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::storage::{OutputDir, ZipFile};

pub const METADATA: &str = "ro-crate-metadata.json";

/// The most bytes of that file, which has room for a million others.
const LARGEST_METADATA: u64 = 1 << 28;

/// The characters that an identifier must escape.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'=');

/// What a crate says of itself.
pub struct About<'a> {
    pub name: &'a str,
    pub description: &'a str,
    /// A licence's address or name.
    pub licence: Option<&'a str>,
    /// Those that have made the results.
    pub programs: &'a [String],
}

/// The text of the metadata for files of these sizes. `is_input` tells what the run has read from what it has made.
pub fn metadata(
    about: &About,
    sizes: &BTreeMap<String, u64>,
    is_input: impl Fn(&str) -> bool,
) -> String {
    let id = |name: &str| utf8_percent_encode(name, RESERVED).to_string();
    let links = |test: &dyn Fn(&str) -> bool| {
        Value::from_iter(
            sizes
                .keys()
                .filter(|name| test(name))
                .map(|name| json!({"@id": id(name)})),
        )
    };
    let mut graph = vec![
        json!({"@id": METADATA, "@type": "CreativeWork", "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"}, "about": {"@id": "./"}}),
        json!({
            "@id": "./", "@type": "Dataset", "name": about.name, "description": about.description,
            "datePublished": humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            "license": about.licence.unwrap_or("The authors have stated no licence."),
            "hasPart": links(&|_| true), "mentions": {"@id": "#run"},
        }),
        json!({
            "@id": "#run", "@type": "CreateAction", "name": "amphigas run workflow.yaml",
            "instrument": {"@id": "#amphigas"}, "object": links(&is_input), "result": links(&|name| !is_input(name)),
        }),
        json!({"@id": "#amphigas", "@type": "SoftwareApplication", "name": "amphigas", "version": about.programs.join(", then ")}),
    ];
    graph.extend(sizes.iter().map(|(name, size)| json!({"@id": id(name), "@type": "File", "name": name, "contentSize": size.to_string()})));
    format!(
        "{:#}\n",
        json!({"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph})
    )
}

/// Unpacks a bundle into an empty folder, and returns that.
pub fn unpack(bundle: &Path, folder: &OutputDir) -> Result<PathBuf> {
    let mut zip = ZipFile::open(bundle)?;
    let text = zip.read(METADATA, LARGEST_METADATA)?;
    let mut sizes = stated_sizes(&text).map_err(|cause| {
        Error::Input(format!(
            "{}: its {METADATA} is damaged: {cause}. Fetch it again",
            bundle.display()
        ))
    })?;
    sizes.insert(METADATA.to_owned(), text.len() as u64);
    zip.unpack(&sizes, folder.path())
        .map(|()| folder.path().to_owned())
}

/// The files that some metadata states, with their sizes.
pub fn stated_sizes(text: &[u8]) -> serde_json::Result<BTreeMap<String, u64>> {
    let metadata: Value = serde_json::from_slice(text)?;
    let size = |entity: &Value| {
        Some((
            entity["name"].as_str()?.to_owned(),
            entity["contentSize"].as_str()?.parse().ok()?,
        ))
    };
    Ok(metadata["@graph"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(size)
        .collect())
}
