//! What the lines of a text file say of its sides.

use super::remarks::Remarks;
use crate::storage::input::Verified;

/// The lengths of some groups: of the lines of a file, or of its paragraphs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    groups: u64,
    first: u64,
    last: u64,
    /// Whether one before the last differs from the first.
    is_ragged: bool,
    /// The length so far of the group that has not ended.
    open: u64,
}

impl Lengths {
    pub fn add(&mut self) {
        self.open += 1;
    }

    /// Ends a group, and says whether it had anything.
    pub fn end(&mut self) -> bool {
        let length = std::mem::take(&mut self.open);
        if length > 0 {
            self.is_ragged |= self.last != self.first;
            self.first = if self.groups == 0 { length } else { self.first };
            (self.groups, self.last) = (self.groups + 1, length);
        }
        length > 0
    }

    /// The length that all have, if there are several.
    fn common(self) -> Option<u64> {
        (self.groups > 1 && !self.is_ragged && self.last == self.first).then_some(self.first)
    }
}

/// The layout of a text file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lines {
    /// The labels in each line.
    pub labels: Lengths,
    /// The lines in each paragraph. Empty lines and comments part those.
    pub paragraphs: Lengths,
}

/// Holds the layout against the `size` that the file is taken to have. Lines that are as long as
/// another side than x are refused, since NumPy's shape has the sides the other way round.
pub fn check(lines: Lines, size: [usize; 3]) -> Verified<Remarks> {
    let [nx, ny, nz] = size.map(|side| side as u64);
    let Lines { labels, paragraphs } = lines;
    let mut remarks = Remarks::of("x running fastest");
    let (layout, are_sides_swapped) = match (labels.common(), paragraphs.common()) {
        (Some(width), Some(height)) if width == nx && height != ny && height > 1 => (
            format!("{} paragraphs of {height} lines", paragraphs.groups),
            height == nz,
        ),
        (Some(width), _) if ![1, nx, nx * ny].contains(&width) => (
            format!("{} lines of {width} labels", labels.groups),
            width == ny || width == nz,
        ),
        (None, _) if labels.is_ragged => ("lines of unequal lengths".to_owned(), false),
        _ => return Ok(remarks),
    };
    let fault = format!(
        "has {layout}, but is taken to have the size {size:?}, with rows of {nx} labels along x. \
         Give its own sides, x first, as `lattice.size` or the mask's `size`; if the line ends \
         mean nothing, write one label to a line"
    );
    if are_sides_swapped {
        return Err(fault);
    }
    remarks.doubts.push(fault);
    Ok(remarks)
}
