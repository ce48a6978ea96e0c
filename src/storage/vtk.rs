//! The frame of a VTKHDF ImageData file, which ParaView and VTK read.

use hdf5::types::FixedAscii;
use hdf5::{File, Group};

use super::h5;
use crate::lattice::Shape;

/// Where the fields are.
pub(super) const POINT_DATA: &str = "VTKHDF/PointData";

/// Describes a box with a point at each site, and returns the group for its fields.
///
/// With `steps` it is a time series, whose fields have a leading axis for time.
pub(super) fn image(file: &File, shape: &Shape, steps: Option<&[u64]>) -> hdf5::Result<Group> {
    let root = h5::group(file, "VTKHDF")?;
    let kind = FixedAscii::<9>::from_ascii("ImageData").map_err(|cause| cause.to_string())?;
    let extent = shape.size().map(|side| [0, side as i64 - 1]);
    // Column d of the direction matrix is the lattice's axis d, which shears a 2D box to a rhombus.
    let axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|site| shape.position(site).0);
    let direction = [0, 1, 2].map(|row| axes.map(|axis| axis[row]));
    h5::set(&root, "Type", kind)?;
    h5::set_list(
        &root,
        "Version",
        &[if steps.is_some() { 2_i64 } else { 1 }, 0],
    )?;
    h5::set_list(&root, "WholeExtent", extent.as_flattened())?;
    h5::set_list(&root, "Origin", &[0.0; 3])?;
    h5::set_list(&root, "Spacing", &[1.0; 3])?;
    h5::set_list(&root, "Direction", direction.as_flattened())?;
    if let Some(steps) = steps {
        let group = h5::group(&root, "Steps")?;
        h5::set(&group, "NSteps", steps.len() as i64)?;
        h5::dataset::<f64>(&group, "Values", &[steps.len()])?.write_raw(steps)?;
    }
    h5::group(&root, "PointData")
}
