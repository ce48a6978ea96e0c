//! The name of a state, by [fixed rules](rules) from its measured [`Morphology`].

mod morphology;
mod rules;
#[cfg(test)]
mod tests;

pub use self::morphology::{Morphology, SpeciesPattern};
use super::critical::Line;

/// A state of oil, water and surfactant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// No species clumps.
    Solution,
    /// Round aggregates of surfactant in one liquid, or of the liquid in surfactant.
    Micelles,
    /// Long ones.
    Worms,
    /// Surfactant and one liquid, each a network through the box.
    Sponge,
    /// Drops or threads of oil in continuous water, which have stopped growing.
    OilInWater,
    /// The same with oil and water exchanged.
    WaterInOil,
    /// Oil and water, each a network through the box, which have stopped growing.
    Bicontinuous,
    /// Parallel layers.
    Lamellar,
    /// Two bulk phases, or domains that are growing into them.
    Separated,
    /// The numbers disagree or lie between two phases', or the box is too small.
    Unclear,
}

impl Phase {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Solution,
        Self::Micelles,
        Self::Worms,
        Self::Sponge,
        Self::OilInWater,
        Self::WaterInOil,
        Self::Bicontinuous,
        Self::Lamellar,
        Self::Separated,
        Self::Unclear,
    ];

    /// The word that tables have for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solution => "solution",
            Self::Micelles => "micelles",
            Self::Worms => "worms",
            Self::Sponge => "sponge",
            Self::OilInWater => "oil-in-water",
            Self::WaterInOil => "water-in-oil",
            Self::Bicontinuous => "bicontinuous",
            Self::Lamellar => "lamellar",
            Self::Separated => "separated",
            Self::Unclear => "unclear",
        }
    }
}

/// A phase, and the rule that has named it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The phase.
    pub phase: Phase,
    /// The rule, in a few words.
    pub reason: &'static str,
}

/// The n of a size that grows as tⁿ, over the last three quarters of the time from the step `origin` to
/// the step `now`. It needs five observed pairs of step and ⟨k⟩ there, which span a factor of two in time.
pub fn growth_exponent(mean_k: &[(u64, f64)], origin: u64, now: u64) -> Option<f64> {
    let age = now.checked_sub(origin)?;
    let window = origin + age.div_ceil(4).max(1)..=now;
    let within = mean_k
        .iter()
        .filter(|(step, k)| window.contains(step) && *k > 0.0);
    let points =
        Vec::from_iter(within.map(|&(step, k)| (libm::log((step - origin) as f64), -libm::log(k))));
    let span = points.last()?.0 - points[0].0;
    (points.len() >= 5 && span > std::f64::consts::LN_2 - 1e-9)
        .then_some(Line::through(&points)?.slope)
}
