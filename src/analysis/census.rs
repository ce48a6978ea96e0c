//! The number, sizes and shapes of all the clusters of a box.

use super::clusters::{Cluster, Gyration};
use super::labels::clusters_of;
use super::source::{FieldSource, Threshold};
use super::tiles;
use crate::error::Result;

/// The clusters of one state, and their statistics. A mean over no cluster is `None`.
///
/// ```
/// use amphigas::analysis::{ClusterCensus, Threshold};
/// use amphigas::initial::{Droplet, Pattern, Quench};
/// use amphigas::{Quantity, Shape, Simulation};
///
/// let quench = Quench::new(Pattern::Droplet(Droplet::new(5.0)));
/// let fluid = Simulation::start(Shape::new(&[16, 16, 16])?, &quench, 1)?;
/// let census = ClusterCensus::measure(&fluid, Threshold::new(Quantity::Oil, 1.0), 1)?;
/// assert_eq!((census.clusters.len(), census.particle_share), (1, Some(1.0)));
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClusterCensus {
    /// The clusters, the largest first.
    pub clusters: Vec<Cluster>,
    /// The share of the box's sites that lie in them.
    pub volume_fraction: f64,
    /// The same share of the fluid sites, if the box has solids.
    pub saturation: Option<f64>,
    /// The share of the species' particles that lie in them, unless the field is the colour.
    pub particle_share: Option<f64>,
    /// The mean number of those particles in a cluster. It depends on the threshold;
    /// [`Micelles`](super::Micelles) gives the aggregation number.
    pub mean_particles: Option<f64>,
    /// The histogram of their sizes. Its bins depend on the box alone.
    pub sizes: Vec<SizeClass>,
}

/// The clusters that have from n to 2n − 1 sites.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SizeClass {
    /// n, a power of two.
    pub sites_from: u64,
    /// The number of such clusters.
    pub clusters: usize,
    /// Their share of the clustered sites.
    pub share: f64,
}

impl ClusterCensus {
    /// Counts the clusters above a threshold that have at least `min_sites`.
    ///
    /// # Errors
    /// If the source cannot give the field.
    pub fn measure(source: &dyn FieldSource, threshold: Threshold, min_sites: u64) -> Result<Self> {
        let (shape, least) = (source.shape(), threshold.least_inside());
        let mut clusters = clusters_of(source, threshold.reach(shape), |tile| {
            let field = source.field_in(threshold.field, tile)?;
            let inside =
                (field.smoothed(threshold.smoothing)).map(|value| f64::from(value) >= least);
            Ok((inside, field))
        })?;
        clusters.retain(|cluster| cluster.sites >= min_sites);
        let totals = tiles::total_of(source, threshold.field)?;

        let (sites, box_sites, fluid_sites) = (sites_of(&clusters), shape.sites(), totals[1]);
        let particles = clusters.iter().map(|c| c.particles).sum::<i64>() as f64;
        let all_particles = threshold.field.species().map(|_| totals[0]);
        let class = |power: u32| {
            let within = || clusters.iter().filter(move |c| c.sites.ilog2() == power);
            SizeClass {
                sites_from: 1 << power,
                clusters: within().count(),
                share: ratio(sites_of(within()), sites).unwrap_or(0.0),
            }
        };
        Ok(Self {
            volume_fraction: sites / box_sites as f64,
            saturation: (fluid_sites < box_sites as f64).then(|| sites / fluid_sites),
            particle_share: all_particles.and_then(|all| ratio(particles, all)),
            mean_particles: all_particles.and(ratio(particles, clusters.len() as f64)),
            sizes: (0..=box_sites.ilog2()).map(class).collect(),
            clusters,
        })
    }

    /// Σn over the number of clusters, for clusters of n sites.
    pub fn mean_sites(&self) -> Option<f64> {
        ratio(sites_of(&self.clusters), self.clusters.len() as f64)
    }

    /// Σn² / Σn: the mean size of the cluster that a clustered site belongs to.
    pub fn weighted_sites(&self) -> Option<f64> {
        let squares = (self.clusters.iter()).map(|c| c.sites as f64 * c.sites as f64);
        ratio(squares.sum(), sites_of(&self.clusters))
    }

    /// The sites of the largest cluster, or 0.
    pub fn largest_sites(&self) -> u64 {
        self.clusters.first().map_or(0, |cluster| cluster.sites)
    }

    /// The mean of a measure such as [`Gyration::radius`] over the clusters that do not percolate,
    /// weighted by their sites.
    pub fn mean_shape(&self, measure: impl Fn(&Gyration) -> f64) -> Option<f64> {
        let term = |c: &Cluster| Some(c.sites as f64 * measure(c.gyration.as_ref()?));
        let sum = self.clusters.iter().filter_map(term).sum();
        ratio(sum, self.finite_sites())
    }

    /// The share of the clustered sites that lie in percolating clusters.
    pub fn percolating_share(&self) -> f64 {
        let sites = sites_of(&self.clusters);
        ratio(sites - self.finite_sites(), sites).unwrap_or(0.0)
    }

    /// Whether any cluster percolates along each side of the box.
    pub fn percolates(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.clusters.iter().any(|c| c.percolates[axis]))
    }

    fn finite_sites(&self) -> f64 {
        sites_of(self.clusters.iter().filter(|c| c.gyration.is_some()))
    }
}

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

fn sites_of<'a>(clusters: impl IntoIterator<Item = &'a Cluster>) -> f64 {
    clusters.into_iter().map(|c| c.sites).sum::<u64>() as f64
}
