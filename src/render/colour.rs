//! The colours of the species, of plotted series and of heat maps.

use std::fmt;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// An sRGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([255, 255, 255]);
    /// Text, axes and the edges of the box.
    pub const INK: Self = Self([34, 38, 44]);
    pub const GRID: Self = Self([228, 231, 235]);
    pub const OIL: Self = Self([214, 52, 42]);
    pub const WATER: Self = Self([44, 108, 208]);
    pub const SOLID: Self = Self([112, 106, 98]);
    pub const SURFACTANT: Self = Self([58, 176, 72]);

    /// The colour of a plot's `index`th series: Okabe and Ito's palette, which readers with
    /// colour blindness can tell apart, less its yellow.
    pub fn series(index: usize) -> Self {
        const PALETTE: [[u8; 3]; 7] = [
            [0, 114, 178],
            [213, 94, 0],
            [0, 158, 115],
            [204, 121, 167],
            [230, 159, 0],
            [86, 180, 233],
            [90, 90, 90],
        ];
        Self(PALETTE[index % PALETTE.len()])
    }

    /// The colour of the `index`th of `count` series. If the palette has too few, they get a ramp.
    pub fn among(index: usize, count: usize) -> Self {
        match count {
            ..=7 => Self::series(index),
            _ => Self::ramp(0.9 * index as f64 / (count - 1) as f64),
        }
    }

    /// The viridis colour map, from dark at 0 to light at 1.
    pub fn ramp(position: f64) -> Self {
        const STOPS: [[u8; 3]; 9] = [
            [68, 1, 84],
            [71, 45, 123],
            [59, 82, 139],
            [44, 114, 142],
            [33, 145, 140],
            [40, 174, 128],
            [94, 201, 98],
            [173, 220, 48],
            [253, 231, 37],
        ];
        let scaled = position.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
        let below = (scaled as usize).min(STOPS.len() - 2);
        Self(STOPS[below]).mix(Self(STOPS[below + 1]), scaled - below as f64)
    }

    /// This colour with the share `amount` of `other` mixed in.
    #[inline]
    pub fn mix(self, other: Self, amount: f64) -> Self {
        if self == other {
            return self;
        }
        Self(std::array::from_fn(|i| {
            let (from, to) = (f64::from(self.0[i]), f64::from(other.0[i]));
            (from + (to - from) * amount + 0.5) as u8
        }))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}
