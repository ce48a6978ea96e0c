//! What ImageJ, OME and tifffile write of a stack in the tag ImageDescription.

use resvg::usvg::roxmltree;

use super::remarks::Remarks;
use crate::storage::input::Verified;

/// A stack, as its first page describes it.
#[derive(Default)]
pub struct Description {
    /// The program or the standard whose description this is.
    pub writer: &'static str,
    /// The axes along which the pages run, each with its name and its length.
    axes: Vec<(&'static str, usize)>,
    /// The sides of a voxel, x first, as far as they are given, and their unit.
    pub voxel: Option<(Vec<f64>, String)>,
}

impl Description {
    /// Reads the text of a page that has these sides, and these numbers of pixels to a unit.
    pub fn parse(text: &str, sides: [usize; 2], resolution: Option<[f64; 2]>) -> Self {
        (Self::of_imagej(text, resolution))
            .or_else(|| Self::of_ome(text))
            .or_else(|| Self::of_tifffile(text, sides))
            .unwrap_or_default()
    }

    /// Lines of `key=value`.
    fn of_imagej(text: &str, resolution: Option<[f64; 2]>) -> Option<Self> {
        let value = |key: &str| {
            let mut lines = text.lines();
            lines.find_map(|line| Some(line.strip_prefix(key)?.strip_prefix('=')?.trim()))
        };
        value("ImageJ")?;
        let axis = |name| Some((name, value(name)?.parse().ok()?));
        let mut axes = Vec::from_iter(
            ["channels", "slices", "frames"]
                .into_iter()
                .filter_map(axis),
        );
        if axes.is_empty() {
            axes.extend(axis("images"));
        }
        let voxel = resolution.zip(value("unit")).map(|(resolution, unit)| {
            let depth = value("spacing").and_then(|depth| depth.parse().ok());
            let sides = resolution
                .map(f64::recip)
                .into_iter()
                .chain(depth.map(f64::abs));
            (sides.collect(), unit.replace("\\u00B5", "µ"))
        });
        Some(Self {
            writer: "ImageJ",
            axes,
            voxel,
        })
    }

    /// XML with a `Pixels` element for each image.
    fn of_ome(text: &str) -> Option<Self> {
        let document = roxmltree::Document::parse(text).ok()?;
        let images = Vec::from_iter(
            document
                .descendants()
                .filter(|node| node.has_tag_name("Pixels")),
        );
        let pixels = images.first()?;
        let length = |key| {
            pixels
                .attribute(key)
                .and_then(|own| own.parse().ok())
                .unwrap_or(1)
        };
        // SizeC counts red, green and blue, which share a page and a `Channel`.
        let channels = match pixels
            .children()
            .filter(|node| node.has_tag_name("Channel"))
            .count()
        {
            0 => length("SizeC"),
            channels => channels,
        };
        let unit = |axis: &str| {
            let unit = pixels.attribute(format!("PhysicalSize{axis}Unit").as_str());
            unit.unwrap_or("µm")
        };
        let side = |axis: &str| {
            let side = pixels.attribute(format!("PhysicalSize{axis}").as_str())?;
            let scale = match unit(axis) == unit("X") {
                true => 1.0,
                false => metres(unit(axis))? / metres(unit("X"))?,
            };
            Some(side.parse::<f64>().ok()? * scale)
        };
        let sides = ["X", "Y", "Z"].into_iter().map_while(side).collect();
        Some(Self {
            writer: "OME",
            axes: vec![
                ("images", images.len()),
                ("channels", channels),
                ("slices", length("SizeZ")),
                ("frames", length("SizeT")),
            ],
            voxel: Some((sides, unit("X").to_owned())),
        })
    }

    /// JSON with the shape of an array, whose last axes are those of a page.
    fn of_tifffile(text: &str, [width, height]: [usize; 2]) -> Option<Self> {
        let json: serde_json::Value = serde_json::from_str(text).ok()?;
        let shape: Vec<usize> = serde_json::from_value(json["shape"].clone()).ok()?;
        let page = shape.windows(2).rposition(|own| own == [height, width])?;
        Some(Self {
            writer: "tifffile",
            axes: Vec::from_iter(shape[..page].iter().map(|&length| ("pages", length))),
            voxel: None,
        })
    }

    /// The number of pages that it declares.
    pub fn pages(&self) -> usize {
        (self.axes.iter()).fold(1, |pages, axis| pages.saturating_mul(axis.1))
    }

    /// Refuses pages that run along more than one axis. A single one is z whatever it is called,
    /// since tifffile calls it the channels unless it is told otherwise.
    pub fn check_axes(&self, remarks: &mut Remarks) -> Verified<()> {
        let long = self.axes.iter().filter(|(_, length)| *length > 1);
        let words = Vec::from_iter(long.map(|(name, length)| format!("{length} {name}")));
        match &words[..] {
            [] => {}
            [only] => remarks
                .notes
                .push(format!("{}'s {only} along z", self.writer)),
            _ => {
                return Err(format!(
                    "is a hyperstack of {}, by its {} description; save the slices of the one \
                     channel and frame that has the rock, as ImageJ's Image > Duplicate does",
                    words.join(" × "),
                    self.writer
                ));
            }
        }
        Ok(())
    }
}

/// A unit of OME's in metres.
fn metres(unit: &str) -> Option<f64> {
    let units = [
        ("m", 1.0),
        ("cm", 1e-2),
        ("mm", 1e-3),
        ("µm", 1e-6),
        ("nm", 1e-9),
    ];
    let found = units.into_iter().find(|(name, _)| *name == unit);
    found.map(|(_, metres)| metres)
}
