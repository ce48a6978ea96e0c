//! The caption that says exactly what a picture shows.

use super::keys::{Arrows, Bounds, Cut, PictureKeys, Plane, SurfaceKeys, SurfaceStyle};
use super::scene::paint;
use crate::analysis::{Quantity, Reduction};
use crate::lattice::Shape;
use crate::render::Minerals;
use crate::workflow::analyses::support::{checked_level, inside_words, smoothing_words};

impl PictureKeys {
    pub fn full_caption(&self, shape: Shape, fields: &Reduction) -> String {
        let mut sentences = Vec::from_iter(self.caption.clone());
        sentences.extend(self.surfaces.iter().map(surface_words));
        if !self.planes.is_empty() {
            let equation = |plane: &Plane| {
                format!(
                    "{} = {}",
                    ["x", "y", "z"][plane.axis as usize],
                    self.coordinate(plane, shape)
                )
            };
            let planes: Vec<String> = self.planes.iter().map(equation).collect();
            sentences.push(format!(
                "Planes: the composition at {} (not smoothed), with oil red, water blue and \
                 surfactant green.",
                planes.join(", ")
            ));
        }
        if let Some(Arrows {
            minimum, within, ..
        }) = &self.arrows
        {
            sentences.push(format!(
                "Arrows: the direction of each site's total director that is at least {minimum} \
                 long{}.",
                bounds_words(within.as_ref())
            ));
        }
        if let Some(media) = &fields.media {
            let has_minerals = Minerals::of(media).is_some();
            let look = match self.solids {
                Some(0.0) => "hidden",
                _ if has_minerals => "shown",
                _ => "grey",
            };
            sentences.push(format!(
                "The solids are {look}, and every surface ends at them."
            ));
            sentences.extend((look == "shown").then(|| Minerals::WORDS.to_owned()));
        }
        sentences.push(match self.cut {
            Cut::None => format!("The box is {shape}."),
            Cut::Half => format!("The box is {shape}, with its nearer half cut away."),
            Cut::Corner => format!("The box is {shape}, with its nearest corner cut away."),
        });
        sentences.extend(fields.words());
        sentences.join(" ")
    }
}

fn surface_words(spec: &SurfaceKeys) -> String {
    let ((_, paint), field, level) = (paint(spec.field), spec.field, checked_level(spec.level));
    let what = match (spec.style, field) {
        (SurfaceStyle::Solid, _) => {
            format!(
                "{paint}: where the {field} per site is {}",
                inside_words(spec.threshold())
            )
        }
        (SurfaceStyle::Sheet, Quantity::Colour) => {
            format!("Red toward oil, blue toward water: where the colour per site is {level}")
        }
        (SurfaceStyle::Sheet, _) => format!("{paint}: where the {field} per site is {level}"),
    };
    format!(
        "{what} ({}){}.",
        smoothing_words(spec.smoothing),
        bounds_words(spec.within.as_ref())
    )
}

fn bounds_words(bounds: Option<&Bounds>) -> String {
    let ranges = bounds
        .into_iter()
        .flat_map(|b| [("x", b.x), ("y", b.y), ("z", b.z)]);
    (ranges.filter(|(_, range)| *range != [0.0, 1.0]))
        .map(|(axis, [from, to])| format!(", for {axis} from {from} to {to} of the side"))
        .collect()
}
