//! The keys that recur among the analyses.

use crate::analysis::{Quantity, Threshold};
use crate::error::{Checked, Problem};
use crate::initial::Axis;
use crate::lattice::{Lattice, Shape};

/// The widest smoothing, in lattice spacings.
pub const MAX_SMOOTHING: f64 = 16.0;

/// Fills in the default `level` of a field, and refuses one that every site, or none, must reach.
pub fn check_level(level: &mut Option<f64>, field: Quantity, shape: Shape) -> Checked<()> {
    let most = shape.lattice().channels() as f64;
    let (least, usual) = match (field, shape.lattice()) {
        (Quantity::Colour, _) => (-most, 0.0),
        (_, Lattice::Triangular) => (0.0, 2.0),
        // The level of the paper's isosurfaces.
        (_, Lattice::Pfchc) => (0.0, 5.0),
    };
    let level = *level.get_or_insert(usual);
    if level > least && level <= most {
        return Ok(());
    }
    let message = format!(
        "the {field} of a site is from {least} to {most}; give a level above {least} and at most {most}"
    );
    Err(Problem::at("level", message))
}

/// The default of several keys.
pub fn one() -> f64 {
    1.0
}

/// The words of a caption that state a smoothing.
pub fn smoothing_words(width: f64) -> String {
    if width == 0.0 {
        "not smoothed".to_owned()
    } else {
        format!("smoothed by a Gaussian of standard deviation {width}")
    }
}

/// The words of a caption for the values that are inside: `at least 5`, or `above 0`.
pub fn inside_words(threshold: Threshold) -> String {
    match threshold.least_inside() > threshold.level {
        true => format!("above {}", threshold.level),
        false => format!("at least {}", threshold.level),
    }
}

/// The `level` of a spec, which its check has filled in.
pub fn checked_level(level: Option<f64>) -> f64 {
    level.expect("the check fills in every level")
}

pub fn check_order(from: Option<u64>, to: Option<u64>) -> Checked<()> {
    match from.zip(to) {
        Some((from, to)) if to <= from => Err(Problem::at(
            "to",
            format!("the steps end before they start; give one after {from}"),
        )),
        _ => Ok(()),
    }
}

/// Checks the key `at` of a plane.
pub fn check_coordinate(axis: Axis, at: usize, shape: Shape) -> Checked<()> {
    let last = shape.size()[axis as usize] - 1;
    if at <= last {
        return Ok(());
    }
    Err(Problem::at(
        "at",
        format!("this is outside the {shape} box; give 0 to {last}"),
    ))
}
