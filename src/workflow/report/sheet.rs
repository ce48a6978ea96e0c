//! The points of a sweep on a plane: the triangle of its compositions, or the grid of its two keys.

use super::sweep::{Sweep, groups};
use crate::render::{Drawing, Ground, PointMap};
use crate::workflow::findings::Figure;
use crate::yaml::for_display;

/// The points that differ only in their last dimensions.
pub struct Sheet {
    /// The folder that they share; empty if that is the run's.
    shared: String,
    /// Their numbers in the sweep.
    pub points: Vec<usize>,
    pub map: PointMap,
}

impl Sheet {
    /// One for each combination of the other dimensions. A sweep of one key has none.
    pub fn all(sweep: &Sweep) -> Vec<Self> {
        let spanned = if sweep.has_compositions() { 3 } else { 2 };
        let Some(others) = sweep.dimensions.len().checked_sub(spanned) else {
            return Vec::new();
        };
        let axes = [others, others + 1].map(|dimension| (dimension, sweep.values(dimension).0));
        let ground = match sweep.has_compositions() {
            true => Ground::Triangle,
            false => Ground::Grid(axes.each_ref().map(|(dimension, names)| {
                (
                    sweep.dimensions[*dimension].clone(),
                    sweep.shown(*dimension, names),
                )
            })),
        };
        let place = |&point: &usize| {
            let rank = |(dimension, names): &(usize, Vec<String>)| {
                names
                    .iter()
                    .take_while(|name| **name != sweep.coordinates[point][*dimension])
                    .count() as f64
            };
            sweep.points[point]
                .point
                .shares
                .unwrap_or_else(|| axes.each_ref().map(rank))
        };
        let shared = Vec::from_iter(sweep.points.iter().map(|own| {
            Vec::from_iter(
                own.point
                    .folder
                    .iter()
                    .take(others)
                    .map(|part| part.to_string_lossy()),
            )
            .join(",")
        }));
        let sheet = |(shared, points): (&String, Vec<usize>)| Self {
            shared: shared.clone(),
            map: PointMap {
                ground: ground.clone(),
                places: points.iter().map(place).collect(),
            },
            points,
        };
        groups(&shared).into_iter().map(sheet).collect()
    }

    /// A caption that says which sheet this is.
    pub fn caption(&self, caption: &str) -> String {
        match self.shared.as_str() {
            "" => caption.to_owned(),
            shared => format!("{}. {caption}", for_display(&shared.replace(',', ", "))),
        }
    }

    /// One of its drawings as a figure, whose name tells it from those of the other sheets.
    pub fn figure(&self, name: &str, caption: &str, drawing: Drawing) -> Figure {
        let separator = if self.shared.is_empty() { "" } else { "-" };
        let name = format!("{name}{separator}{}", self.shared);
        Figure {
            axes: [name.clone(), String::new()],
            name,
            caption: self.caption(caption),
            drawing,
            points: self.points.len(),
        }
    }
}
