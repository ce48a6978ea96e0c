//! `micelles`: their sizes, the free monomers, and how they are born, fuse, part and die.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{Analyse, Input, Reads};
use crate::analysis::continuum::block_mean;
use crate::analysis::{
    Gyration, Kinship, Lineage, MicelleEvents, MicelleMethod, Micelles, Quantity,
};
use crate::error::Result;
use crate::storage::FieldSet;
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, NewRow, Plotted, Relation, TableLayout,
    TraceStyle,
};

pub const REVISION: u32 = 1;
pub const TABLES: &[TableLayout] = &[HISTORY, SIZES, LIST, EVENTS, MEANS];
pub const ASSUMPTIONS: &[Assumption] = &[FINITE, ABOVE_CHANCE, FOLLOWED];

/// No core percolates.
const FINITE: Assumption = Assumption("finite-micelles");
/// The free monomers do not make cores by chance.
const ABOVE_CHANCE: Assumption = Assumption("above-chance");
/// A micelle overlaps itself in the next snapshot.
const FOLLOWED: Assumption = Assumption("followed");

/// The standard deviations between the monomers and a core's level. Counts have a longer tail than a Gaussian.
const LEAST_CLEARANCE: f64 = 6.0;
/// The least share of the bound amphiphiles whose micelles have kin in the next snapshot.
const LEAST_FOLLOWED: f64 = 0.9;
/// The histogram's bins to a doubling of the size.
const BINS_PER_DOUBLING: f64 = 4.0;
/// The critical concentration of Boghosian, Coveney and Love.
const PAPERS_CRITICAL: f64 = 0.006;

const COUNTS: [&str; 6] = [
    "births",
    "deaths",
    "fusions",
    "fissions",
    "gained_by_fusion",
    "gained_by_monomers",
];

const HISTORY: TableLayout =
    TableLayout::new("micelles", &["step"]).whole(&["micelles", "largest", "percolating"]);
const SIZES: TableLayout =
    TableLayout::new("micelle_sizes", &["particles_from"]).whole(&["particles_from"]);
const LIST: TableLayout =
    TableLayout::new("micelle_list", &["step", "rank"]).whole(&["rank", "particles", "core_sites"]);
const EVENTS: TableLayout = TableLayout::new("micelle_events", &["step"]).whole(&COUNTS);
const MEANS: TableLayout = TableLayout::of_a_fit("micelle_means");
/// The families of each snapshot's micelles and of those before them. It is never written.
const KIN: TableLayout = TableLayout::new("", &["step", "side"]);

/// The micelles and the free monomers of the surfactant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MicellesKeys {
    /// The standard deviation, in lattice spacings, of the Gaussian that smooths the surfactant.
    #[schemars(range(min = 0.3, max = 4))]
    pub smoothing: f64,
    /// The least smoothed count of amphiphiles in a core.
    #[schemars(range(min = 0.1, max = 26))]
    pub level: f64,
    /// A core ends where that count is below the highest close by, by this share.
    #[schemars(range(min = 0.05, max = 1))]
    pub dip: f64,
    /// The greatest distance from an amphiphile to its core.
    #[schemars(range(min = 0, max = 8))]
    pub reach: f64,
    /// Whether to follow the micelles from each snapshot to the next.
    pub follow: bool,
    /// An event that is reversed within this many steps is none.
    pub hold: u64,
}

impl Default for MicellesKeys {
    fn default() -> Self {
        let MicelleMethod {
            smoothing,
            level,
            dip,
            reach,
        } = MicelleMethod::default();
        Self {
            smoothing,
            level,
            dip,
            reach,
            follow: true,
            hold: 100,
        }
    }
}

impl Analyse for MicellesKeys {
    fn reads(&self) -> Reads {
        // The rows of the triangular lattice are closer than one spacing.
        let layers = ((2.0 * self.reach + 3.0) * 1.2) as usize;
        Reads {
            tile_bytes: 24.0,
            layers,
            ..Reads::snapshots(FieldSet::of(Quantity::Surfactant), self.smoothing)
        }
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let &Self {
            smoothing,
            level,
            dip,
            reach,
            ..
        } = self;
        let method = MicelleMethod {
            smoothing,
            level,
            dip,
            reach,
        };
        let [mut history, mut list, mut kin] = [HISTORY, LIST, KIN].map(Dataset::new);
        input.tabulate(
            [&mut history, &mut list, &mut kin],
            |state, [history, list, kin]| {
                let (step, found) = (state.step(), Micelles::measure(state, method)?);
                summarise(history.row(&[step as f64]), &found);
                for (rank, core) in (1_u32..).zip(&found.cores) {
                    let shape = core.gyration.as_ref();
                    let row = (list
                        .row(&[step as f64, rank.into()])
                        .with("particles", core.particles as f64))
                    .with("core_sites", core.sites as f64)
                    .with("aspect_ratio", shape.map(Gyration::aspect_ratio));
                    let axes = ["x", "y", "z"]
                        .into_iter()
                        .enumerate()
                        .take(input.shape.sides().len());
                    axes.fold(row, |row, (axis, name)| {
                        row.with(name, shape.map(|own| own.centre.0[axis]))
                    });
                }
                let earlier = &input.steps[..input.steps.partition_point(|&own| own < step)];
                if let Some(&last) = earlier.last().filter(|_| self.follow) {
                    let before = input.state(last)?;
                    let pair = [&Micelles::measure(&*before, method)?, &found];
                    for (side, micelles) in [0.0, 1.0]
                        .into_iter()
                        .zip(Micelles::kinship(pair, [&*before, state])?)
                    {
                        for own in micelles {
                            (kin.row(&[step as f64, side])
                                .with("family", own.family as f64))
                            .with("particles", own.particles as f64);
                        }
                    }
                }
                Ok(())
            },
        )?;

        let events = if self.follow {
            self.events(&input.steps[1..], &kin)
        } else {
            Vec::new()
        };
        let followed =
            events.iter().map(|own| own.followed_share).sum::<f64>() / events.len() as f64;
        let is_lost = followed < LEAST_FOLLOWED;
        findings.warn(caveats(&history, is_lost.then_some(followed)));
        let events = if is_lost { &[] } else { &events[..] };
        let (means, sizes) = (means(&history, events, &input.steps), sizes(&list, input));
        findings.add(means);
        findings.add(with_charts(history));
        findings.add(sizes);
        findings.add(events_table(events));
        findings.add(list.unpooled());
        Ok(())
    }
}

impl MicellesKeys {
    /// What has happened up to each of some steps.
    fn events(&self, steps: &[u64], kin: &Dataset) -> Vec<MicelleEvents> {
        let (mut lineage, mut rows) = (Lineage::new(self.hold), (0..kin.len()).peekable());
        let cell = |row, column| kin.get(row, column).map_or(0.0, |own| own.value);
        for &step in steps {
            let mut sides = [Vec::new(), Vec::new()];
            while let Some(row) = rows.next_if(|&row| cell(row, "step") == step as f64) {
                sides[cell(row, "side") as usize].push(Kinship::new(
                    cell(row, "family") as usize,
                    cell(row, "particles") as i64,
                ));
            }
            lineage.add(step, &sides);
        }
        lineage.events()
    }
}

/// One snapshot's micelles in one row.
fn summarise(row: NewRow, found: &Micelles) {
    let [free, all] = found.densities();
    row.with("micelles", found.cores.len() as f64)
        .with("aggregation_number", found.aggregation_number())
        .with("free_share", found.free_share())
        .with(
            "weighted_aggregation_number",
            found.weighted_aggregation_number(),
        )
        .with(
            "largest",
            found.cores.first().map(|own| own.particles as f64),
        )
        .with("free_density", free)
        .with("total_density", all)
        .with(
            "percolating",
            found
                .cores
                .iter()
                .filter(|own| own.gyration.is_none())
                .count() as f64,
        )
        .with("clearance", found.clearance());
}

fn column(table: &Dataset, name: &str) -> Vec<f64> {
    (0..table.len())
        .filter_map(|row| Some(table.get(row, name)?.value))
        .collect()
}

/// `lost` is the share that could be followed, if that is too small.
fn caveats(history: &Dataset, lost: Option<f64>) -> impl Iterator<Item = Caveat> {
    let percolates = column(history, "percolating")
        .iter()
        .any(|&cores| cores > 0.0);
    let clearance = column(history, "clearance")
        .into_iter()
        .reduce(f64::min)
        .filter(|&least| least < LEAST_CLEARANCE);
    let finite = percolates.then(|| {
        FINITE.fails(
            "An aggregate spans the box in some snapshot, so the sizes are not those of micelles.",
            "Choose later `steps`, use less surfactant, or describe the state with `phase` and `clusters`.",
        )
    });
    let chance = clearance.map(|least| {
        ABOVE_CHANCE.fails(
            format!("A core's level is only {least:.1} standard deviations above the free monomers, so chance alone makes some cores."),
            "Raise the `level` or the `smoothing`.",
        )
    });
    let followed = lost.map(|share| {
        FOLLOWED.fails(
            format!("Only {:.0}% of the bound amphiphiles are in micelles that overlap one in the next snapshot, so no events are counted.", 100.0 * share),
            "Take a snapshot every few steps in a stage of its own, or give `follow: false`.",
        )
    });
    [finite, chance, followed].into_iter().flatten()
}

fn with_charts(history: Dataset) -> Dataset {
    let size = Chart::over_time("aggregation_number", "amphiphiles in a micelle")
        .line("aggregation_number", "mean")
        .line("weighted_aggregation_number", "mean, weighted by size")
        .caption("The aggregation number.");
    let free = Chart::over_time("free_monomers", "share of the amphiphiles that are free")
        .line("free_share", "")
        .caption("The share of the amphiphiles that belong to no micelle.");
    history.chart(size).chart(free)
}

fn counts(events: &MicelleEvents) -> [f64; 6] {
    let [a, b, c, d] = [
        events.births,
        events.deaths,
        events.fusions,
        events.fissions,
    ]
    .map(f64::from);
    [
        a,
        b,
        c,
        d,
        events.gained_by_fusion as f64,
        events.gained_by_monomers as f64,
    ]
}

fn events_table(events: &[MicelleEvents]) -> Dataset {
    let mut table = Dataset::new(EVENTS);
    for own in events {
        let row = table.row(&[own.step as f64]);
        (COUNTS
            .iter()
            .zip(counts(own))
            .fold(row, |row, (name, count)| row.with(name, count)))
        .with("followed_share", own.followed_share);
    }
    let chart = Chart::over_time("micelle_events", "events since the last snapshot")
        .caption("The events among the micelles. One that was soon reversed is left out.");
    table.chart(
        COUNTS[..4]
            .iter()
            .fold(chart, |chart, name| chart.line(name, name)),
    )
}

/// The means over the snapshots, and the sums of the events.
fn means(history: &Dataset, events: &[MicelleEvents], steps: &[u64]) -> Dataset {
    let mut means = Dataset::new(MEANS);
    let mut row = means.row(&[]);
    for name in [
        "aggregation_number",
        "free_share",
        "micelles",
        "weighted_aggregation_number",
        "free_density",
        "total_density",
    ] {
        row = row.with_estimate(name, block_mean(&column(history, name)));
    }
    for (index, name) in COUNTS.iter().enumerate() {
        row = row.with(
            name,
            events
                .iter()
                .map(|own| counts(own)[index])
                .reduce(|a, b| a + b),
        );
    }
    row.with("from", steps[0] as f64)
        .with("to", steps[steps.len() - 1] as f64);
    let monomers = Relation::new(
        "critical_concentration",
        &["surfactant", "quench"],
        Plotted::new("total_density", "all amphiphiles (reduced density)"),
        Plotted::new("free_density", "free amphiphiles (reduced density)"),
    );
    (means.headline("aggregation_number", "aggregation number"))
        .headline("free_share", "share of the amphiphiles that are free")
        .relation(monomers.critical(PAPERS_CRITICAL))
}

/// The histogram of the sizes in all snapshots. Its bins depend on the box alone, so that replicas share them.
fn sizes(list: &Dataset, input: &Input) -> Dataset {
    let most = input.shape.sites() as f64 * input.shape.lattice().channels() as f64;
    let edges = (0..).map(|bin| libm::exp2(f64::from(bin) / BINS_PER_DOUBLING).round());
    let mut edges = Vec::from_iter(edges.take_while(|&edge| edge <= most));
    edges.dedup();
    let (all, mut bins) = (column(list, "particles"), vec![[0.0; 2]; edges.len()]);
    for &size in &all {
        let [count, particles] = &mut bins[edges.partition_point(|&edge| edge <= size).max(1) - 1];
        (*count, *particles) = (*count + 1.0, *particles + size);
    }
    let (mut table, bound) = (Dataset::new(SIZES), all.iter().sum::<f64>().max(1.0));
    for (&edge, [count, particles]) in edges.iter().zip(bins) {
        (table
            .row(&[edge])
            .with("micelles", count / input.steps.len() as f64))
        .with("share", particles / bound);
    }
    let x = Plotted::new("particles_from", "amphiphiles in the micelle");
    let chart = Chart::new("micelle_sizes", x, "share of the bound amphiphiles")
        .log_x()
        .log_y()
        .trace(TraceStyle::Points, "share", "")
        .caption("The sizes of the micelles in all chosen snapshots, in four bins to a doubling.");
    table.chart(chart)
}
