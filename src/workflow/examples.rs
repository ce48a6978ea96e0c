//! The example workflows, inside the program so that it needs no checkout.

/// A commented workflow from `workflows/`.
pub struct Example {
    /// Its file's name, without `.yaml`.
    pub name: &'static str,
    /// Its text.
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal,)*) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../workflows/", $name, ".yaml")) },)*]
    };
}

/// Every example, with the default first.
pub const EXAMPLES: &[Example] = examples![
    "tour",
    "demo",
    "microemulsion-2d",
    "micelles",
    "critical-concentration",
    "micelle-growth",
    "phase-diagram",
    "phase-temperature",
    "lamellae",
    "vesicle",
    "sweep",
    "readings",
    "monolayers",
    "lamellae-boxes",
    "viscosity",
    "sound",
    "surface-tension",
    "surfactant-tension",
    "emulsification",
    "anisotropy",
    "temperature",
    "laplace",
    "laplace-2d",
    "growth",
    "arrest",
    "slit",
    "porous",
    "wetting",
    "meniscus",
    "flood",
    "relative-permeability",
    "flow-curves",
    "sheared-microemulsion",
];

impl Example {
    /// The example called `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        EXAMPLES
            .iter()
            .find(|example| example.name.eq_ignore_ascii_case(name))
    }

    /// What it shows: the comment on its first line.
    pub fn summary(&self) -> &'static str {
        let first = self.text.lines().next().unwrap_or_default();
        first.trim_start_matches("# ").trim_end_matches('.')
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;
    use crate::workflow::plan::Plan;

    #[test]
    fn every_example_is_embedded_and_valid() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workflows");
        let files = folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let names: BTreeSet<String> = files
            .filter_map(|file| Some(file.strip_suffix(".yaml")?.to_owned()))
            .collect();
        assert_eq!(
            names,
            EXAMPLES
                .iter()
                .map(|example| example.name.to_owned())
                .collect()
        );
        for example in EXAMPLES {
            assert!(
                example.text.starts_with("# "),
                "{} needs a summary",
                example.name
            );
            Plan::from_text(example.name, example.text, &folder, &[]).unwrap();
        }
    }
}
