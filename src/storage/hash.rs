//! The hashes that show whether a file has been edited.

use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::checksum::CHECKSUM_BYTES;
use super::input::open_regular;
use super::{checkpoint, snapshot};
use crate::error::Error;
use crate::parallel::World;

/// How much of a checkpoint or a snapshot is read. Each starts with a checksum of all the rest, which the
/// ranks have computed as they wrote it. So that start stands for the file, however large it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// The start alone.
    Start,
    /// All of it, to see that it matches its start.
    Whole,
}

/// `sha256:` and the digits.
pub fn hash_of_bytes(bytes: &[u8]) -> String {
    spelled("sha256", &Sha256::digest(bytes))
}

fn spelled(kind: &str, digest: &[u8]) -> String {
    format!(
        "{kind}:{}",
        String::from_iter(digest.iter().map(|byte| format!("{byte:02x}")))
    )
}

/// The same for a file. For a checkpoint or a snapshot it is `start:` and the SHA-256 of its start.
pub fn hash_of_file(path: &Path, depth: Depth) -> io::Result<String> {
    let (mut file, mut start) = (open_regular(path)?, Vec::new());
    (&mut file).take(CHECKSUM_BYTES).read_to_end(&mut start)?;
    let mut formats = [checkpoint::FORMAT, snapshot::FORMAT].into_iter();
    if let Some(format) =
        formats.find(|own| start.starts_with(format!("amphigas {}\n", own.name).as_bytes()))
    {
        if depth == Depth::Whole {
            (format.verify(&World::single(), path, |flaw| {
                Error::Failed(format!("it {flaw}"))
            }))
            .map_err(|flaw| io::Error::other(Error::from(flaw).to_string()))?;
        }
        return Ok(spelled("start", &Sha256::digest(&start)));
    }
    let (mut hash, mut block) = (Sha256::new_with_prefix(&start), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(spelled("sha256", &hash.finalize())),
            length => hash.update(&block[..length]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_files_hash_is_its_sha256() {
        // The third example of FIPS 180-2.
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [b'a'; 1_000_000]).unwrap();
        let expected = "sha256:cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0";
        assert_eq!(hash_of_file(file.path(), Depth::Whole).unwrap(), expected);
    }
}
