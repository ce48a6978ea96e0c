//! A quick hash of a file, by which ranks tell whether they see the same one.

use std::os::unix::fs::FileExt;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::checksum::open_regular;

/// Every rank reads at most this many blocks, so that thousands do not swamp the file system.
const BLOCKS: u64 = 64;
const BLOCK_BYTES: u64 = 1 << 20;

/// The length and a hash of a file that can be read. One over 64 MiB is sampled evenly.
pub fn fingerprint(path: &Path) -> Option<String> {
    let file = open_regular(path).ok()?;
    let length = file.metadata().ok()?.len();
    let (mut hash, stride) = (Xxh3::new(), length.div_ceil(BLOCKS).max(BLOCK_BYTES));
    for start in (0..length).step_by(stride as usize) {
        let mut block = vec![0; BLOCK_BYTES.min(length - start) as usize];
        file.read_exact_at(&mut block, start).ok()?;
        hash.update(&block);
    }
    Some(format!("{length} bytes with hash {:016x}", hash.digest()))
}
