//! From an image's labels to the media of a box.

use std::collections::HashMap;

use super::formats;
use super::image::Image;
use super::remarks::{Remarks, sides_words};
use crate::initial::{Axis, Mask, Placement};
use crate::lattice::{Lattice, Medium, Region, Shape};
use crate::storage::input::Verified;
use crate::storage::media::{is_usual_solid, site_words, solid_of};
use crate::storage::survey::ReaderId;

/// About how many labels are read at a time.
const LABELS_AT_ONCE: usize = 1 << 15;

/// An image with more labels than this has not been segmented.
const MOST_LABELS: usize = 12;

const SHEARED: &str = "is sheared, because its pixels become the sites of a rhombus: a round grain \
    turns into an ellipse 1.73 times as long as it is wide. If the pixels are square, write \
    `resample: true` in the mask's keys; if they are sites already, `resample: false`";

/// An image that fits a box.
pub struct MaskReader<'a> {
    mask: &'a Mask,
    shape: Shape,
    id: ReaderId,
    image: Image,
    placements: [Placement; 3],
}

impl<'a> MaskReader<'a> {
    pub fn open(mask: &'a Mask, shape: Shape) -> Verified<Self> {
        let (id, image) = formats::open(mask, shape)?;
        let size = image.size;
        if !mask.size.is_empty() && mask.assumed_size(shape) != size {
            return Err(format!(
                "has the size {size:?}, and states it; remove `size`"
            ));
        }
        let placements = mask.place(size, shape).map_err(|words| {
            let Remarks { notes, doubts } = &image.remarks;
            let doubts = String::from_iter(doubts.iter().map(|doubt| format!(". It {doubt}")));
            let reading = [&[id.format.to_owned()], &notes[..]].concat().join("; ");
            format!("has the size {size:?}, {words}. It is read as {reading}{doubts}")
        })?;
        Ok(Self {
            mask,
            shape,
            id,
            image,
            placements,
        })
    }

    /// The reader of the image's format.
    pub fn id(&self) -> ReaderId {
        self.id
    }

    /// The sites that the image covers, which are all but the padding.
    pub fn rock_sites(&self) -> u64 {
        let sides = self.placements.iter().map(|own| own.sites.len() as u64);
        sides.product()
    }

    /// How the image becomes the box's solids, and the doubts about what has been read of it.
    pub fn remarks(&self) -> Remarks {
        let (mask, image) = (self.mask, &self.image);
        let whole = format!("{} of {} voxels", self.id.format, sides_words(image.size));
        let solid = match &mask.solid[..] {
            [] => "solid where it is not 0".to_owned(),
            labels => {
                let labels = Vec::from_iter(labels.iter().map(i64::to_string));
                format!("solid where it is {}", labels.join(" or "))
            }
        };
        let kept = sides_words(self.placements.each_ref().map(|own| own.kept.len()));
        let [nx, ny, _] = self.placements.each_ref().map(|own| own.sites.len());
        // The rhombus leans by half a site in each row, and a picture does not.
        let offset = if mask.is_resampled() { ny / 2 % nx } else { 0 };
        let has_seam = offset > 0 && self.placements[1].sites.start == 0;
        let steps = [
            mask.crop.map(|_| format!("cropped to {kept}")),
            (!mask.mirror.is_empty()).then(|| "mirrored".to_owned()),
            (mask.refinement() > 1).then(|| format!("refined {} times", mask.refinement())),
            (mask.is_resampled()).then(|| format!("resampled to {nx}×{ny} sites")),
            has_seam.then(|| format!("its last row meets its first {offset} sites along")),
            (self.rock_sites() < self.shape.sites()).then(|| "padded".to_owned()),
            (mask.spacing()).map(|metres| format!("sites {metres:.3e} m apart")),
        ];
        let notes = [whole].into_iter().chain(image.remarks.notes.clone());
        let is_sheared = self.shape.lattice() == Lattice::Triangular
            && mask.resample.is_none()
            && !image.is_of_a_lattice;
        let doubts = [
            image.labels.doubt(),
            is_sheared.then(|| SHEARED.to_owned()),
            (has_seam && mask.mirror.contains(&Axis::Y)).then(|| {
                format!(
                    "is not periodic along y, though it is mirrored: on the rhombus, its last row \
                     meets its first {offset} sites along. Use `pad: {{y: …}}`, or drive the flow \
                     along x"
                )
            }),
        ];
        Remarks {
            notes: (notes.chain([solid]).chain(steps.into_iter().flatten())).collect(),
            doubts: (image.remarks.doubts.iter().cloned())
                .chain(doubts.into_iter().flatten())
                .collect(),
        }
    }

    pub fn has_colours(&self) -> bool {
        self.image.colours.is_some()
    }

    pub fn cache_bytes(&self) -> u64 {
        self.image.cache_bytes
    }

    /// How many sites to read at a time, when the box is gone through plane by plane. Each such
    /// reading goes through all of a file in which z runs fastest.
    pub fn sites_at_once(&self) -> usize {
        if self.image.order[2] == 2 {
            1 << 22
        } else {
            1 << 29
        }
    }

    /// The media of a region. Solids have the colour of their label, or else the one that the file
    /// gives them, or else this `colour`.
    pub fn read(&mut self, region: &Region, colour: i8) -> Verified<Vec<Medium>> {
        let (shape, solid, by_label) = (self.shape, &self.mask.solid, &self.mask.colour);
        let mut media = vec![Medium::FLUID; region.rows() * shape.size()[0]];
        let mut is_ambiguous = false;
        let read = self.visit(region, |index, label, own_colour| {
            let site = || site_words(&shape, region, index);
            let is_solid = match solid.is_empty() {
                true => is_usual_solid(label),
                false => (!label.is_nan()).then(|| solid.iter().any(|&own| own as f64 == label)),
            };
            is_ambiguous = is_solid.is_none();
            if is_solid.ok_or_else(|| format!("the mask is {label} at {}", site()))? {
                media[index] = match (by_label.get(&(label as i64)), own_colour) {
                    (Some(&of_label), _) => Medium::solid(of_label),
                    (None, Some(own)) => solid_of(own, shape, site)?,
                    (None, None) => Medium::solid(colour),
                };
            }
            Ok(())
        });
        match read {
            Err(first) if is_ambiguous => return Err(format!("{first}. {}", self.label_advice()?)),
            read => read?,
        }
        if self.mask.is_resampled() {
            self.undo_lean(region, &mut media);
        }
        Ok(media)
    }

    /// Site (x, y) of the rhombus lies at x + y/2. So each row takes its pixels from y/2 further on,
    /// and goes round the periodic side.
    fn undo_lean(&self, region: &Region, media: &mut [Medium]) {
        let [along, across, _] = self.placements.each_ref().map(|own| &own.sites);
        for (row, y) in media.chunks_mut(self.shape.size()[0]).zip(region.y.clone()) {
            row[along.clone()].rotate_left(y.saturating_sub(across.start) / 2 % along.len());
        }
    }

    /// The labels of the box with their shares, and the key that says which are solid.
    pub fn label_advice(&mut self) -> Verified<String> {
        let mut counts = HashMap::<u64, u64>::new();
        let counted = self.visit(&Region::whole(&self.shape), |_, label, _| {
            *counts.entry((label + 0.0).to_bits()).or_default() += 1;
            (counts.len() <= MOST_LABELS)
                .then_some(())
                .ok_or_else(String::new)
        });
        if counts.len() > MOST_LABELS {
            return Ok(format!(
                "It has more than {MOST_LABELS} labels. Segment a grey image first; if these are \
                 minerals, list the solid ones, as in `mask: {{file: …, solid: [1, 2]}}`"
            ));
        }
        counted?;
        let mut labels = Vec::from_iter(
            counts
                .into_iter()
                .map(|(bits, n)| (f64::from_bits(bits), n)),
        );
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let share = |&(label, count): &(f64, u64)| {
            format!(
                "{label} ({:.1}%)",
                100.0 * count as f64 / self.rock_sites() as f64
            )
        };
        // Most rocks are more solid than pore.
        let commonest = labels
            .iter()
            .max_by_key(|(_, count)| count)
            .map_or(1.0, |own| own.0);
        let remedy = match labels.len() > 1 && labels.iter().all(|(label, _)| label.fract() == 0.0)
        {
            true => format!("say which are solid, as in `mask: {{file: …, solid: [{commonest}]}}`"),
            false => "mark fluid with 0, and solid with 1 or 255".to_owned(),
        };
        Ok(format!(
            "Its labels are {}; {remedy}",
            Vec::from_iter(labels.iter().map(share)).join(", ")
        ))
    }

    /// Shows `visit` the index, the label and any colour of each site of a region, in the order of
    /// the file. It leaves out the padding.
    fn visit(
        &mut self,
        region: &Region,
        mut visit: impl FnMut(usize, f64, Option<f64>) -> Verified<()>,
    ) -> Verified<()> {
        let nx = self.shape.size()[0];
        let (ranges, strides) = (
            [0..nx, region.y.clone(), region.z.clone()],
            [1, nx, nx * region.y.len()],
        );
        // Along each of the file's axes: each voxel, rising, with what its site adds to an index.
        let [columns, rows, planes] = self.image.order.map(|axis| {
            let voxel = |at: usize| self.placements[axis].voxel(at);
            let places = ranges[axis]
                .clone()
                .enumerate()
                .filter_map(|(n, at)| Some((voxel(at)?, n * strides[axis])));
            let mut places = Vec::from_iter(places);
            places.sort_unstable();
            places
        });
        let width = self.image.size[self.image.order[0]];
        let at_once = (LABELS_AT_ONCE / width).max(1);
        for copies in planes.chunk_by(|a, b| a.0 == b.0) {
            for rows in rows.chunk_by(|a, b| a.0 / at_once == b.0 / at_once) {
                let (plane, range) = (copies[0].0, rows[0].0..rows[rows.len() - 1].0 + 1);
                let labels = self.image.labels.rows(plane, range.clone())?;
                let colours = self
                    .image
                    .colours
                    .as_mut()
                    .map(|own| own.rows(plane, range.clone()));
                let colours = colours.transpose()?;
                for (&(_, of_plane), &(row, of_row)) in
                    copies.iter().flat_map(|p| rows.iter().map(move |r| (p, r)))
                {
                    for &(column, of_column) in &columns {
                        let voxel = (row - range.start) * width + column;
                        let colour = colours.as_ref().map(|colours| colours[voxel]);
                        visit(of_plane + of_row + of_column, labels[voxel], colour)?;
                    }
                }
            }
        }
        Ok(())
    }
}
