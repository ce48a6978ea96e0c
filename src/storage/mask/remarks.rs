//! What a reader has to say of a file that it accepts.

/// Sides of a voxel that differ by more than this share make it no cube.
const UNEQUAL_SIDES: f64 = 0.01;

/// How a file is read, and why it may not be the rock that was meant.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// Phrases for `check`, such as `big-endian u16 values`.
    pub notes: Vec<String>,
    /// Warnings with their remedies, in words that follow the file's name.
    pub doubts: Vec<String>,
}

impl Remarks {
    /// A single note.
    pub fn of(note: impl Into<String>) -> Self {
        Self {
            notes: vec![note.into()],
            doubts: Vec::new(),
        }
    }

    /// Takes the sides of a voxel that the file states under `key`, x first. Those that are not
    /// positive numbers say nothing.
    pub fn voxel_sides(&mut self, key: &str, sides: &[f64], unit: Option<&str>) {
        if sides.len() < 2 || !sides.iter().all(|side| side.is_normal() && *side > 0.0) {
            return;
        }
        let rounded = |side: &f64| format!("{side:.3e}").parse().unwrap_or(*side).to_string();
        let mut words = Vec::from_iter(sides.iter().map(rounded)).join(" × ");
        if let Some(unit) = unit {
            words += &format!(" {}", unit.replace(char::is_control, ""));
            self.notes.push(format!("voxels of {words} by its {key}"));
        }
        let least = sides.iter().copied().fold(f64::INFINITY, f64::min);
        if sides.iter().any(|side| side / least > 1.0 + UNEQUAL_SIDES) {
            self.doubts.push(format!(
                "has voxels of {words} by its {key}. They are taken as cubes, which distorts the \
                 rock; resample the image to equal sides first, as `scipy.ndimage.zoom` does with \
                 order=0"
            ));
        }
    }
}

/// Some sides as `64×64×32`, without a third one of 1.
pub fn sides_words(sides: [usize; 3]) -> String {
    let sides = &sides[..2 + usize::from(sides[2] > 1)];
    Vec::from_iter(sides.iter().map(usize::to_string)).join("×")
}
