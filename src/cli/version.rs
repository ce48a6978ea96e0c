//! `amphigas --version`: what a report of a fault, or a paper's methods section, needs.

use crate::kernel::KernelKind;
use crate::{parallel, storage};

/// The program's version and commit, its features, its libraries and its kernels' revisions.
pub fn describe() -> String {
    let features = [
        ("mpi", cfg!(feature = "mpi")),
        ("static-hdf5", cfg!(feature = "static-hdf5")),
    ];
    let features: Vec<&str> = features
        .into_iter()
        .filter_map(|(name, on)| on.then_some(name))
        .collect();
    let kernels =
        KernelKind::ALL.map(|kernel| format!("{kernel} (revision {})", kernel.revision()));
    format!(
        "amphigas {}\nfeatures: {}\nHDF5: {}\nMPI: {}\nkernels: {}\nsource: {}",
        env!("CARGO_PKG_VERSION"),
        if features.is_empty() {
            "none".to_owned()
        } else {
            features.join(", ")
        },
        storage::library_version(),
        parallel::library_version().as_deref().unwrap_or("none"),
        kernels.join(", "),
        env!("AMPHIGAS_COMMIT"),
    )
}
