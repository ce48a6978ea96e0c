//! A finished plot, and its files.

use crate::error::Result;
use crate::render::Drawing;
use crate::storage::OutputDir;

/// A drawing with its caption, and the name of its files.
pub struct Figure {
    pub name: String,
    pub caption: String,
    pub drawing: Drawing,
    /// The labels of its axes.
    pub axes: [String; 2],
    /// The number of points on its longest curve.
    pub points: usize,
}

impl Figure {
    pub fn write(&self, out: &OutputDir) -> Result<()> {
        out.write(
            &format!("{}.svg", self.name),
            self.drawing.svg_file().as_bytes(),
        )?;
        out.write(&format!("{}.png", self.name), &self.drawing.png())
    }
}
