//! Whole files, written and read on several ranks.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::checksum::FileFormat;
use super::disk::watchers::{once, watch, watch_with_faults};
use super::disk::{Access, Arrival, Change, Writer};
use super::piece_writer::PAGE;
use super::*;
use crate::analysis::{FieldSource, Quantity};
use crate::error::Error;
use crate::lattice::{Block, Region, Shape, Site, Species};
use crate::model::Model;
use crate::parallel::{Decomposition, World};

fn header() -> Header {
    Header {
        dynamics: crate::kernel::Dynamics::new(u64::MAX, Model::PRINTED),
        driver_states: Default::default(),
        tallies: Default::default(),
        sums: Vec::new(),
        spacing: None,
        step: 40,
        kernel: "reference".into(),
        kernel_revision: 1,
        version: "0.1.0".into(),
    }
}

/// Site (x, y, z) has oil in channel 0 if x is odd, water in channel 1 if y is odd, and an
/// amphiphile in channel 2 if z is even, whose director's angle is the site's index.
fn pattern(shape: Shape, region: Region) -> Block {
    Block::from_sites(shape, region, |[x, y, z], directors| {
        let angle = shape.index([x, y, z]) as f32;
        directors.extend((z % 2 == 0).then(|| [angle.cos(), angle.sin(), 0.0]));
        let contents = Species::ALL.into_iter().zip([x, y, z + 1]);
        contents
            .map(|(species, n)| (n % 2 == 1).then_some(species))
            .collect::<Site>()
    })
}

fn share(world: &World, shape: Shape) -> Block {
    pattern(
        shape,
        Decomposition::new(shape, world.size())
            .unwrap()
            .region(world.rank()),
    )
}

fn write_both(folder: &Path, shape: Shape, ranks: usize) -> [Vec<u8>; 2] {
    World::on_threads(ranks, |world| {
        let (folder, block) = (OutputDir::at(folder), share(world, shape));
        write_checkpoint(world, &folder, "state.h5", &header(), &block).unwrap();
        write_snapshot(
            world,
            &folder,
            "state.vtkhdf",
            &header(),
            (&block, FieldSet::ALL),
        )
        .unwrap();
    });
    ["state.h5", "state.vtkhdf"].map(|name| fs::read(folder.join(name)).unwrap())
}

#[test]
fn files_do_not_depend_on_the_ranks() {
    for sides in [&[17, 13, 11][..], &[9, 14], &[300, 120, 2]] {
        let shape = Shape::new(sides).unwrap();
        let scratch = tempfile::tempdir().unwrap();
        let alone = write_both(scratch.path(), shape, 1);
        for ranks in [2, 7, 12] {
            assert!(
                write_both(scratch.path(), shape, ranks) == alone,
                "{shape} on {ranks}"
            );
            World::on_threads(ranks + 1, |world| {
                let read = read_checkpoint(world, &scratch.path().join("state.h5"), shape);
                assert!(read.unwrap() == (header(), share(world, shape)));
            });
        }
    }
}

#[test]
fn a_snapshot_holds_each_sites_fields() {
    let scratch = tempfile::tempdir().unwrap();
    let shape = Shape::new(&[4, 3, 2]).unwrap();
    write_both(scratch.path(), shape, 2);
    let snapshot = Snapshot::open(&World::single(), &scratch.path().join("state.vtkhdf")).unwrap();
    assert_eq!((snapshot.shape(), snapshot.step()), (shape, 40));
    assert_eq!(
        snapshot.field(Quantity::Oil).unwrap().values(),
        [0, 1].repeat(12)
    );
    assert_eq!(
        snapshot.field(Quantity::Surfactant).unwrap().values(),
        [[1; 12], [0; 12]].concat()
    );
    // Channels 0 and 1 move along x, and channel 2 against it.
    let momentum = snapshot.momentum().unwrap();
    assert_eq!(
        [0, 5, 17].map(|site| momentum[site]),
        [-1.0, 1.0, 2.0].map(|p| [p, 0.0, 0.0])
    );
    let directors = snapshot.director_field().unwrap().values().to_vec();
    assert_eq!([directors[0], directors[12]], [[1.0, 0.0, 0.0], [0.0; 3]]);
}

/// Writes a checkpoint on three ranks, and returns what each was told.
fn write_on_three(folder: &Path, header: &Header) -> Vec<Result<(), Error>> {
    let shape = Shape::new(&[4, 3, 3]).unwrap();
    World::on_threads(3, |world| {
        let (folder, block) = (OutputDir::at(folder), share(world, shape));
        write_checkpoint(world, &folder, "state.h5", header, &block).map(drop)
    })
}

#[test]
fn each_operation_of_a_checkpoint_passes_the_door() {
    use Change::*;
    let scratch = tempfile::tempdir().unwrap();
    let seen = watch(scratch.path(), || {
        assert_eq!(write_on_three(scratch.path(), &header()), vec![Ok(()); 3]);
    });
    let (journal, draft) = (".amphigas-files", ".state.h5.partial");
    let seen = Vec::from_iter(
        seen.iter()
            .map(|(path, change)| (path.to_str().unwrap(), *change)),
    );
    let at_start = |length| (draft, WriteThrough { offset: 0, length });
    let beginning = [
        (journal, Open(Access::Append)),
        (
            journal,
            Append {
                length: "\n\"state.h5\"".len(),
            },
        ),
        (journal, Sync),
        (draft, Open(Access::Replace)),
        (draft, LayOut),
        (draft, Sync),
        (draft, Open(Access::Through)),
        at_start(16),
    ];
    let end = [
        (draft, Open(Access::Through)),
        at_start(512),
        (draft, Sync),
        ("state.h5", Rename),
        ("", SyncFolder),
        (draft, RemoveFile),
    ];
    let rest = seen
        .strip_prefix(&beginning)
        .and_then(|rest| rest.strip_suffix(&end));

    // In between, the ranks work side by side. There are 36 sites, and 24 amphiphiles.
    let (mut opens, mut bytes, mut syncs) = (0, 0, 0);
    for &(path, change) in rest.unwrap_or_else(|| panic!("{seen:?}")) {
        assert_eq!(path, draft);
        match change {
            Open(Access::Existing | Access::Through) => opens += 1,
            WriteThrough { length, .. } => bytes += length,
            Sync => syncs += 1,
            other => panic!("{other:?}"),
        }
    }
    assert_eq!((opens, bytes, syncs), (6, 8 * 36 + 12 * 24, 3));
}

#[test]
fn a_failed_operation_reaches_every_rank_and_leaves_the_old_checkpoint() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, later) = (
        scratch.path(),
        Header {
            step: 41,
            ..header()
        },
    );
    write_on_three(folder, &header());
    let seen = watch(folder, || drop(write_on_three(folder, &header())));
    let rename = seen
        .iter()
        .position(|(_, change)| *change == Change::Rename);
    for failing in 0..=rename.unwrap() {
        watch_with_faults(folder, once(failing, |_| true, None), || {
            for outcome in write_on_three(folder, &later) {
                assert!(matches!(outcome, Err(Error::Failed(text)) if text.contains("planted")));
            }
        });
        let kept = inspect_checkpoint(&folder.join("state.h5")).unwrap();
        assert_eq!(kept.header.step, 40);
        assert!(!folder.join(".state.h5.partial").exists());
    }
}

#[test]
fn no_page_that_two_ranks_write_goes_through_the_cache() {
    let (shape, ranks) = (Shape::new(&[500, 90, 6]).unwrap(), 4);
    let scratch = tempfile::tempdir().unwrap();
    let seen = watch(scratch.path(), || {
        World::on_threads(ranks, |world| {
            let (folder, block) = (OutputDir::at(scratch.path()), share(world, shape));
            write_checkpoint(world, &folder, "state.h5", &header(), &block).unwrap();
        });
    });
    let file = hdf5::File::open(scratch.path().join("state.h5")).unwrap();
    let offset = |name| file.dataset(name).unwrap().offset().unwrap();
    let (sites, directors) = (offset("populations"), offset("directors"));
    let decomposition = Decomposition::new(shape, ranks).unwrap();
    // Only the even planes have amphiphiles, one at each site.
    let owner = |byte: u64| {
        let (row, planes_apart) = match byte {
            _ if (sites..sites + 8 * shape.sites()).contains(&byte) => {
                ((byte - sites) / (8 * 500), 1)
            }
            _ if (directors..directors + 6 * shape.sites()).contains(&byte) => {
                ((byte - directors) / (12 * 500), 2)
            }
            _ => return None,
        };
        Some(decomposition.owner(row as usize % 90, row as usize / 90 * planes_apart))
    };
    let mut cached = 0;
    for (_, change) in seen {
        if let Change::Write { offset, length } = change {
            let pages = offset / PAGE * PAGE..(offset + length as u64).next_multiple_of(PAGE);
            let mut bytes = pages.clone().step_by(1000).chain([pages.end - 1]);
            assert!(bytes.all(|byte| owner(byte).is_some() && owner(byte) == owner(offset)));
            cached += length;
        }
    }
    assert!(
        cached > 1 << 20,
        "only {cached} bytes went through the cache"
    );
}

fn is_write(change: Change) -> bool {
    matches!(change, Change::Write { .. } | Change::WriteThrough { .. })
}

#[test]
fn after_a_lost_write_one_rank_writes_each_file() {
    let shape = Shape::new(&[17, 13, 11]).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let (folder, mut written) = (scratch.path(), None);
    let right = write_both(folder, shape, 1);
    let lost = once(2, is_write, Some(Arrival(0.0)));
    let seen = watch_with_faults(folder, lost, || {
        written = Some(write_both(folder, shape, 3))
    });
    assert!(written == Some(right));
    let writers = |name: &str| {
        let opening = (name.into(), Change::Open(Access::Existing));
        seen.iter().filter(|&change| *change == opening).count()
    };
    assert_eq!(
        [".state.h5.partial", ".state.vtkhdf.partial"].map(writers),
        [3 + 1, 1]
    );
}

#[test]
fn a_disk_that_loses_every_write_replaces_no_file() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, later) = (
        OutputDir::at(scratch.path()),
        Header {
            step: 41,
            ..header()
        },
    );
    write_on_three(folder.path(), &header());
    folder.write("table.csv", b"old").unwrap();
    let lose = |_: &Path, change| is_write(change).then_some(Some(Arrival(0.5)));
    watch_with_faults(folder.path(), lose, || {
        let mut outcomes = write_on_three(folder.path(), &later);
        outcomes.push(folder.write("table.csv", b"new"));
        for outcome in outcomes {
            assert!(matches!(outcome, Err(Error::Failed(text)) if text.contains("loses data")));
        }
    });
    let kept = inspect_checkpoint(&folder.path().join("state.h5")).unwrap();
    assert_eq!(kept.header.step, 40);
    assert_eq!(fs::read(folder.path().join("table.csv")).unwrap(), b"old");
}

/// Gives a file the checksum that belongs on it in this format.
fn sign(format: FileFormat, path: &Path) {
    let file = Writer::open(path, Access::Existing).unwrap();
    file.write_at(&format.block_of(path).unwrap(), 0).unwrap();
}

/// Checks the kind of error that every reader gives for a checkpoint and a snapshot after `spoil`,
/// and the exit code that the checkpoint's has.
fn assert_refused(
    spoil: impl Fn(&Path, &'static str),
    kind: fn(Error) -> ReadError,
    exit_code: u8,
    words: &str,
) {
    let (scratch, shape) = (
        tempfile::tempdir().unwrap(),
        Shape::new(&[4, 3, 2]).unwrap(),
    );
    write_both(scratch.path(), shape, 1);
    let [checkpoint, snapshot] = ["state.h5", "state.vtkhdf"].map(|name| scratch.path().join(name));
    spoil(&checkpoint, "checkpoint");
    spoil(&snapshot, "snapshot");

    let check = |error: Option<ReadError>, exit_code| {
        let error = error.unwrap();
        let plain = Error::from(error.clone());
        assert_eq!(plain.exit_code(), exit_code, "{error}");
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error, kind(plain));
    };
    for error in World::on_threads(3, |world| read_checkpoint(world, &checkpoint, shape).err()) {
        check(error, exit_code);
    }
    check(inspect_checkpoint(&checkpoint).err(), exit_code);
    check(Snapshot::open(&World::single(), &snapshot).err(), 1);
}

#[test]
fn a_truncated_file_is_damaged() {
    let cut = |path: &Path, _| fs::write(path, &fs::read(path).unwrap()[..900]).unwrap();
    assert_refused(cut, ReadError::Damaged, 1, "is damaged: it is truncated");
}

#[test]
fn a_whole_file_of_a_later_format_is_not_damaged() {
    let raise = |path: &Path, name| sign(FileFormat { name, version: 99 }, path);
    assert_refused(raise, ReadError::LaterVersion, 2, "has format version 99");
}

#[test]
fn a_missing_file_is_unreadable() {
    let remove = |path: &Path, _| fs::remove_file(path).unwrap();
    assert_refused(remove, ReadError::Unreadable, 2, "cannot be read");
}

#[test]
fn another_box_or_too_many_ranks_is_no_fault_of_the_file() {
    let (scratch, shape) = (
        tempfile::tempdir().unwrap(),
        Shape::new(&[4, 3, 2]).unwrap(),
    );
    write_both(scratch.path(), shape, 1);
    for (asked, ranks) in [(Shape::new(&[4, 3, 3]).unwrap(), 2), (shape, 5)] {
        World::on_threads(ranks, |world| {
            let read = read_checkpoint(world, &scratch.path().join("state.h5"), asked);
            assert!(matches!(read, Err(ReadError::Other(Error::Input(_)))));
        });
    }
}

/// A checkpoint that `edit` has changed and that has a new checksum, so that only the checks
/// behind the checksum can find the fault.
fn forged(edit: impl FnOnce(&hdf5::File)) -> Result<Inspection, ReadError> {
    let scratch = tempfile::tempdir().unwrap();
    write_both(scratch.path(), Shape::new(&[4, 3, 2]).unwrap(), 1);
    let path = scratch.path().join("state.h5");
    edit(
        &hdf5::File::with_options()
            .with_fapl(|p| p.file_locking(false))
            .open_rw(&path)
            .unwrap(),
    );
    sign(checkpoint::FORMAT, &path);
    inspect_checkpoint(&path)
}

#[test]
fn a_declared_size_is_not_believed() {
    let fault = forged(|file| {
        file.attr("size")
            .unwrap()
            .write_raw(&[200_000_u64; 3])
            .unwrap()
    });
    assert!(fault.unwrap_err().to_string().contains("too short"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_damage_is_refused(
        damage in prop::collection::btree_map(0..6000_usize, 1..=u8::MAX, 1..6),
        keep in prop::option::weighted(0.2, 0..6000_usize),
    ) {
        let scratch = tempfile::tempdir().unwrap();
        let shape = Shape::new(&[7, 6, 5]).unwrap();
        let [mut bytes, _] = write_both(scratch.path(), shape, 1);
        for (place, bits) in damage {
            bytes[place] ^= bits;
        }
        bytes.truncate(keep.unwrap_or(usize::MAX));
        let path = scratch.path().join("state.h5");
        fs::write(&path, bytes).unwrap();
        prop_assert!(matches!(inspect_checkpoint(&path), Err(ReadError::Damaged(Error::Failed(_)))));
        let read = read_checkpoint(&World::single(), &path, shape);
        prop_assert!(matches!(read, Err(ReadError::Damaged(Error::Failed(_)))));
    }

    #[test]
    fn wrong_contents_under_a_right_checksum_are_refused(
        fault in 0..4,
        place in 0..12_usize,
        bits in 1..u64::MAX,
        text in "[ -~]{0,20}",
    ) {
        let result = forged(|file| match fault {
            0 => {
                let populations = file.dataset("populations").unwrap();
                let mut sites = populations.read_raw::<u64>().unwrap();
                sites[place] ^= (bits >> (4 * place)).max(1);
                populations.write_raw(&sites).unwrap();
            }
            1 => {
                let directors = file.dataset("directors").unwrap();
                let mut components = directors.read_raw::<f32>().unwrap();
                components[place] = f32::from_bits(components[place].to_bits() ^ (bits as u32 | 1));
                directors.write_raw(&components).unwrap();
            }
            2 => file.attr("size").unwrap().write_raw(&[bits >> place, 3, 0]).unwrap(),
            _ => {
                file.delete_attr("model").unwrap();
                h5::set_text(file, "model", &text).unwrap();
            }
        });
        prop_assert!(matches!(result, Err(ReadError::Damaged(Error::Failed(_)))));
    }
}
