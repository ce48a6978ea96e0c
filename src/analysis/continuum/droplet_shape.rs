//! Whether a liquid is the one round droplet that a fit takes it for. Averages over planes or
//! shells cannot tell, so one state must show it.

use crate::analysis::{Cluster, FieldSource, Quantity, clusters};
use crate::error::Result;
use crate::lattice::{Layers, Species};

/// The largest piece is the droplet if it has this share of the liquid's sites.
const MAIN_SHARE: f64 = 0.9;

/// A spheroid with this aspect ratio has about 5% more area than a sphere of its volume.
const LONGEST: f64 = 1.6;

/// What a liquid is, if it is not one droplet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misshape {
    /// Several droplets.
    Pieces,
    /// It joins its own periodic image, as a ridge or a cylinder does.
    SpansBox,
    /// It touches both walls of a slit.
    Bridge,
    /// It has this aspect ratio.
    Elongated(f64),
}

impl Misshape {
    /// That of a droplet which floats in the other liquid, if it has one.
    pub fn of_free(state: &dyn FieldSource, liquid: Species) -> Result<Option<Self>> {
        let pieces = pieces(state, liquid, |_| false)?;
        let aspect = (pieces.first()).and_then(|main| Some(main.gyration.as_ref()?.aspect_ratio()));
        let elongated = aspect
            .filter(|&aspect| aspect > LONGEST)
            .map(Self::Elongated);
        Ok(Self::of_pieces(&pieces).or(elongated))
    }

    /// That of a droplet in a slit, whose fluid ends at two of the `layers`.
    pub(super) fn in_slit(
        state: &dyn FieldSource,
        liquid: Species,
        (layers, ends): (Layers, [usize; 2]),
    ) -> Result<Option<Self>> {
        let at = |end: usize| pieces(state, liquid, |site| layers.of(site) == end);
        let [first, second] = [at(ends[0])?, at(ends[1])?];
        let touches = |pieces: &[Cluster]| pieces.first().is_some_and(|main| main.particles > 0);
        let bridge = (touches(&first) && touches(&second)).then_some(Self::Bridge);
        Ok(Self::of_pieces(&first).or(bridge))
    }

    fn of_pieces(pieces: &[Cluster]) -> Option<Self> {
        let (main, all) = (
            pieces.first()?,
            pieces.iter().map(|own| own.sites).sum::<u64>(),
        );
        if (main.sites as f64) < MAIN_SHARE * all as f64 {
            return Some(Self::Pieces);
        }
        main.gyration.is_none().then_some(Self::SpansBox)
    }

    /// What the liquid does, as the end of a sentence.
    pub fn words(self) -> String {
        match self {
            Self::Pieces => "is in several pieces".to_owned(),
            Self::SpansBox => "reaches round the periodic box".to_owned(),
            Self::Bridge => "bridges the slit".to_owned(),
            Self::Elongated(aspect) => format!("is {aspect:.1} times as long as it is wide"),
        }
    }
}

/// The regions that a liquid fills, the largest first. Each counts its `marked` sites as particles.
fn pieces(
    state: &dyn FieldSource,
    liquid: Species,
    marked: impl Fn([usize; 3]) -> bool + Sync,
) -> Result<Vec<Cluster>> {
    let sign = if liquid == Species::Water { -1.0 } else { 1.0 };
    let inside = (state.field(Quantity::Colour)?.smoothed(1.0)).map(|colour| sign * colour > 0.0);
    Ok(clusters(
        &inside,
        &inside.map_fluid(|site| i8::from(marked(site))),
    ))
}
