//! A shear whose slab has no fluid to push.

use crate::kernel::Shear;
use crate::lattice::{Medium, Shape};

/// A warning, if all of one of a shear's slabs is solid among the `media` of the whole box.
pub fn buried_slab(shear: Shear, shape: Shape, media: &[Medium]) -> Option<String> {
    let (axis, size) = (shear.along as usize, shape.size());
    // The runs of consecutive sites that share a coordinate on that axis.
    let runs = || media.chunks(size[..axis].iter().product());
    let is_buried = |&slab: &usize| {
        let mut sites = runs().skip(slab).step_by(size[axis]).flatten();
        !media.is_empty() && sites.all(|site| site.is_solid())
    };
    let slab = shear.slabs(shape).into_iter().find(is_buried)?;
    Some(buried_slab_words(shear, slab))
}

/// That warning, for the slab at this coordinate.
pub fn buried_slab_words(shear: Shear, slab: usize) -> String {
    format!(
        "the shear's slab at {} = {slab} lies inside a wall, so the fluid does not carry the stress \
         that is asked for; shear `along` another axis, or drive the flow with a `force`",
        shear.along.name()
    )
}
