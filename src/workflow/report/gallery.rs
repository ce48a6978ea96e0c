//! A picture of each point of a sweep, among which a reader chooses.

use super::phase_diagram::PhaseDiagram;
use super::sheet::Sheet;
use super::stage_view::last_picture;
use super::sweep::Sweep;
use crate::analysis::evenly;
use crate::error::Result;
use crate::render::{Colour, Content, Frame, Token};
use crate::workflow::job::Stop;
use crate::yaml::for_display;

/// The most points whose pictures the report holds, which takes some 20 MB.
const MOST_PICTURES: usize = 300;

/// A map to click on for each of the sweep's sheets, or else one slider. A sweep whose points have
/// sections of their own, and so `has_pictures`, only gets its phase diagram.
pub fn gallery(sweep: &Sweep, has_pictures: bool, stop: &Stop) -> Result<Vec<Content>> {
    let (comparisons, sheets) = (sweep.comparisons(), Sheet::all(sweep));
    let diagram = PhaseDiagram::of(sweep, &comparisons);
    if has_pictures && (diagram.is_none() || sheets.is_empty()) {
        return Ok(Vec::new());
    }
    let shown = evenly(&Vec::from_iter(0..sweep.points.len()), MOST_PICTURES)
        .into_iter()
        .copied()
        .collect::<Vec<_>>();
    let picture = |point: usize| -> Result<Option<(String, Frame)>> {
        let phase = diagram.as_ref().and_then(|own| own.at(point));
        let label = for_display(&sweep.points[point].point.label)
            + &phase.map_or(String::new(), |own| format!(": {}", own.0.name()));
        match shown.binary_search(&point) {
            Ok(_) => Ok(last_picture(&sweep.points[point], stop)?
                .map(|(caption, file)| (caption, Frame::png(&label, &file)))),
            Err(_) => Ok(None),
        }
    };
    if sheets.is_empty() {
        let pictures = shown.iter().filter_map(|&point| picture(point).transpose());
        let (mut captions, frames): (Vec<_>, _) = pictures.collect::<Result<_>>()?;
        return Ok(Vec::from_iter(
            captions
                .pop()
                .map(|caption| Content::Figure { caption, frames }),
        ));
    }
    let chooser = |sheet: &Sheet| {
        let (drawing, words) = match &diagram {
            Some(diagram) => (diagram.drawing(sheet), PhaseDiagram::CAPTION),
            None => {
                let (dot, points) = (
                    Token {
                        corners: 0,
                        colour: Colour::series(0),
                    },
                    vec![Some((0, false)); sheet.points.len()],
                );
                (
                    sheet.map.of_kinds(&[("", dot)], &points, ""),
                    "The points of the sweep.",
                )
            }
        };
        let ((places, width), mut spots) = (sheet.map.spots(&drawing), Vec::new());
        for (place, &point) in places.into_iter().zip(&sheet.points) {
            spots
                .extend(picture(point)?.map(|(caption, frame)| (place, frame.explained(&caption))));
        }
        let caption = sheet.caption(&format!("{words} Choose a point to see its last picture."));
        Ok(Content::Chooser {
            caption,
            map: Frame::svg("", &drawing.svg()),
            width,
            spots,
        })
    };
    sheets.iter().map(chooser).collect()
}
