//! The numbers that decide a phase.

use std::f64::consts::PI;

use crate::analysis::smoothing::{random_variance, smoothing_reach};
use crate::analysis::{
    Cluster, ClusterCensus, FieldSource, Interface, Orientation, Threshold, Transform, tiles,
};
use crate::error::Result;
use crate::lattice::{Lattice, Shape, Species};

/// The smoothing of every field, which leaves a fiftieth of the noise's variance in 3D.
pub const SMOOTHING: f64 = 1.0;

/// A species counts as absent if it has fewer particles.
const FEWEST_PARTICLES: f64 = 50.0;

/// A cluster is elongated if it percolates, or if the square of its radius of gyration is this many times
/// that of a ball of its volume. That holds for an ellipsoid twice as long as wide, and for a curled worm.
const LONG: f64 = 1.25;

/// The longest wave vector in the orientation. Shorter waves are mostly noise.
const SHORTEST_WAVE: f64 = 2.0;

/// The shapes that the three species make in one state.
///
/// ```
/// use amphigas::analysis::{Morphology, Phase};
/// use amphigas::{Mixture, Shape, Simulation};
///
/// let fluid = Simulation::quench(Shape::new(&[16, 16, 16])?, Mixture::new(0.2, 0.2, 0.1)?, 1);
/// assert_eq!(Morphology::measure(&fluid)?.verdict(None).phase, Phase::Solution);
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Morphology {
    /// The oil's pattern, unless there is next to none.
    pub oil: Option<SpeciesPattern>,
    /// The water's.
    pub water: Option<SpeciesPattern>,
    /// The surfactant's.
    pub surfactant: Option<SpeciesPattern>,
    /// The [order](Orientation::order) of the [leading](Self::leading) species.
    pub order: Option<f64>,
    pub(super) shape: Shape,
    pub(super) has_solids: bool,
}

/// The region in which one species is dense.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpeciesPattern {
    /// The species.
    pub species: Species,
    /// The number of its particles.
    pub particles: f64,
    /// The variance of its smoothed field, over that in a random mixture.
    pub clumping: f64,
    /// The level that bounds the region. It lies half-way between the two values of the two-valued
    /// field that has the same first three moments (Tsai, 1985), so it follows the composition.
    pub level: f64,
    /// The region's share of the box.
    pub volume_fraction: f64,
    /// The box's volume over the area of the region's boundary: half the period of layers.
    pub spacing: f64,
    /// The mean length of a straight line's passage through the region.
    pub domain_size: f64,
    /// The region's Euler characteristic.
    pub euler_characteristic: i64,
    /// The number of equal clusters that would be as polydisperse: (Σn)² / Σn².
    pub clusters: f64,
    /// The share of the region in clusters that percolate along some axis.
    pub percolating_share: f64,
    /// The same along every axis.
    pub network_share: f64,
    /// The share in elongated clusters.
    pub elongated_share: f64,
}

impl Morphology {
    /// Measures a state.
    ///
    /// # Errors
    /// If the source cannot give the three species.
    pub fn measure(source: &dyn FieldSource) -> Result<Self> {
        let mut found = Self {
            oil: SpeciesPattern::measure(source, Species::Oil)?,
            water: SpeciesPattern::measure(source, Species::Water)?,
            surfactant: SpeciesPattern::measure(source, Species::Surfactant)?,
            order: None,
            shape: source.shape(),
            has_solids: source.has_solids(),
        };
        if let Some(leading) = found.leading() {
            let transform = Transform::read(source, leading.species.into())?;
            found.order = Orientation::of_transform(&transform, SHORTEST_WAVE).map(|own| own.order);
        }
        Ok(found)
    }

    /// The liquid of which there is less, and the other.
    pub(super) fn liquids(&self) -> [Option<SpeciesPattern>; 2] {
        let amount = |own: Option<SpeciesPattern>| own.map_or(0.0, |own| own.particles);
        match amount(self.oil) <= amount(self.water) {
            true => [self.oil, self.water],
            false => [self.water, self.oil],
        }
    }
}

impl SpeciesPattern {
    fn measure(source: &dyn FieldSource, species: Species) -> Result<Option<Self>> {
        let shape = source.shape();
        let [particles, sites] = tiles::total_of(source, species.into())?;
        if particles < FEWEST_PARTICLES {
            return Ok(None);
        }
        let mean = particles / sites;
        let moments = tiles::sums(
            source,
            smoothing_reach(shape.lattice(), SMOOTHING),
            |tile| {
                let field = source.field_in(species.into(), tile)?.smoothed(SMOOTHING);
                let fluid = tile.inner_sites().filter(|&site| !field.is_solid(site));
                let deviations = fluid.map(|site| f64::from(field.at(site)) - mean);
                Ok(deviations
                    .fold([0.0; 2], |[a, b], own| [a + own * own, b + own * own * own])
                    .into())
            },
        )?;
        // A field that fills every channel has no variance.
        let or_zero = |value: f64| if value.is_finite() { value } else { 0.0 };
        let level = mean + or_zero(moments[1] / moments[0]) / 2.0;
        let threshold = Threshold::new(species.into(), level).smoothed(SMOOTHING);
        let (region, census) = (
            Interface::measure(source, threshold)?,
            ClusterCensus::measure(source, threshold, 1)?,
        );

        let inside: u64 = census.clusters.iter().map(|own| own.sites).sum();
        let share = |test: &dyn Fn(&Cluster) -> bool| {
            let chosen = census.clusters.iter().filter(|own| test(own));
            or_zero(chosen.map(|own| own.sites).sum::<u64>() as f64 / inside as f64)
        };
        let dimensions = shape.sides().len();
        // Cauchy's formula for the mean chord.
        let chord = if dimensions == 2 { PI } else { 4.0 };
        Ok(Some(Self {
            species,
            particles,
            clumping: or_zero(
                moments[0] / sites / random_variance(shape.lattice(), mean, SMOOTHING),
            ),
            level,
            volume_fraction: region.volume_fraction,
            spacing: 1.0 / region.area_per_volume,
            domain_size: chord * region.volume_fraction / region.area_per_volume,
            euler_characteristic: region.euler_characteristic,
            clusters: census
                .weighted_sites()
                .map_or(0.0, |size| inside as f64 / size),
            percolating_share: census.percolating_share(),
            network_share: share(&|own| !own.percolates[..dimensions].contains(&false)),
            elongated_share: share(&|own| is_elongated(own, shape.lattice())),
        }))
    }
}

fn is_elongated(cluster: &Cluster, lattice: Lattice) -> bool {
    let volume = cluster.sites as f64 * lattice.cell_volume();
    let of_ball = match lattice {
        Lattice::Triangular => volume / PI / 2.0,
        Lattice::Pfchc => 0.6 * libm::cbrt(0.75 * volume / PI).powi(2),
    };
    (cluster.gyration.as_ref()).is_none_or(|own| own.radius().powi(2) >= LONG * of_ball)
}
