//! `clusters`: the number, sizes, shapes and percolation of the regions above a level.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{
    Analyse, Input, MAX_SMOOTHING, Reads, check_level, checked_level, inside_words, smoothing_words,
};
use crate::analysis::{Cluster, ClusterCensus, Gyration, Quantity, Threshold};
use crate::error::{Checked, Result};
use crate::lattice::Shape;
use crate::storage::FieldSet;
use crate::workflow::findings::{
    Assumption, Chart, Dataset, Findings, NewRow, Plotted, TableLayout,
};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[HISTORY, SIZES, LIST];
pub const ASSUMPTIONS: &[Assumption] = &[];

const HISTORY: TableLayout = TableLayout::new("clusters", &["step"]).whole(&[
    "clusters",
    "largest_sites",
    "percolates_x",
    "percolates_y",
    "percolates_z",
]);
const SIZES: TableLayout =
    TableLayout::new("cluster_sizes", &["step", "sites_from"]).whole(&["sites_from", "clusters"]);
const LIST: TableLayout = TableLayout::new("cluster_list", &["step", "rank"]).whole(&[
    "rank",
    "sites",
    "particles",
    "percolates_x",
    "percolates_y",
    "percolates_z",
]);

/// The connected regions in which a field reaches a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ClustersKeys {
    /// The field.
    #[serde(default = "surfactant")]
    pub field: Quantity,
    /// The least value of a site in a cluster: by default 5 particles, 2 in 2D, or any colour above 0.
    pub level: Option<f64>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    #[serde(default)]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
    /// Clusters with fewer sites than this are left out.
    #[serde(default = "one_site")]
    #[schemars(range(min = 1))]
    pub min_sites: u64,
}

fn surfactant() -> Quantity {
    Quantity::Surfactant
}

fn one_site() -> u64 {
    1
}

const PERCOLATES: [&str; 3] = ["percolates_x", "percolates_y", "percolates_z"];

impl Analyse for ClustersKeys {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        check_level(&mut self.level, self.field, shape)
    }

    fn reads(&self) -> Reads {
        Reads::snapshots(FieldSet::of(self.field), self.smoothing)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let (level, shape) = (checked_level(self.level), input.shape);
        let axes = &PERCOLATES[..shape.sides().len()];
        let threshold = Threshold::new(self.field, level).smoothed(self.smoothing);
        let mut history = Dataset::new(HISTORY);
        let mut sizes = Dataset::new(SIZES);
        let mut list = Dataset::new(LIST).unpooled();
        input.tabulate(
            [&mut history, &mut sizes, &mut list],
            |fields, [history, sizes, list]| {
                let step = fields.step() as f64;
                let census = ClusterCensus::measure(fields, threshold, self.min_sites)?;
                summarise(history.row(&[step]), &census, axes);
                for class in &census.sizes {
                    sizes
                        .row(&[step, class.sites_from as f64])
                        .with("clusters", class.clusters as f64)
                        .with("share", class.share);
                }
                for (rank, cluster) in (1_u32..).zip(&census.clusters) {
                    describe(list.row(&[step, f64::from(rank)]), cluster, axes);
                }
                Ok(())
            },
        )?;

        let what = format!(
            "regions where the {} is {} ({})",
            self.field,
            inside_words(threshold),
            smoothing_words(self.smoothing)
        );
        let count = Chart::over_time("clusters", "clusters")
            .line("clusters", "")
            .caption(format!("The number of connected {what}."));
        let size = Chart::over_time("cluster_growth", "sites")
            .log_y()
            .line("weighted_sites", "mean, weighted by size")
            .line("mean_sites", "mean")
            .line("largest_sites", "largest")
            .caption(format!("The size of the {what}."));
        findings.add(
            history
                .chart(count)
                .chart(size)
                .headline(
                    "weighted_sites",
                    "mean sites of a cluster, weighted by size",
                )
                .headline("percolating_share", "share in percolating clusters"),
        );
        let x = Plotted::new("sites_from", "sites in the cluster (bins from n to 2n − 1)");
        let distribution = Chart::new("cluster_sizes", x, "share of the clustered sites")
            .log_x()
            .line("share", "")
            .for_each_step()
            .caption(format!("The size distribution of the {what}."));
        findings.add(sizes.chart(distribution));
        findings.add(list);
        Ok(())
    }
}

/// One snapshot's clusters in one row.
fn summarise(row: NewRow, census: &ClusterCensus, axes: &[&str]) {
    let mut row = row
        .with("clusters", census.clusters.len() as f64)
        .with("volume_fraction", census.volume_fraction)
        .with("particle_share", census.particle_share)
        .with("mean_sites", census.mean_sites())
        .with("weighted_sites", census.weighted_sites())
        .with("largest_sites", census.largest_sites() as f64)
        .with("mean_particles", census.mean_particles)
        .with("radius_of_gyration", census.mean_shape(Gyration::radius))
        .with("aspect_ratio", census.mean_shape(Gyration::aspect_ratio))
        .with("anisotropy", census.mean_shape(Gyration::anisotropy))
        .with("percolating_share", census.percolating_share());
    for (column, percolates) in axes.iter().zip(census.percolates()) {
        row = row.with(column, f64::from(percolates));
    }
    if let Some(saturation) = census.saturation {
        row.with("saturation", saturation);
    }
}

/// One cluster in one row.
fn describe(row: NewRow, cluster: &Cluster, axes: &[&str]) {
    let gyration = cluster.gyration.as_ref();
    let mut row = row
        .with("sites", cluster.sites as f64)
        .with("particles", cluster.particles as f64)
        .with("radius_of_gyration", gyration.map(Gyration::radius))
        .with("aspect_ratio", gyration.map(Gyration::aspect_ratio))
        .with("anisotropy", gyration.map(Gyration::anisotropy));
    for axis in 0..axes.len() {
        row = row.with(
            &format!("moment_{}", axis + 1),
            gyration.map(|g| g.moments[axis]),
        );
    }
    for (axis, column) in ["x", "y", "z"].into_iter().enumerate().take(axes.len()) {
        row = row.with(column, gyration.map(|gyration| gyration.centre.0[axis]));
    }
    for (column, percolates) in axes.iter().zip(cluster.percolates) {
        row = row.with(column, f64::from(percolates));
    }
}
