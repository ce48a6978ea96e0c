//! What is checked between reading a plan and starting its work: the files that it names, and
//! whether it fits the memory at hand.

mod caveats;
mod fits;
mod floods;
mod footprint;
mod forecast;
mod inputs;
mod memory;
mod outline;
mod pores;
mod settings;
mod shear;
mod slabs;
mod warnings;

pub use self::caveats::foreseen_caveats;
pub use self::fits::check_analysed_steps;
pub use self::floods::check_floods;
pub use self::footprint::Footprint;
pub use self::forecast::Forecast;
use self::inputs::readers;
pub use self::inputs::{InputFile, Inputs, input_of, missing};
pub use self::memory::Memory;
use self::memory::shortage_here;
pub use self::outline::Outline;
pub use self::warnings::{plan_warnings, quench_warnings};
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::workflow::plan::Plan;

/// The checks of a run that may take place on other machines: what its files hold, and warnings.
/// A lack of memory here is only one of those.
///
/// # Errors
/// If a file cannot serve.
pub fn rehearse(plan: &Plan, kernel: KernelKind) -> Result<(Inputs, Vec<String>)> {
    plan.check_lengths(|_| false)?;
    if let Some((case, index, _)) = readers(plan).find(|(_, _, path)| !path.exists()) {
        return Err(missing(plan, case, index));
    }
    check_analysed_steps(plan, &Inputs::default())?;
    // The lattice alone comes first, so that a file too large for this machine is not read.
    if let Some(shortage) = shortage_here(plan, &Inputs::default(), kernel)? {
        let unread = readers(plan)
            .next()
            .map(|_| "the input files exist, but were not read".to_owned());
        return Ok((
            Inputs::default(),
            std::iter::once(shortage).chain(unread).collect(),
        ));
    }
    let inputs = Inputs::survey(plan, None)?;
    check_analysed_steps(plan, &inputs)?;
    check_floods(plan)?;
    let mut warnings = plan_warnings(plan, &inputs);
    warnings.extend(foreseen_caveats(plan, &inputs));
    warnings.extend(pores::blocked_flows(plan));
    warnings.extend(shortage_here(plan, &inputs, kernel)?);
    Ok((inputs, warnings))
}

/// A number of bytes in binary units, to three figures: `1.50 GiB`.
pub fn bytes(count: f64) -> String {
    const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let (mut value, mut unit) = (count, 0);
    while value >= 1024.0 && unit + 1 < UNITS.len() {
        (value, unit) = (value / 1024.0, unit + 1);
    }
    let decimals = if unit == 0 {
        0
    } else {
        usize::from(value < 100.0) + usize::from(value < 10.0)
    };
    format!("{value:.decimals$} {}", UNITS[unit])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_have_three_figures() {
        let counts = [0.0, 1000.0, 1536.0, 20.0 * 1024.0, 300.0 * (1 << 30) as f64];
        assert_eq!(
            counts.map(bytes),
            ["0 B", "1000 B", "1.50 KiB", "20.0 KiB", "300 GiB"]
        );
    }
}
