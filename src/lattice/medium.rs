//! Whether a site is fluid or solid. Solids are not part of the paper's model.

use bytemuck::{Pod, Zeroable};

/// What a site is made of: fluid, or a solid with a fixed colour charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Medium(i8);

impl Medium {
    /// A site that particles may enter.
    pub const FLUID: Self = Self(i8::MIN);

    /// A solid. Its charge may be no larger than that of a full site.
    pub const fn solid(colour: i8) -> Self {
        Self(colour)
    }

    /// Whether the site is solid.
    pub fn is_solid(self) -> bool {
        self != Self::FLUID
    }

    /// The colour charge, if the site is solid.
    pub fn colour(self) -> Option<i8> {
        self.is_solid().then_some(self.0)
    }
}
