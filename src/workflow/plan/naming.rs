//! The folder names that a run has given to its swept values.
//!
//! A case's seed follows from its folder's name. So a run keeps the names, and the order of the
//! keys, when the workflow is reordered, gains values, or moves with its files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use super::point::Point;
use super::spelling::brief;
use super::sweep::{common_folder, long_name, map_paths};

/// The swept keys in the order of their folders, each with every value that it has had.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Naming(Vec<SweptKey>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SweptKey {
    key: String,
    values: Vec<Named>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Named {
    folder: String,
    /// The value with its keys sorted and its paths left out.
    value: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paths: Vec<PathBuf>,
    /// The folder that holds the paths of all the key's values. What follows it tells them apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    within: Option<PathBuf>,
}

impl Named {
    fn of(point: &Point, within: &Option<PathBuf>) -> Self {
        let mut paths = Vec::new();
        let bare = map_paths(&sorted(&point.settings[0].value), &mut |path| {
            paths.push(path.to_owned());
            PathBuf::from("PATH")
        });
        Self {
            folder: point.label.clone(),
            value: brief(&bare),
            within: within.clone().filter(|_| !paths.is_empty()),
            paths,
        }
    }

    /// How many of the last parts of their paths agree, if `new` can be this value after a move.
    fn likeness(&self, new: &Self) -> Option<usize> {
        let within = self.within.as_ref().filter(|_| self.value == new.value)?;
        let shared = |(old, new): (&PathBuf, &PathBuf)| {
            let parts = old.iter().rev().zip(new.iter().rev());
            (new.ends_with(old.strip_prefix(within).ok()?))
                .then(|| parts.take_while(|(old, new)| old == new).count())
        };
        self.paths.iter().zip(&new.paths).map(shared).sum()
    }
}

fn sorted(value: &Value) -> Value {
    match value {
        Value::Mapping(section) => {
            let mut pairs: Vec<_> = section
                .iter()
                .map(|(k, v)| (k.clone(), sorted(v)))
                .collect();
            pairs.sort_by_key(|(key, _)| brief(key));
            Value::Mapping(pairs.into_iter().collect())
        }
        Value::Sequence(items) => items.iter().map(sorted).collect(),
        other => other.clone(),
    }
}

impl Naming {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The names that the points of each swept key have.
    pub fn of(swept: &[Vec<Point>]) -> Self {
        Self(swept.iter().map(|points| SweptKey::of(points)).collect())
    }

    /// These names, replaced by those in the `folders` of the cases that they were made for. The
    /// first `skipped` parts of each folder are not the sweep's.
    pub fn read_from(mut self, folders: &[&Path], skipped: usize) -> Option<Self> {
        for (depth, axis) in (skipped..).zip(&mut self.0) {
            let mut seen = HashSet::new();
            let names = folders
                .iter()
                .filter_map(|folder| folder.iter().nth(depth)?.to_str());
            let names: Vec<&str> = names.filter(|name| seen.insert(*name)).collect();
            if names.len() != axis.values.len() {
                return None;
            }
            (axis.values.iter_mut().zip(names)).for_each(|(own, name)| own.folder = name.into());
        }
        Some(self)
    }

    /// These names, for files that have moved to the relative places which `change` gives.
    pub fn moved(mut self, change: impl Fn(&Path) -> PathBuf) -> Self {
        for named in self.0.iter_mut().flat_map(|axis| &mut axis.values) {
            named.paths.iter_mut().for_each(|path| *path = change(path));
            named.within = named.within.take().map(|_| PathBuf::new());
        }
        self
    }

    /// Orders and labels the points of a sweep over the same keys as these names do. Returns the
    /// names with the new values added.
    pub fn impose(&self, swept: &mut [Vec<Point>]) -> Self {
        let place = |points: &Vec<Point>| {
            let key = &points[0].settings[0].key;
            self.0.iter().position(|axis| axis.key == *key)
        };
        if swept.len() != self.0.len() || swept.iter().any(|points| place(points).is_none()) {
            return Self::of(swept);
        }
        swept.sort_by_key(place);
        Self(
            self.0
                .iter()
                .zip(swept)
                .map(|(axis, points)| axis.impose(points))
                .collect(),
        )
    }
}

impl SweptKey {
    fn of(points: &[Point]) -> Self {
        let within = common_folder(points.iter().map(|point| &point.settings[0].value));
        Self {
            key: points[0].settings[0].key.clone(),
            values: points.iter().map(|p| Named::of(p, &within)).collect(),
        }
    }

    fn impose(&self, points: &mut [Point]) -> Self {
        let (mut known, new) = (self.clone(), Self::of(points).values);
        let places = self.recognise(&new);
        let folded = |named: &Named| named.folder.to_lowercase();
        let mut taken: HashSet<String> = self.values.iter().map(folded).collect();
        for ((point, mut named), place) in points.iter_mut().zip(new).zip(places) {
            if let Some(place) = place {
                named.folder.clone_from(&self.values[place].folder);
                known.values[place] = named.clone();
            } else {
                let usual = named.folder.clone();
                let mut others = (1..).map(|number| long_name(&self.key, &usual, number));
                while !taken.insert(folded(&named)) {
                    named.folder = others.next().expect("the numbers do not end");
                }
                known.values.push(named.clone());
            }
            point.label = named.folder;
        }
        known
    }

    /// For each of the `new` values, its place among these: as it is, or else as it has moved.
    fn recognise(&self, new: &[Named]) -> Vec<Option<usize>> {
        let values = self.values.iter().zip(0..);
        let mut free: HashMap<_, _> = values
            .map(|(v, place)| ((&v.value, &v.paths), place))
            .collect();
        let mut places: Vec<_> = new
            .iter()
            .map(|v| free.remove(&(&v.value, &v.paths)))
            .collect();

        let mut free: HashSet<usize> = free.into_values().collect();
        let mut pairs = Vec::new();
        for index in (0..new.len()).filter(|&n| places[n].is_none() && !new[n].paths.is_empty()) {
            let pair =
                |&place: &usize| Some((self.values[place].likeness(&new[index])?, place, index));
            pairs.extend(free.iter().filter_map(pair));
        }
        pairs.sort_unstable();
        for (_, place, index) in pairs.into_iter().rev() {
            if places[index].is_none() && free.remove(&place) {
                places[index] = Some(place);
            }
        }
        places
    }
}
