//! Imports run one way, as `docs/architecture.md` says.

use std::fs;
use std::path::Path;

use crate::support::source;

/// Each module may use only those before it.
const LAYERS: [&str; 14] = [
    "error",
    "random",
    "lattice",
    "model",
    "kernel",
    "parallel",
    "analysis",
    "api",
    "storage",
    "render",
    "workflow",
    "validation",
    "bench",
    "cli",
];

/// The libraries that one module alone may name.
const CONFINED: [(&str, &str); 2] = [("mpi::", "parallel"), ("hdf5::", "storage")];

fn text_below(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| text_below(&entry.unwrap().path()))
            .collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap_or_default(),
    }
}

#[test]
fn no_module_uses_a_later_one() {
    for (place, module) in LAYERS.iter().enumerate() {
        let text = text_below(&source("src").join(module));
        assert!(!text.is_empty(), "{module}");
        for later in &LAYERS[place + 1..] {
            assert!(
                !text.contains(&format!("crate::{later}")),
                "{module} uses {later}"
            );
        }
        for (library, owner) in CONFINED {
            assert!(
                *module == owner || !text.contains(library),
                "{module} uses {library}"
            );
        }
    }
}
