//! The box of a case that varies its mask's `refine` or `pad`, and leaves `lattice.size` alone.

use serde_yaml::Value;

use super::point::Point;

/// Gives a `point` the lattice that holds its mask. The size in its `keys` is the one that holds the
/// mask of the `base` workflow, from which all points derive.
pub fn fit_lattice(keys: &mut Value, point: &Point, base: &Value) {
    let sets =
        |part: &str| (point.settings.iter()).any(|own| format!("{}.", own.key).contains(part));
    let has_own_size = point
        .settings
        .iter()
        .any(|own| own.key.starts_with("lattice"));
    if has_own_size || !(sets(".mask.refine.") || sets(".mask.pad.")) {
        return;
    }
    let stages = keys["stages"].as_sequence().map_or(0, Vec::len);
    let of = |keys: &Value, stage: usize, axis: &str| {
        let mask = &keys["stages"][stage]["quench"]["solids"]["mask"];
        let (refine, pad) = (mask["refine"].as_u64(), mask["pad"][axis].as_u64());
        (refine.unwrap_or(1), 2 * pad.unwrap_or(0))
    };
    for (index, axis) in ["x", "y", "z"].into_iter().enumerate() {
        let mut pairs = (0..stages).map(|stage| (of(base, stage, axis), of(keys, stage, axis)));
        if let Some(((refine, pads), (new_refine, new_pads))) = pairs.find(|(old, new)| old != new)
            && let Some(side) = keys["lattice"]["size"][index].as_u64()
        {
            let voxels = side.saturating_sub(pads).div_ceil(refine);
            keys["lattice"]["size"][index] = (voxels * new_refine + new_pads).into();
        }
    }
}
