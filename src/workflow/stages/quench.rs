//! The states that a quench draws.
//!
//! A pattern gives each site a mixture, and the site's channels are filled independently from its
//! own random stream. The state is therefore the same however the box is divided.

use crate::kernel;
use crate::lattice::{Block, Region, Shape, Species, Vector};
use crate::model::Mixture;
use crate::workflow::spec::Pattern;
use crate::workflow::spec::flow::Motion;
use crate::workflow::spec::quench::{
    Alignment, Centre, Density, Droplet, Lamellae, Monolayer, ShellAlignment, Vesicle,
};

/// Draws the part of `pattern` that lies in `region`.
pub fn fill(pattern: &Pattern, shape: Shape, region: Region, seed: u64) -> Block {
    kernel::quench(shape, region, seed, |at| {
        filling(pattern, &shape, at).parts()
    })
}

/// The same, with a flow or a wave on top of it.
pub fn fill_moving(
    pattern: &Pattern,
    motion: &Motion,
    shape: Shape,
    region: Region,
    seed: u64,
) -> Block {
    if *motion == Motion::default() {
        return fill(pattern, shape, region, seed);
    }
    let layers = (motion.wave.as_ref())
        .map(|wave| wave.along.layers(shape).expect("the plan has checked them"));
    let bias = |at| {
        let sine = layers.map_or(0.0, |layers| libm::sin(layers.phase(layers.of(at))));
        move |i| motion.factor(shape.lattice(), sine, i)
    };
    kernel::quench_biased(
        shape,
        region,
        seed,
        |at| filling(pattern, &shape, at).parts(),
        bias,
    )
}

/// The expected number of amphiphiles of a pattern. Curved layers count with their volume.
pub fn expected_amphiphiles(pattern: &Pattern, shape: Shape) -> f64 {
    let lattice = shape.lattice();
    let sites = shape.sites() as f64;
    let within = |radius| lattice.sites_within(radius);
    let share = |species, density: Density| {
        if species == Species::Surfactant {
            density.get()
        } else {
            0.0
        }
    };
    let layer = |monolayer: &Option<Monolayer>| monolayer.as_ref().map_or(0.0, |m| m.density.get());
    let per_channel = match pattern {
        Pattern::Mixture(mixture) => sites * mixture.density(Species::Surfactant),
        Pattern::Lamellae(l) => {
            sites * (1.0 - l.width as f64 / l.pitch() as f64) * layer(&l.monolayers)
        }
        Pattern::Vesicle(v) => {
            let shell = within(v.radius + v.thickness / 2.0) - within(v.radius - v.thickness / 2.0);
            shell * share(v.shell, v.shell_density) + (sites - shell) * share(v.solvent, v.density)
        }
        Pattern::Droplet(d) => {
            let core = within(d.radius);
            core * share(d.inside, d.density)
                + (within(d.outer_radius()) - core) * layer(&d.monolayer)
        }
    };
    per_channel * lattice.channels() as f64
}

/// What one site is drawn from.
struct Filling {
    mixture: Mixture,
    /// The director of all its amphiphiles, or none for random ones.
    direction: Option<Vector>,
}

impl Filling {
    fn parts(self) -> (Mixture, Option<Vector>) {
        (self.mixture, self.direction)
    }

    fn pure(species: Species, density: Density, direction: Option<Vector>) -> Self {
        let [oil, water, surfactant] =
            Species::ALL.map(|s| if s == species { density.get() } else { 0.0 });
        let mixture = Mixture::new(oil, water, surfactant).expect("a density is from 0 to 1");
        Self { mixture, direction }
    }

    fn monolayer(monolayer: &Monolayer, toward_oil: Option<Vector>) -> Self {
        let direction = match monolayer.directors {
            Alignment::Random => None,
            Alignment::TowardOil => toward_oil,
            Alignment::TowardWater => toward_oil.map(|normal| -normal),
        };
        Self::pure(Species::Surfactant, monolayer.density, direction)
    }
}

fn filling(pattern: &Pattern, shape: &Shape, at: [usize; 3]) -> Filling {
    let from = |centre: &Centre| offset(centre.coordinates(), shape, at.map(|n| n as f64));
    match pattern {
        Pattern::Mixture(mixture) => Filling {
            mixture: *mixture,
            direction: None,
        },
        Pattern::Lamellae(lamellae) => in_lamellae(lamellae, shape, at),
        Pattern::Vesicle(vesicle) => in_vesicle(vesicle, from(&vesicle.centre)),
        Pattern::Droplet(droplet) => in_droplet(droplet, from(&droplet.centre)),
    }
}

/// Along the axis come oil, a monolayer, water, a monolayer, and so on.
fn in_lamellae(lamellae: &Lamellae, shape: &Shape, at: [usize; 3]) -> Filling {
    let planes = lamellae
        .axis
        .layers(*shape)
        .expect("the plan has checked them");
    let plane = planes.of(at);
    let (layer, depth) = (plane / lamellae.pitch(), plane % lamellae.pitch());
    let is_oil = layer % 2 == 0;
    match &lamellae.monolayers {
        Some(monolayer) if depth >= lamellae.width => {
            let toward_oil = if is_oil { -1.0 } else { 1.0 } * planes.normal();
            Filling::monolayer(monolayer, Some(toward_oil))
        }
        _ => Filling::pure(
            if is_oil { Species::Oil } else { Species::Water },
            lamellae.density,
            None,
        ),
    }
}

fn in_vesicle(vesicle: &Vesicle, offset: Vector) -> Filling {
    let height = distance(offset) - vesicle.radius;
    let half = vesicle.thickness / 2.0;
    if !(-half..half).contains(&height) {
        return Filling::pure(vesicle.solvent, vesicle.density, None);
    }
    let direction = match vesicle.directors {
        ShellAlignment::Random => None,
        ShellAlignment::Outward => unit(offset),
        ShellAlignment::Bilayer if height < 0.0 => unit(offset),
        ShellAlignment::Inward | ShellAlignment::Bilayer => unit(-offset),
    };
    Filling::pure(vesicle.shell, vesicle.shell_density, direction)
}

fn in_droplet(droplet: &Droplet, offset: Vector) -> Filling {
    let (outside, toward_oil) = match droplet.inside {
        Species::Water => (Species::Oil, offset),
        Species::Oil | Species::Surfactant => (Species::Water, -offset),
    };
    match (distance(offset), &droplet.monolayer) {
        (r, _) if r < droplet.radius => Filling::pure(droplet.inside, droplet.density, None),
        (r, Some(monolayer)) if r < droplet.outer_radius() => {
            Filling::monolayer(monolayer, unit(toward_oil))
        }
        _ => Filling::pure(outside, droplet.density, None),
    }
}

/// The Cartesian vector to a point from the nearest periodic image of `centre`, both in site
/// coordinates.
pub(super) fn offset(centre: [f64; 3], shape: &Shape, at: [f64; 3]) -> Vector {
    let (lattice, size) = (shape.lattice(), shape.size().map(|side| side as f64));
    let wrap = |d: f64, side: f64| d - side * (d / side).round();
    let [x, y, z] = [0, 1, 2].map(|axis| wrap(at[axis] - centre[axis], size[axis]));
    if lattice.dimensions() == 3 {
        return Vector::new(x, y, z);
    }
    // The rhombus leans, so an image in the row of boxes above or below may be nearer.
    let image = |y: f64| lattice.embed([wrap(x + y / 2.0, size[0]) - y / 2.0, y, 0.0]);
    let nearer = |a: Vector, b: Vector| if b.dot(b) < a.dot(a) { b } else { a };
    nearer(nearer(image(y), image(y - size[1])), image(y + size[1]))
}

/// The length of `offset`, rounded so that sites at one distance fall on one side of a radius
/// although √3/2 is inexact.
pub(super) fn distance(offset: Vector) -> f64 {
    const GRID: f64 = (1 << 24) as f64;
    (offset.norm() * GRID).round() / GRID
}

/// The direction of `vector`, if it has one.
fn unit(vector: Vector) -> Option<Vector> {
    let length = vector.norm();
    (length > 1e-100).then(|| vector / length)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;
    use crate::lattice::{Director, Site, Totals};
    use crate::workflow::plan::Plan;
    use crate::workflow::spec::{Action, Quench, State};

    fn pattern(size: &str, quench: &str) -> (Pattern, Shape) {
        let text =
            format!("{{lattice: {{size: [{size}]}}, stages: [{{name: a, quench: {{{quench}}}}}]}}");
        let mut case = Plan::from_text("test", text, Path::new(""), &[])
            .unwrap()
            .cases
            .remove(0);
        match case.stages.remove(0).action {
            Action::Quench(Quench {
                state: State::Pattern(pattern),
                ..
            }) => (pattern, case.shape),
            other => panic!("{other:?}"),
        }
    }

    fn quench(size: &str, quench: &str) -> Block {
        let (pattern, shape) = pattern(size, quench);
        fill(&pattern, shape, Region::whole(&shape), 1)
    }

    fn site(block: &Block, [x, y, z]: [usize; 3]) -> (Site, &[Director]) {
        block.rows[block.region.row_at(y, z).unwrap()]
            .iter()
            .nth(x)
            .unwrap()
    }

    /// `o`, `w` or `s` for each site, which must hold one species.
    fn letters(block: &Block, sites: impl Iterator<Item = [usize; 3]>) -> String {
        let letter = |at| match Species::ALL.map(|species| site(block, at).0.count(species)) {
            [_, 0, 0] => 'o',
            [0, _, 0] => 'w',
            [0, 0, _] => 's',
            _ => '?',
        };
        sites.map(letter).collect()
    }

    fn assert_points(block: &Block, at: [usize; 3], expected: [f32; 3]) {
        let directors = site(block, at).1;
        assert!(!directors.is_empty());
        for director in directors {
            assert_abs_diff_eq!(director[..], expected[..], epsilon = 1e-6);
        }
    }

    #[test]
    fn a_region_is_a_part_of_the_whole() {
        for keys in [
            "oil: 0.2, surfactant: 0.3",
            "vesicle: {radius: 2, thickness: 1}",
        ] {
            let (pattern, shape) = pattern("5, 6, 7", keys);
            let whole = fill(&pattern, shape, Region::whole(&shape), 9);
            let part = fill(&pattern, shape, Region { y: 2..5, z: 3..4 }, 9);
            assert_eq!(part.rows, whole.rows[3 * 6 + 2..3 * 6 + 5]);
            assert_ne!(whole, fill(&pattern, shape, Region::whole(&shape), 10));
        }
    }

    #[test]
    fn lamellae_may_lie_across_a_diagonal() {
        let block = quench("6, 6", "lamellae: {axis: [1, -1], width: 3, density: 1}");
        for (y, row) in block.rows.iter().enumerate() {
            for (x, site) in row.sites.iter().enumerate() {
                let oil = if (6 + x - y) % 6 < 3 { 7 } else { 0 };
                assert_eq!(site.count(Species::Oil), oil, "{x}, {y}");
            }
        }
    }

    #[test]
    fn lamellae_are_those_of_figures_7_and_8() {
        let binary = quench("1, 1, 48", "lamellae: {axis: z, width: 4}");
        assert_eq!(
            letters(&binary, (0..48).map(|z| [0, 0, z])),
            "oooowwww".repeat(6)
        );
        let ternary = quench(
            "40, 1, 1",
            "lamellae: {width: 4, monolayers: {directors: toward-oil}}",
        );
        assert_eq!(
            letters(&ternary, (0..40).map(|x| [x, 0, 0])),
            "ooooswwwws".repeat(4)
        );
        assert_points(&ternary, [4, 0, 0], [-1.0, 0.0, 0.0]);
        assert_points(&ternary, [39, 0, 0], [1.0, 0.0, 0.0]);
    }

    #[test]
    fn monolayers_in_the_rhombus_point_along_their_normal() {
        let keys = "width: 1, monolayers: {density: 1, directors: toward-water}";
        // Layers of constant x run along (1/2, √3/2).
        let across_x = quench("4, 4", &format!("lamellae: {{{keys}}}"));
        assert_points(&across_x, [1, 2, 0], [0.75_f32.sqrt(), -0.5, 0.0]);
        let across_y = quench("4, 4", &format!("lamellae: {{axis: y, {keys}}}"));
        assert_points(&across_y, [2, 3, 0], [0.0, -1.0, 0.0]);
    }

    #[test]
    fn the_vesicle_is_that_of_figure_13() {
        let (pattern, shape) = pattern(
            "128, 128, 128",
            "vesicle: {radius: 32, thickness: 5, directors: bilayer}",
        );
        let block = fill(
            &pattern,
            shape,
            Region {
                y: 64..65,
                z: 64..65,
            },
            1,
        );
        let expected = [
            "w".repeat(30),
            "s".repeat(5),
            "w".repeat(59),
            "s".repeat(5),
            "w".repeat(29),
        ];
        assert_eq!(
            letters(&block, (0..128).map(|x| [x, 64, 64])),
            expected.concat()
        );
        assert_eq!(site(&block, [96, 64, 64]).1.len(), 26);
        assert_points(&block, [94, 64, 64], [1.0, 0.0, 0.0]);
        assert_points(&block, [98, 64, 64], [-1.0, 0.0, 0.0]);
    }

    #[test]
    fn a_disc_is_round_wherever_it_lies_in_the_rhombus() {
        // Around a site of the triangular lattice lie 6 sites at distance 1, 6 at √3, 6 at 2,
        // 12 at √7, 6 at 3, 6 at √12, 12 at √13 and 6 at 4.
        for (radius, sites) in [
            (1.0, 1),
            (1.5, 7),
            (2.0, 13),
            (2.1, 19),
            (3.1, 37),
            (4.0, 55),
        ] {
            for (size, centre) in [
                ("8, 8", "4, 4"),
                ("8, 8", "0, 7"),
                ("30, 8", "29, 0"),
                ("8, 21", "1, 1"),
            ] {
                let block = quench(
                    size,
                    &format!("droplet: {{radius: {radius}, density: 1, centre: [{centre}]}}"),
                );
                assert_eq!(
                    Totals::of(&block).oil,
                    7 * sites,
                    "{radius} at {centre} in {size}"
                );
            }
        }
    }

    #[test]
    fn a_droplets_monolayer_points_toward_its_oil() {
        for (inside, line, x) in [("oil", "wsooosww", -1.0), ("water", "oswwwsoo", 1.0)] {
            let keys = format!(
                "droplet: {{radius: 2, inside: {inside}, centre: [3, 0, 0], monolayer: \
                 {{directors: toward-oil}}}}"
            );
            let block = quench("8, 8, 8", &keys);
            assert_eq!(letters(&block, (0..8).map(|x| [x, 0, 0])), line);
            assert_points(&block, [5, 0, 0], [x, 0.0, 0.0]);
            assert_points(&block, [3, 0, 6], [0.0, 0.0, -x]);
        }
    }

    #[test]
    fn the_expected_amphiphiles_are_about_those_drawn() {
        let quenches = [
            ("30, 30, 30", "surfactant: 0.1"),
            ("30, 30, 30", "lamellae: {width: 4, monolayers: }"),
            ("30, 30, 30", "vesicle: {radius: 10, thickness: 5}"),
            ("90, 90", "droplet: {radius: 30, monolayer: {width: 9}}"),
        ];
        for (size, keys) in quenches {
            let (pattern, shape) = pattern(size, keys);
            let drawn = Totals::of(&quench(size, keys)).surfactant as f64;
            assert_relative_eq!(
                expected_amphiphiles(&pattern, shape),
                drawn,
                max_relative = 0.05
            );
        }
    }
}
