//! The composition of one plane of sites, and its picture in the lattice's true geometry.

use super::drawing::{Anchor, Drawing, SheetPoint, Text, text_width};
use super::{Colour, Image, Minerals, raster};
use crate::analysis::Field;
use crate::lattice::{Director, Lattice, Medium, Shape, Species, Vector};

/// The length of the picture's longer side, without its labels, in the sheet's units.
const LENGTH: f64 = 480.0;
const MARGIN: SheetPoint = [46.0, 34.0];
const PIXELS_PER_UNIT: f64 = 2.0;
const TEXT: f64 = 13.0;
/// The pixels of a row that are tested together for lying in one site.
const SPAN: usize = 12;

/// The particles on a plane of constant x, y or z. A 2D box is its own slice, across z.
#[derive(Clone, Debug)]
pub struct Slice {
    shape: Shape,
    /// The box whose sides its picture states, if this one is a coarser copy of that.
    labelled: Shape,
    /// The axis that the plane is normal to.
    pub(super) normal: usize,
    /// The sites' coordinate on that axis.
    pub(super) at: usize,
    /// Oil, water and surfactant at each site of the plane.
    amounts: Vec<[f32; 3]>,
    directors: Vec<Director>,
    /// The paint of each solid site; empty if the box has none.
    solid: Vec<Option<Colour>>,
    /// The solids' entries in the key.
    solid_key: Vec<(String, Colour)>,
}

impl Slice {
    /// An empty slice through the sites whose coordinate on the axis `normal` is `at`.
    pub fn new(shape: Shape, normal: usize, at: usize) -> Self {
        let sites = shape.sites() as usize / shape.size()[normal];
        Self {
            shape,
            labelled: shape,
            normal,
            at,
            amounts: vec![[0.0; 3]; sites],
            directors: Vec::new(),
            solid: Vec::new(),
            solid_key: Vec::new(),
        }
    }

    /// The same slice, standing for one of a larger box.
    pub fn labelled_as(self, labelled: Shape) -> Self {
        Self { labelled, ..self }
    }

    /// Takes the amount of one species from its field.
    pub fn fill(&mut self, species: Species, field: &Field<f32>) {
        let amounts = self.cut(|site| field.at(site));
        for (site, amount) in self.amounts.iter_mut().zip(amounts) {
            site[species as usize - 1] = amount;
        }
    }

    /// Adds an arrow for each site's total director.
    pub fn add_arrows(&mut self, directors: &Field<Director>) {
        self.directors = self.cut(|site| directors.at(site));
    }

    /// Draws the solid sites, in the paints of any `minerals`.
    pub fn add_solids(&mut self, media: &Field<Medium>, minerals: Option<&Minerals>) {
        let plain = |site| media.at(site).is_solid().then_some(Colour::SOLID);
        self.solid = self.cut(|site| minerals.map_or_else(|| plain(site), |own| own.at(site)));
        self.solid_key = minerals.map_or(vec![("solid".to_owned(), Colour::SOLID)], Minerals::key);
    }

    fn solid_paint(&self, index: usize) -> Option<Colour> {
        *self.solid.get(index)?
    }

    fn cut<T>(&self, at: impl Fn([usize; 3]) -> T) -> Vec<T> {
        let ([across, up], [columns, _]) = (self.axes(), self.size());
        let value = |index: usize| {
            let mut site = [self.at; 3];
            (site[across], site[up]) = (index % columns, index / columns);
            at(site)
        };
        (0..self.amounts.len()).map(value).collect()
    }

    /// The two axes that lie in the plane.
    pub(super) fn axes(&self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.normal]
    }

    fn size(&self) -> [usize; 2] {
        self.axes().map(|axis| self.shape.size()[axis])
    }

    /// The index of a site that lies on the plane or just across its periodic boundaries.
    fn index(&self, [column, row]: [i32; 2]) -> usize {
        let [columns, rows] = self.size();
        let wrap = |coordinate: i32, side: usize| match coordinate {
            ..0 => side - 1,
            _ if coordinate as usize >= side => 0,
            _ => coordinate as usize,
        };
        wrap(row, rows) * columns + wrap(column, columns)
    }

    /// The colour at lattice coordinates in the plane, interpolated between the sites.
    pub(super) fn blended(&self, [u, v]: [f64; 2]) -> Colour {
        if !self.solid.is_empty()
            && let Some(paint) = self.solid_paint(self.index(self.nearest([u, v])))
        {
            return paint;
        }
        let share = |site: [i32; 2]| {
            let [du, dv] = [u - f64::from(site[0]), v - f64::from(site[1])];
            (1.0 - du.abs()) * (1.0 - dv.abs()) * Vector::from(self.amounts[self.index(site)])
        };
        composition(sites_around(u, v).into_iter().map(share).sum())
    }

    /// The site nearest to lattice coordinates in the plane.
    fn nearest(&self, [u, v]: [f64; 2]) -> [i32; 2] {
        let lattice = self.shape.lattice();
        if lattice == Lattice::Pfchc {
            return [(u - 0.5).ceil() as i32, (v - 0.5).ceil() as i32];
        }
        let mut nearest = (f64::MAX, [0; 2]);
        for site in sites_around(u, v) {
            let offset = lattice.embed([u - f64::from(site[0]), v - f64::from(site[1]), 0.0]);
            if offset.dot(offset) < nearest.0 {
                nearest = (offset.dot(offset), site);
            }
        }
        nearest.1
    }

    /// The picture, in which each site is a square, or a hexagon on the triangular lattice.
    pub fn image(&self) -> Image {
        let layout = Layout::new(self.shape.lattice(), self.size());
        let labels = self.labels(&layout);
        let [width, height] = labels
            .size
            .map(|length| (length * PIXELS_PER_UNIT) as usize);
        let colours: Vec<Colour> = self
            .amounts
            .iter()
            .enumerate()
            .map(|(index, &n)| {
                self.solid_paint(index)
                    .unwrap_or_else(|| composition(n.into()))
            })
            .collect();
        // Each pixel is the mean of the colours at its four corners.
        let corners = Image::from_rows(width + 1, height + 1, |y, row| {
            let site = |x: usize| {
                let point = [x as f64 / PIXELS_PER_UNIT, y as f64 / PIXELS_PER_UNIT];
                layout.coordinates(point).map(|place| self.nearest(place))
            };
            let colour = |site: Option<_>| site.map_or(Colour::WHITE, |at| colours[self.index(at)]);
            // A site's cell is convex, so it holds all that lies between two of its points.
            for (start, span) in (0..).step_by(SPAN).zip(row.chunks_mut(SPAN)) {
                match site(start) {
                    first @ Some(_) if first == site(start + span.len() - 1) => {
                        span.fill(colour(first));
                    }
                    _ => (start..)
                        .zip(span)
                        .for_each(|(x, to)| *to = colour(site(x))),
                }
            }
        });
        let image = Image::from_rows(width, height, |y, row| {
            let [above, below] = [y, y + 1].map(|y| corners.row(y).windows(2));
            for (pixel, (above, below)) in row.iter_mut().zip(above.zip(below)) {
                *pixel = (above[0].mix(above[1], 0.5)).mix(below[0].mix(below[1], 0.5), 0.5);
            }
        });
        raster::draw(image, &labels, PIXELS_PER_UNIT)
    }

    /// The outline, the axes' names and lengths, the key and the arrows.
    fn labels(&self, layout: &Layout) -> Drawing {
        let [columns, rows] = self.size().map(|side| side as f64);
        let edge = |u: f64, v: f64| layout.place([u * columns - 0.5, v * rows - 0.5]);
        let mut drawing = Drawing::new([
            edge(1.0, 1.0)[0].max([300.0, 370.0, 510.0, 600.0][self.solid_key.len()]) + 16.0,
            edge(0.0, 0.0)[1] + 30.0,
        ]);
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        drawing.stroke(&corners.map(|(u, v)| edge(u, v)), 1.0, Colour::INK);

        let [across, up] = self.axes().map(|axis| ["x", "y", "z"][axis]);
        let [right, top] = self
            .axes()
            .map(|axis| self.labelled.size()[axis].to_string());
        for (along, below, beside) in [(0.0, "0", ""), (0.5, across, up), (1.0, &right, &top)] {
            let [x, y] = edge(along, 0.0);
            drawing.text(Text::new(below, [x, y + 18.0], Anchor::Middle, TEXT));
            let [x, y] = edge(0.0, along);
            drawing.text(Text::new(beside, [x - 9.0, y + 5.0], Anchor::End, TEXT));
        }

        let mut x = MARGIN[0];
        for (name, colour) in ["oil", "water", "surfactant"]
            .into_iter()
            .zip(SPECIES_COLOURS)
            .chain(
                self.solid_key
                    .iter()
                    .map(|(name, paint)| (name.as_str(), *paint)),
            )
        {
            drawing.tile([x, 11.0], [x + 12.0, 23.0], colour);
            drawing.text(Text::new(name, [x + 17.0, 22.0], Anchor::Start, TEXT));
            x += text_width(name, TEXT) + 36.0;
        }
        self.draw_arrows(&mut drawing, layout);
        drawing
    }

    fn draw_arrows(&self, drawing: &mut Drawing, layout: &Layout) {
        let ([across, up], [columns, _]) = (self.axes(), self.size());
        let strongest = self
            .directors
            .iter()
            .map(|&d| Vector::from(d).norm())
            .fold(1.0, f64::max);
        for (index, &director) in self.directors.iter().enumerate() {
            let director = Vector::from(director);
            // An arrow's area, and not its length, is in proportion to the director.
            let Vector(director) =
                0.8 * layout.scale / (strongest * director.norm()).sqrt() * director;
            let [dx, dy] = [director[across], -director[up]];
            if dx.hypot(dy) > 0.15 * layout.scale {
                let [x, y] = layout.place([(index % columns) as f64, (index / columns) as f64]);
                let point = |on: f64, off: f64| [x + on * dx - off * dy, y + on * dy + off * dx];
                drawing.stroke(
                    &[point(-0.9, 0.0), point(0.3, 0.0)],
                    0.1 * layout.scale,
                    Colour::INK,
                );
                let head = vec![point(0.9, 0.0), point(0.1, 0.35), point(0.1, -0.35)];
                drawing.polygon(head, Colour::INK, 1.0);
            }
        }
    }
}

const SPECIES_COLOURS: [Colour; 3] = [Colour::OIL, Colour::WATER, Colour::SURFACTANT];

/// The species' colours mixed in proportion to their amounts. An empty site is pale grey.
fn composition(Vector(amounts): Vector) -> Colour {
    let total: f64 = amounts.iter().sum();
    if total < 1e-3 {
        return Colour::GRID;
    }
    Colour(std::array::from_fn(|channel| {
        let parts = amounts
            .iter()
            .zip(SPECIES_COLOURS)
            .map(|(n, c)| n * f64::from(c.0[channel]));
        (parts.sum::<f64>() / total + 0.5) as u8
    }))
}

/// The four sites around lattice coordinates that are above −1.
fn sites_around(u: f64, v: f64) -> [[i32; 2]; 4] {
    let (column, row) = ((u + 1.0) as i32 - 1, (v + 1.0) as i32 - 1);
    [
        [column, row],
        [column + 1, row],
        [column, row + 1],
        [column + 1, row + 1],
    ]
}

/// The map between a plane's lattice coordinates and the sheet.
struct Layout {
    lattice: Lattice,
    size: [f64; 2],
    /// Sheet units in one lattice unit.
    scale: f64,
    /// The sheet's y of the plane's lower edge.
    bottom: f64,
}

impl Layout {
    fn new(lattice: Lattice, size: [usize; 2]) -> Self {
        let size = size.map(|side| side as f64);
        let Vector([width, height, _]) = lattice.embed([size[0], size[1], 0.0]);
        // A rhombus is wide and low, so it may take more of the width.
        let scale = LENGTH / height.max(width * lattice.cell_volume().powi(2));
        Self {
            lattice,
            size,
            scale,
            bottom: MARGIN[1] + scale * height,
        }
    }

    fn place(&self, [u, v]: [f64; 2]) -> SheetPoint {
        let Vector([x, y, _]) = self.scale * self.lattice.embed([u + 0.5, v + 0.5, 0.0]);
        [MARGIN[0] + x, self.bottom - y]
    }

    /// The inverse of `place`, for points on the plane.
    fn coordinates(&self, [x, y]: SheetPoint) -> Option<[f64; 2]> {
        let position = Vector::new(x - MARGIN[0], self.bottom - y, 0.0) / self.scale;
        let [u, v, _] = self.lattice.coordinates(position);
        let inside = (0.0..self.size[0]).contains(&u) && (0.0..self.size[1]).contains(&v);
        inside.then_some([u - 0.5, v - 0.5])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The width over the height, and the centre, of the red pixels below the key.
    fn oil_patch(image: &Image) -> (f64, [f64; 2]) {
        let pixels = (60..image.height).flat_map(|y| (0..image.width).map(move |x| [x, y]));
        let red: Vec<_> = pixels
            .filter(|&[x, y]| image.pixel(x, y) == Colour::OIL)
            .collect();
        let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
            let along = || red.iter().map(|pixel| pixel[axis]);
            (along().min().unwrap() as f64, along().max().unwrap() as f64)
        });
        let centre = [
            (left + right) / image.width as f64,
            (top + bottom) / image.height as f64,
        ];
        (
            (right - left) / (bottom - top),
            centre.map(|twice| twice / 2.0),
        )
    }

    #[test]
    fn a_disc_in_the_rhombus_is_drawn_round() {
        let shape = Shape::new(&[60, 60]).unwrap();
        let radius = |site| (shape.position(site) - shape.position([30, 30, 0])).norm();
        let mut slice = Slice::new(shape, 2, 0);
        slice.fill(
            Species::Oil,
            &Field::from_fn(shape, |site| f32::from(radius(site) < 20.5)),
        );
        approx::assert_relative_eq!(oil_patch(&slice.image()).0, 1.0, epsilon = 0.03);
    }

    #[test]
    fn a_slice_across_y_has_x_to_the_right_and_z_upward() {
        let shape = Shape::new(&[10, 4, 8]).unwrap();
        let mut slice = Slice::new(shape, 1, 3);
        slice.fill(
            Species::Oil,
            &Field::from_fn(shape, |site| f32::from(site == [9, 3, 7])),
        );
        let (_, [x, y]) = oil_patch(&slice.image());
        assert!(x > 0.85 && y < 0.2, "{x}, {y}");
    }
}
