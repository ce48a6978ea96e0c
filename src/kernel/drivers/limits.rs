//! The range in which a drive does what it says.

/// The Mach number above which the fluid no longer flows as an incompressible one.
pub const FASTEST: f64 = 0.3;

/// A drive that delivers less than this share of what is due has run short of particles to turn.
const LEAST_DELIVERED: f64 = 0.9;

/// A warning needs this many standard errors of evidence, as it is looked for again and again.
const SURE: f64 = 4.0;

/// Whether so many particles, which together have this Mach number, are too fast beyond doubt.
pub fn is_too_fast(mach: f64, particles: f64) -> bool {
    mach > FASTEST + SURE / particles.sqrt()
}

/// Whether the momentum that was given falls short of what was due, beyond doubt. It comes in turns
/// at random, each of which gives about 2.
pub fn falls_short(given: f64, due: f64) -> bool {
    given < LEAST_DELIVERED * due - SURE * (2.0 * due).sqrt()
}
