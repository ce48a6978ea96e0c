//! Tiles and ranks change no result.

use approx::assert_relative_eq;
use xxhash_rust::xxh3::xxh3_64;

use super::profile::Layering;
use super::tiles::{Tile, Tiling};
use super::*;
use crate::error::Result;
use crate::lattice::{Director, Medium, Shape, Vector};
use crate::parallel::World;

/// Noise on long waves, so that it has clusters of every size, and some that span the box.
struct Noise {
    shape: Shape,
    has_solids: bool,
    tiling: Tiling,
    team: World,
}

impl Noise {
    fn draw(&self, site: [usize; 3], salt: usize) -> u64 {
        xxh3_64(bytemuck::bytes_of(&[site[0], site[1], site[2], salt]))
    }

    fn medium(&self, site: [usize; 3]) -> Medium {
        match self.has_solids && site[1] < 9 && self.draw(site, 9).is_multiple_of(5) {
            true => Medium::solid((self.draw(site, 8) % 3) as i8 - 1),
            false => Medium::FLUID,
        }
    }

    fn read<T: Copy + Send + Sync + Default>(
        &self,
        tile: &Tile,
        value: impl Fn([usize; 3]) -> T + Sync,
    ) -> Field<T> {
        let solid = Field::from_fn(tile.shape, |site| self.medium(tile.in_box(site)).is_solid());
        let values = Field::from_fn(tile.shape, |site| {
            if solid.at(site) {
                T::default()
            } else {
                value(tile.in_box(site))
            }
        });
        tile.field(
            values.values().into(),
            if self.has_solids {
                solid.values().into()
            } else {
                Vec::new()
            },
        )
    }
}

impl Sealed for Noise {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        let offset = if quantity == Quantity::Colour { 5 } else { 0 };
        let wave = |site: [usize; 3]| self.draw(site.map(|at| at / 3), 7) % 5;
        Ok(self.read(tile, |site| {
            (self.draw(site, quantity as usize) % 7 + wave(site)) as i8 - offset
        }))
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        Ok(self.read(tile, |site| {
            [4, 5, 6].map(|salt| (self.draw(site, salt) % 9) as f32 - 3.0)
        }))
    }

    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>> {
        Ok((self.has_solids)
            .then(|| Field::from_fn(tile.shape, |site| self.medium(tile.in_box(site)))))
    }

    fn team(&self) -> World {
        self.team.same()
    }

    fn tiling(&self, _: Shape) -> Tiling {
        self.tiling
    }
}

impl FieldSource for Noise {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn step(&self) -> u64 {
        0
    }

    fn has_solids(&self) -> bool {
        self.has_solids
    }
}

/// Every number of every analysis, as rank 0 has it. The widest smoothing goes round the box.
fn numbers(source: &Noise) -> Vec<f64> {
    let mut all = Vec::new();
    for (level, smoothing) in [(0.0, 0.0), (3.0, 0.0), (0.4, 0.7), (0.01, 5.0)] {
        let threshold = Threshold::new(Quantity::Colour, level).smoothed(smoothing);
        let interface = Interface::measure(source, threshold).unwrap();
        all.extend([
            interface.area,
            interface.volume_fraction,
            interface.euler_characteristic as f64,
        ]);
        all.extend(interface.saturation);
        let adsorption = Adsorption::measure(source, 3, smoothing).unwrap();
        all.extend(
            [adsorption.share, adsorption.alignment, adsorption.coverage]
                .into_iter()
                .flatten(),
        );
        for cluster in ClusterCensus::measure(source, threshold, 1)
            .unwrap()
            .clusters
        {
            all.extend([cluster.sites as f64, cluster.particles as f64]);
            all.extend(cluster.percolates.map(f64::from));
            let (lattice, size) = (source.shape.lattice(), source.shape.size());
            for gyration in cluster.gyration.iter() {
                // A centre on a face of the box may be rounded to either side.
                let centre = lattice.coordinates(gyration.centre);
                all.extend(
                    (0..3)
                        .map(|d| (std::f64::consts::TAU * centre[d] / size[d] as f64 + 1.0).cos()),
                );
                all.push(gyration.radius());
            }
        }
        for plane in [None, Some((0, 2)), Some((1, 1))] {
            let reduction = Reduction::new(source, plane, 1).unwrap();
            all.extend(
                reduction
                    .smoothed(Quantity::Oil, smoothing)
                    .unwrap()
                    .values()
                    .iter()
                    .map(|&v| f64::from(v)),
            );
        }
    }
    for layers in [
        Layering::Along(1),
        Layering::Around(Vector::new(1.0, 2.0, 0.0)),
    ] {
        all.extend(
            Profile::measure(source, Quantity::Water, layers)
                .unwrap()
                .means
                .iter()
                .filter(|mean| mean.is_finite()),
        );
    }
    let transform = Transform::read(source, Quantity::Colour).unwrap();
    all.extend(
        Spectrum::of_transform(&transform)
            .shells
            .iter()
            .map(|shell| shell.s),
    );
    all.extend(transform.modes(1.0).iter().map(|mode| mode.1));
    all.push(Orientation::of_transform(&transform, 3.0).unwrap().order);
    all
}

#[test]
fn tiles_give_the_numbers_of_the_whole_box_and_the_same_bits_on_any_ranks() {
    let cases: [(&[usize], _); 4] = [
        (&[7, 18, 12], [3, 2]),
        (&[6, 14, 9], [1, 9]),
        (&[9, 12, 5], [2, 1]),
        (&[11, 30], [7, 1]),
    ];
    for ((sides, grid), has_solids) in cases
        .into_iter()
        .flat_map(|case| [(case, false), (case, true)])
    {
        let measure = |tiling, team: &World| {
            let (shape, team) = (Shape::new(sides).unwrap(), team.same());
            numbers(&Noise {
                shape,
                has_solids,
                tiling,
                team,
            })
        };
        let [whole, tiled] = [[1, 1], grid].map(|grid| measure(Tiling(grid), &World::single()));
        assert_relative_eq!(whole[..], tiled[..], epsilon = 1e-12, max_relative = 1e-12);
        for ranks in [2, 9] {
            assert!(World::on_threads(ranks, |team| measure(Tiling(grid), team))[0] == tiled);
        }
    }
}

#[test]
fn a_coarse_field_has_the_mean_of_each_blocks_fluid_sites() {
    let (shape, team) = (Shape::new(&[7, 18, 11]).unwrap(), World::single());
    let source = Noise {
        shape,
        has_solids: true,
        tiling: Tiling([4, 3]),
        team,
    };
    let coarse = Reduction::new(&source, None, 3)
        .unwrap()
        .smoothed(Quantity::Oil, 0.0)
        .unwrap();
    assert_eq!(coarse.shape().size(), [3, 6, 4]);
    let fine = source.field(Quantity::Oil).unwrap();
    for (block, mean) in coarse.sites() {
        let own = Vec::from_iter(
            fine.sites()
                .filter(|(site, _)| site.map(|at| at / 3) == block),
        );
        assert_relative_eq!(
            mean,
            own.iter().map(|own| f32::from(own.1)).sum::<f32>() / own.len() as f32
        );
    }
}

#[test]
fn a_box_of_up_to_two_million_sites_is_one_tile_and_no_tile_of_a_cube_is_thin() {
    for sides in [
        &[128, 128, 128][..],
        &[1448, 1448],
        &[8, 64, 4096],
        &[65536, 3, 3],
    ] {
        assert!(
            Tiling::of(Shape::new(sides).unwrap()).is_whole(),
            "{sides:?}"
        );
    }
    assert_eq!(
        Tiling::of(Shape::new(&[4096; 3]).unwrap()),
        Tiling([128, 128])
    );
}
