//! The Fourier transform of a real field, as one transform along x and then one of each plane of
//! constant k_x. Only the planes with k_x ≥ 0 are kept: the others are their mirror images.
//!
//! The transforms are rustfft's scalar ones. Its vector code rounds differently, and would make a
//! table depend on the processor that wrote it.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};

/// A complex amplitude, as it travels between ranks.
pub type Amplitude = [f64; 2];

/// The number of lines that one task transforms.
const LINES_PER_TASK: usize = 32;

/// Whole rows of a field.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub width: usize,
    pub values: &'a [i8],
    /// The sites that have `filler` in place of their value, if there are any.
    pub solid: &'a [bool],
    pub filler: f64,
}

impl Rows<'_> {
    /// The number of planes, with k_x = 0, 1, … nx/2.
    pub fn planes(&self) -> usize {
        self.width / 2 + 1
    }

    /// Transforms each row along x, and keeps its amplitudes in some planes.
    pub fn transform(&self, planes: Range<usize>) -> RowSpectra {
        let (fft, width) = (plan(self.width), self.width);
        let transform = |(task, run): (usize, &[i8])| {
            let mut rows: Vec<Complex64> = run.iter().map(|&v| f64::from(v).into()).collect();
            let marks = self
                .solid
                .get(task * width * LINES_PER_TASK..)
                .unwrap_or_default();
            for (value, _) in rows.iter_mut().zip(marks).filter(|(_, solid)| **solid) {
                *value = self.filler.into();
            }
            fft.process(&mut rows);
            let mut amplitudes = Vec::with_capacity(planes.len() * run.len() / width);
            for kx in planes.clone() {
                amplitudes.extend(rows.chunks_exact(width).map(|row| [row[kx].re, row[kx].im]));
            }
            amplitudes
        };
        let runs = self.values.par_chunks(width * LINES_PER_TASK).enumerate();
        RowSpectra {
            runs: runs.map(transform).collect(),
            planes,
        }
    }
}

/// The amplitudes of a field's rows in some planes of constant k_x.
#[derive(Default)]
pub struct RowSpectra {
    pub planes: Range<usize>,
    /// Runs of rows, each ordered by k_x and then by row.
    runs: Vec<Vec<Amplitude>>,
}

impl RowSpectra {
    /// Appends the amplitude of every row at `kx`.
    pub fn append_plane(&self, kx: usize, amplitudes: &mut Vec<Amplitude>) {
        for run in &self.runs {
            let rows = run.len() / self.planes.len();
            amplitudes.extend_from_slice(&run[(kx - self.planes.start) * rows..][..rows]);
        }
    }
}

/// The transform along y and z.
pub struct PlaneTransform {
    along_y: Arc<dyn Fft<f64>>,
    along_z: Arc<dyn Fft<f64>>,
}

impl PlaneTransform {
    pub fn new(ny: usize, nz: usize) -> Self {
        Self {
            along_y: plan(ny),
            along_z: plan(nz),
        }
    }

    /// Transforms some whole lines along y.
    pub fn along_y(&self, lines: &mut [Complex64]) {
        (lines.par_chunks_mut(self.along_y.len() * LINES_PER_TASK))
            .for_each(|lines| self.along_y.process(lines));
    }

    /// The squared moduli of the transforms of some whole lines along z. In `plane` k_y runs fastest;
    /// in the result, k_z does.
    pub fn power_along_z(&self, plane: &[Complex64]) -> Vec<f64> {
        let nz = self.along_z.len();
        let ny = plane.len() / nz;
        if nz == 1 {
            return plane.iter().map(Complex64::norm_sqr).collect();
        }
        let mut power = vec![0.0; plane.len()];
        power
            .par_chunks_mut(nz * LINES_PER_TASK)
            .enumerate()
            .for_each(|(task, power)| {
                let mut lines = Vec::with_capacity(power.len());
                for ky in (task * LINES_PER_TASK..).take(power.len() / nz) {
                    lines.extend(plane[ky..].iter().step_by(ny));
                }
                self.along_z.process(&mut lines);
                power
                    .iter_mut()
                    .zip(lines)
                    .for_each(|(power, value)| *power = value.norm_sqr());
            });
        power
    }
}

fn plan(length: usize) -> Arc<dyn Fft<f64>> {
    FftPlannerScalar::new().plan_fft_forward(length)
}
