//! An author's changes to a plot.

use super::Plot;

/// Each pair is for x and for y. What is not given stays.
pub struct Restyling<'a> {
    pub labels: &'a [Option<String>; 2],
    pub limits: [Option<[f64; 2]>; 2],
    pub logarithmic: [Option<bool>; 2],
    /// Texts, each with its replacement.
    pub renamed: &'a [(String, String)],
}

impl Restyling<'_> {
    pub fn changes_axes(&self) -> bool {
        (self.labels, self.limits, self.logarithmic) != (&[None, None], [None; 2], [None; 2])
    }
}

impl Plot {
    /// This plot with some changes, or what is wrong with those.
    pub fn restyled(mut self, changes: &Restyling) -> Result<Self, String> {
        for (old, new) in changes.renamed {
            let (legend, borders) = (
                self.series.iter_mut().map(|own| &mut own.label),
                self.borders.iter_mut().map(|own| &mut own.0),
            );
            let mut texts = Vec::from_iter(
                self.labels
                    .iter_mut()
                    .chain(legend)
                    .chain(borders)
                    .chain(&mut self.categories),
            );
            texts.retain(|text| !text.is_empty());
            if !texts.iter().any(|text| **text == *old) {
                return Err(format!("it has no text {old:?} to rename, only {texts:?}"));
            }
            texts
                .into_iter()
                .filter(|text| **text == *old)
                .for_each(|text| text.clone_from(new));
        }
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            if let Some(label) = &changes.labels[axis] {
                self.labels[axis].clone_from(label);
            }
            let (limits, is_logarithmic) = (
                changes.limits[axis],
                changes.logarithmic[axis].unwrap_or(self.logarithmic[axis]),
            );
            (self.limits[axis], self.logarithmic[axis]) = (limits, is_logarithmic);
            let mut values = self
                .series
                .iter()
                .flat_map(|own| own.extent())
                .map(|point| point[axis]);
            let fault = match limits {
                _ if axis == 0
                    && !self.categories.is_empty()
                    && (limits.is_some() || is_logarithmic) =>
                {
                    "has names, so it takes no limits or logarithm"
                }
                Some([low, high])
                    if !((high - low).is_finite()
                        && high - low > 1e-9 * low.abs().max(high.abs())) =>
                {
                    "needs two limits, the lower first"
                }
                Some([low, _]) if is_logarithmic && low <= 0.0 => {
                    "is logarithmic, so give it limits above 0"
                }
                _ if changes.logarithmic[axis] == Some(true)
                    && !values.any(|value| value > 0.0) =>
                {
                    "has no value above 0, so it cannot be logarithmic"
                }
                _ => continue,
            };
            return Err(format!("its {name} axis {fault}"));
        }
        Ok(self)
    }
}
