//! Imports run one way, as `docs/architecture.md` says.

use std::fs;
use std::path::Path;

use syn::visit::Visit;

use crate::support::source;

/// Each folder's modules, of which each may use only those before it. Those joined by `|` may not
/// use each other.
const LAYERS: [(&str, &str); 3] = [
    (
        "",
        "version error random lattice model initial kernel parallel analysis storage render simulation \
         drivers yaml workflow validation|paper|bench cli",
    ),
    (
        "workflow",
        "keys folder job findings analyses stages plan preflight report engine verify publish library examples",
    ),
    (
        "kernel",
        "isa halo ghosts line departures walls drivers dynamics step given reference|fast simulation \
         halves probe",
    ),
];

/// The libraries that one module alone may name.
const CONFINED: [(&str, &str); 3] = [
    ("mpi", "parallel"),
    ("hdf5", "storage"),
    ("hdf5_sys", "storage"),
];

type ModulePath = Vec<String>;

/// The paths that a file names outside its tests, in `use` or in its code.
struct Paths {
    module: ModulePath,
    found: Vec<ModulePath>,
}

impl Paths {
    /// Notes a path from the crate's root, or from another crate's after `::`.
    fn add(&mut self, path: &[String]) {
        let ups = path.iter().take_while(|part| *part == "super").count();
        self.found.push(match path[0].as_str() {
            "crate" => path[1..].to_vec(),
            "self" => [&self.module, &path[1..]].concat(),
            "super" => [&self.module[..self.module.len() - ups], &path[ups..]].concat(),
            _ => [&["::".to_owned()], path].concat(),
        });
    }

    fn add_tree(&mut self, start: &[String], tree: &syn::UseTree) {
        let then = |name: &syn::Ident| [start, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_tree(&then(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|t| self.add_tree(start, t)),
            syn::UseTree::Name(name) => self.add(&then(&name.ident)),
            syn::UseTree::Rename(name) => self.add(&then(&name.ident)),
            syn::UseTree::Glob(_) => self.add(start),
        }
    }

    fn of(module: &[String], text: &str) -> Vec<ModulePath> {
        let mut paths = Self {
            module: module.to_vec(),
            found: Vec::new(),
        };
        paths.visit_file(&syn::parse_file(text).unwrap());
        paths.found
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            self.module.push(item.ident.to_string());
            syn::visit::visit_item_mod(self, item);
            self.module.pop();
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.add(&Vec::from_iter(
                path.segments.iter().map(|part| part.ident.to_string()),
            ));
        }
        syn::visit::visit_path(self, path);
    }
}

/// Each module below a folder, tests aside, with its text.
fn modules(folder: &Path, module: &[String]) -> Vec<(ModulePath, String)> {
    let below = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = [module, std::slice::from_ref(&name)].concat();
        match name.as_str() {
            "tests" | "lib" | "main" => Vec::new(),
            _ if path.is_dir() => modules(&path, &own),
            _ if path.extension().is_none_or(|end| end != "rs") => Vec::new(),
            "mod" => vec![(module.to_vec(), fs::read_to_string(&path).unwrap())],
            _ => vec![(own, fs::read_to_string(&path).unwrap())],
        }
    };
    (fs::read_dir(folder)
        .unwrap()
        .flat_map(|entry| below(entry.unwrap().path())))
    .collect()
}

/// The paths in a module's text that break the order. `exports` gives the module behind each name
/// that a folder's `mod.rs` hands on.
fn breaches(module: &[String], text: &str, exports: &[ModulePath]) -> Vec<String> {
    let mut breaches = Vec::new();
    for path in Paths::of(module, text) {
        let is_confined =
            |(library, owner)| path[0] == "::" && path[1] == library && module[0] != owner;
        let mut is_breach = !path.is_empty() && CONFINED.into_iter().any(is_confined);
        for (folder, order) in LAYERS {
            let depth = usize::from(!folder.is_empty());
            let child = |path: &[String]| {
                path.get(depth)
                    .filter(|_| depth == 0 || path[0] == folder)
                    .cloned()
            };
            let place = |name: &str| {
                order
                    .split_whitespace()
                    .position(|all| all.split('|').any(|one| one == name))
            };
            let (Some(user), Some(used)) =
                (child(module), child(&path).filter(|used| used != "::"))
            else {
                continue;
            };
            let behind = exports
                .iter()
                .find(|full| full[0] == folder && full.last() == Some(&used));
            let used = behind
                .filter(|_| place(&used).is_none())
                .map_or(used, |full| full[1].clone());
            let user_place =
                place(&user).unwrap_or_else(|| panic!("{user} has no place in LAYERS"));
            is_breach |= used != user && place(&used).is_none_or(|used| used >= user_place);
        }
        breaches
            .extend(is_breach.then(|| format!("{} uses {}", module.join("::"), path.join("::"))));
    }
    breaches
}

#[test]
fn no_module_uses_a_later_one() {
    let kernel = fs::read_to_string(source("src/kernel/mod.rs")).unwrap();
    let exports = Paths::of(&[], &kernel)
        .into_iter()
        .map(|path| [&["kernel".into()], &path[1..]].concat());
    let exports: Vec<ModulePath> = exports.collect();
    let all = modules(&source("src"), &[]);
    assert!(all.len() > 100);
    let found: Vec<_> = all
        .iter()
        .flat_map(|(module, text)| breaches(module, text, &exports))
        .collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn every_way_to_name_a_later_module_is_seen() {
    let exports = [["kernel", "simulation", "KernelKind"]
        .map(String::from)
        .to_vec()];
    for (module, text, count) in [
        ("model", "use crate::{lattice::Site, storage::Table};", 1),
        (
            "model",
            "fn f() -> Vec<crate::cli::Cli> { hdf5::library_version() }",
            2,
        ),
        (
            "workflow::stages::run",
            "use super::super::engine::*; use super::quench;",
            1,
        ),
        (
            "kernel::fast",
            "use super::{reference as slow, KernelKind, halo};",
            2,
        ),
    ] {
        let module = Vec::from_iter(module.split("::").map(String::from));
        assert_eq!(breaches(&module, text, &exports).len(), count, "{text}");
    }
}
