//! Numbers in, pictures out: plots, slices, isosurfaces and the HTML page that holds them.
//!
//! Everything is drawn on the CPU with an embedded font, so a compute node needs no display,
//! graphics library or fonts.

mod colour;
mod drawing;
mod image;
mod minerals;
mod movie;
mod page;
mod pdf;
mod plot;
mod raster;
mod scene;
mod slice;
mod svg;

pub use colour::Colour;
pub use drawing::Drawing;
pub use image::Image;
pub use minerals::Minerals;
pub use movie::{write_gif, write_mp4};
pub use page::{Badge, Content, Frame, Page, Section};
pub use pdf::pdf;
pub use plot::{Ground, HeatMap, Plot, PointMap, Restyling, ScatteringPatterns, Series, Token};
pub use scene::{Arrow, Cuboid, Cutaway, Look, Scene, SolidShape, Surface, View};
pub use slice::Slice;
pub use svg::escape;
