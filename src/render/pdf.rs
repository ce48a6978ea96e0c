//! A figure as a PDF of vector shapes. Its letters are outlines, so that it needs no font.

use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, TextStr};
use resvg::usvg::tiny_skia_path::{PathSegment, Point};
use resvg::usvg::{self, Group, Node, Paint};

use super::drawing::missing_letter;
use super::plot::{Plot, Restyling};
use super::raster::shapes;
use super::svg::escape;
use crate::version::PROGRAM;

const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;

/// This makes a plot's labels 8.6 points high, and the numbers on its axes 7.5.
const POINTS_PER_UNIT: f64 = 0.575;

/// The figure in an SVG file, `width` millimetres wide. A plot is laid out anew, and any other figure is scaled.
pub fn pdf(svg: &str, restyling: &Restyling, width: f64) -> Result<Vec<u8>, String> {
    let width = width * POINTS_PER_MILLIMETRE;
    let svg = match Plot::from_svg(svg) {
        Some(plot) => plot
            .restyled(restyling)?
            .drawing_within(width / POINTS_PER_UNIT)
            .svg(),
        None if restyling.changes_axes() => {
            return Err("this is a map, or an older release's file, so its axes cannot change; its texts can be renamed".to_owned());
        }
        None => restyling
            .renamed
            .iter()
            .try_fold(svg.to_owned(), |svg, (old, new)| {
                let [from, to] = [old, new].map(|text| format!(">{}</text>", escape(text)));
                svg.contains(&from)
                    .then(|| svg.replace(&from, &to))
                    .ok_or_else(|| format!("it has no text {old:?} to rename"))
            })?,
    };
    if let Some(letter) = missing_letter(&svg) {
        return Err(format!(
            "the font DejaVu Sans has no {letter:?}; give a text without it"
        ));
    }
    let tree = shapes(&svg).ok_or("this is no SVG file that can be read")?;
    let scale = width as f32 / tree.size().width();
    let (height, mut page) = (
        scale * tree.size().height(),
        Painter {
            content: Content::new(),
            opacities: Vec::new(),
        },
    );
    page.content
        .transform([scale, 0.0, 0.0, -scale, 0.0, height]);
    page.content
        .set_line_cap(LineCapStyle::RoundCap)
        .set_line_join(LineJoinStyle::RoundJoin);
    page.group(tree.root());
    Ok(page.into_file([width as f32, height]))
}

struct Painter {
    content: Content,
    /// Each one that is used. A PDF sets them through named resources.
    opacities: Vec<f32>,
}

impl Painter {
    fn group(&mut self, group: &Group) {
        let usvg::Transform {
            sx,
            ky,
            kx,
            sy,
            tx,
            ty,
        } = group.transform();
        self.content
            .save_state()
            .transform([sx, ky, kx, sy, tx, ty]);
        for node in group.children() {
            match node {
                Node::Group(inner) => self.group(inner),
                Node::Text(text) => self.group(text.flattened()),
                Node::Path(path) => self.path(path),
                Node::Image(_) => {}
            }
        }
        self.content.restore_state();
    }

    /// Each mark of a drawing is either filled or stroked, in one colour.
    fn path(&mut self, path: &usvg::Path) {
        let shares = |colour: &usvg::Color| {
            [colour.red, colour.green, colour.blue].map(|own| f32::from(own) / 255.0)
        };
        self.content.save_state();
        if let Some(fill) = path.fill()
            && let Paint::Color(colour) = fill.paint()
        {
            let ([red, green, blue], opacity) = (shares(colour), fill.opacity().get());
            self.opacities
                .extend((!self.opacities.contains(&opacity)).then_some(opacity));
            self.content
                .set_parameters(Name(resource(opacity).as_bytes()))
                .set_fill_rgb(red, green, blue);
            self.trace(path).fill_nonzero();
        } else if let Some(stroke) = path.stroke()
            && let Paint::Color(colour) = stroke.paint()
        {
            let [red, green, blue] = shares(colour);
            self.content
                .set_stroke_rgb(red, green, blue)
                .set_line_width(stroke.width().get());
            self.trace(path).stroke();
        }
        self.content.restore_state();
    }

    fn trace(&mut self, path: &usvg::Path) -> &mut Content {
        let mut last = Point::zero();
        for segment in path.data().segments() {
            last = match segment {
                PathSegment::MoveTo(to) => (self.content.move_to(to.x, to.y), to).1,
                PathSegment::LineTo(to) => (self.content.line_to(to.x, to.y), to).1,
                PathSegment::CubicTo(a, b, to) => {
                    (self.content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y), to).1
                }
                PathSegment::QuadTo(control, to) => {
                    let [[ax, ay], [bx, by]] = [last, to].map(|end| {
                        [
                            (end.x + 2.0 * control.x) / 3.0,
                            (end.y + 2.0 * control.y) / 3.0,
                        ]
                    });
                    (self.content.cubic_to(ax, ay, bx, by, to.x, to.y), to).1
                }
                PathSegment::Close => (self.content.close_path(), last).1,
            };
        }
        &mut self.content
    }

    fn into_file(self, [width, height]: [f32; 2]) -> Vec<u8> {
        let ([catalogue, pages, only, stream, about], mut file) =
            ([1, 2, 3, 4, 5].map(Ref::new), Pdf::new());
        file.catalog(catalogue).pages(pages);
        file.pages(pages).kids([only]).count(1);
        file.document_info(about).producer(TextStr(PROGRAM));
        let states = Vec::from_iter((6..).map(Ref::new).zip(self.opacities));
        let mut page = file.page(only);
        page.parent(pages)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(stream);
        let mut resources = page.resources();
        let mut named = resources.ext_g_states();
        for &(state, opacity) in &states {
            named.pair(Name(resource(opacity).as_bytes()), state);
        }
        named.finish();
        resources.finish();
        page.finish();
        for (state, opacity) in states {
            file.ext_graphics(state).non_stroking_alpha(opacity);
        }
        file.stream(stream, &self.content.finish());
        file.finish()
    }
}

fn resource(opacity: f32) -> String {
    format!("opacity{}", opacity.to_bits())
}
