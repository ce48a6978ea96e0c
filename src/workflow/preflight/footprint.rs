//! The memory that a stage takes on each rank.
//!
//! The terms are counted from the code, and their sizes are rounded up from peak resident sets.
//! `scripts/memory_survey.py` holds the sum against runs of many shapes.

use crate::analysis::{Reduction, Tiling, amplitudes_held, smoothing_reach};
use crate::kernel::{KernelKind, fast_buffer_bytes};
use crate::lattice::{Lattice, Shape};
use crate::model::DipoleField;
use crate::parallel::Decomposition;
use crate::workflow::analyses::Analysis;

/// A process that holds no state: the program, its libraries and the class tables.
const PROCESS: f64 = 28e6;
/// What MPI adds to each.
const MPI: f64 = 7.5e6;

/// What a state holds.
#[derive(Clone, Copy)]
pub struct Contents {
    pub shape: Shape,
    pub amphiphiles: f64,
    /// The share of the sites that are solid or touch a solid, if there are solids.
    pub wall_share: Option<f64>,
}

impl Contents {
    fn amphiphiles_per_site(self) -> f64 {
        self.amphiphiles / self.shape.sites() as f64
    }
}

/// Bytes for each of the things that a rank holds.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    site: f64,
    /// The headers of a row's arrays and the allocator's, which count when rows are short.
    row: f64,
    /// A site in the ring of ghost rows around a block.
    ghost: f64,
    /// With the fast kernel's buffers, whether they are for amphiphiles, and for which form of A_i.
    buffers: Option<(bool, DipoleField)>,
    /// Whether the ranks take a spectrum together.
    has_spectrum: bool,
    /// In all, on the first rank alone.
    on_root: f64,
    analysis: Analysing,
}

/// What an analysis adds.
#[derive(Clone, Copy, Default)]
struct Analysing {
    /// A tile's fields, on every rank.
    tile: f64,
    /// Whether the ranks take a spectrum together.
    transforms: bool,
    /// On the first rank alone.
    on_root: f64,
}

impl Footprint {
    /// The stored state.
    pub fn of_state(contents: Contents) -> Self {
        Self {
            site: 8.0
                + 12.0 * contents.amphiphiles_per_site()
                + f64::from(contents.wall_share.is_some()),
            row: 100.0,
            ..Self::default()
        }
    }

    /// Time steps and observations, the state included.
    pub fn of_run(contents: Contents, kernel: KernelKind, dipole_field: DipoleField) -> Self {
        let is_flat = contents.shape.lattice() == Lattice::Triangular;
        let (site, amphiphile, row, ghost) = match (kernel, contents.amphiphiles > 0.0) {
            (KernelKind::Reference, _) => (85.0, 26.0, 520.0, 100.0),
            (KernelKind::Fast, true) if is_flat => (8.0, 13.0, 130.0, 55.0),
            (KernelKind::Fast, true) => (8.0, 13.0, 130.0, 82.0),
            (KernelKind::Fast, false) => (8.0, 0.0, 90.0, 12.0),
        };
        // The field at the destinations is a vector in double precision.
        let (site, ghost) = match (dipole_field, kernel) {
            (DipoleField::Expanded, _) => (site, ghost),
            (DipoleField::Destination, KernelKind::Reference) => (site + 24.0, ghost + 48.0),
            (DipoleField::Destination, KernelKind::Fast) if amphiphile > 0.0 => {
                (site, ghost + 48.0)
            }
            (DipoleField::Destination, KernelKind::Fast) => (site, ghost),
        };
        let (walls, wall_rows) = contents
            .wall_share
            .map_or((0.0, 0.0), |share| (2.5 + 12.0 * share, 64.0));
        Self {
            site: site + amphiphile * contents.amphiphiles_per_site() + walls,
            row: row + wall_rows,
            ghost,
            buffers: (kernel == KernelKind::Fast)
                .then_some((contents.amphiphiles > 0.0, dipole_field)),
            has_spectrum: true,
            ..Self::default()
        }
    }

    pub fn with_root(self, bytes: f64) -> Self {
        Self {
            on_root: self.on_root + bytes,
            ..self
        }
    }

    /// What a rank takes to analyse a box by itself.
    pub fn of_analysis(spec: &Analysis, shape: Shape, has_solids: bool) -> f64 {
        let alone = Self::default().with_analysis(spec, shape, has_solids);
        alone.of(&Decomposition::whole(shape), &[0]) - PROCESS
    }

    /// Adds an analysis. Every rank takes the tiles of a large box. Of a small one, ranks after the
    /// first take snapshots only with memory that is to spare.
    pub fn with_analysis(self, spec: &Analysis, shape: Shape, has_solids: bool) -> Self {
        let (reads, tiling, solids) =
            (spec.reads(), Tiling::of(shape), 3.0 * f64::from(has_solids));
        let reach = smoothing_reach(shape.lattice(), reads.smoothing) + reads.layers.max(1);
        let tile = tiling
            .tiles(shape, reach)
            .map(|own| own.shape.sites())
            .max()
            .unwrap_or(0);
        let tile = (reads.tile_bytes + solids) * tile as f64;
        let drawn = shape.sites() as f64 / (Reduction::factor_of(shape) as f64).powi(3);
        let picture = reads.picture_bytes * (1.0 + solids / 6.0) * drawn;
        let whole = Decomposition::whole(shape);
        let analysis = match tiling.is_whole() {
            true => {
                let rows = whole.region(0).rows() as f64;
                let transform = f64::from(reads.transforms) * spectrum(&whole, rows);
                Analysing {
                    on_root: tile.max(transform) + picture,
                    ..Analysing::default()
                }
            }
            false => Analysing {
                tile,
                transforms: reads.transforms,
                on_root: picture,
            },
        };
        Self { analysis, ..self }
    }

    pub fn without_state(self) -> Self {
        Self {
            analysis: self.analysis,
            on_root: self.on_root,
            ..Self::default()
        }
    }

    /// The bytes of some `ranks` of a job together.
    pub fn of(self, job: &Decomposition, ranks: &[usize]) -> f64 {
        let (shape, cuts) = (job.shape(), job.grid().map(|parts| usize::from(parts > 1)));
        let nx = shape.size()[0] as f64;
        let of_rank = |&rank: &usize| {
            let block = job.region(rank);
            let rows = block.rows() as f64;
            let ringed = (block.y.len() + 2 * cuts[0]) * (block.z.len() + 2 * cuts[1]);
            let ghosts = (ringed as f64 - rows) * f64::from(self.ghost > 0.0);
            let spectrum =
                (self.has_spectrum || self.analysis.transforms).then(|| spectrum(job, rows));
            let size = [shape.size()[0], block.y.len(), block.z.len()];
            let buffers = |(amphiphiles, form)| {
                fast_buffer_bytes(size, cuts.map(|cut| cut == 1), amphiphiles, form)
            };
            PROCESS
                + if cuts == [0, 0] { 0.0 } else { MPI }
                + rows * (self.site * nx + self.row)
                + ghosts * (self.ghost * nx + self.row)
                + self.buffers.map_or(0.0, buffers)
                + spectrum.unwrap_or(0.0)
                + self.analysis.tile
                + if rank == 0 {
                    self.on_root + self.analysis.on_root
                } else {
                    0.0
                }
        };
        ranks.iter().map(of_rank).sum()
    }
}

/// What a spectrum takes on a rank: its rows and their transforms, the rows in hand with the
/// transform's table, and its share of a plane of constant k_x.
fn spectrum(job: &Decomposition, rows: f64) -> f64 {
    let (shape, ranks) = (job.shape(), job.grid().iter().product());
    let (nx, planes) = (shape.size()[0] as f64, shape.size()[0] / 2 + 1);
    let in_hand = rows.min(32.0 * rayon::current_num_threads() as f64) + 2.0;
    // A group of ranks shares a plane, and its first rank gets all the squares.
    let plane = match ranks > planes {
        true => plane_of_modes(shape) * (planes as f64 / ranks as f64 + 1.0 / 3.0),
        false => plane_of_modes(shape),
    };
    rows * (nx + 16.0 * amplitudes_held(shape, ranks) as f64) + 16.0 * nx * in_hand + plane
}

/// A plane of constant k_x as it is sent, received, transformed and squared.
fn plane_of_modes(shape: Shape) -> f64 {
    48.0 * (shape.sites() / shape.size()[0] as u64) as f64
}
