//! Cropping and mirroring against their definitions, and damaged files of every format.

use std::io::{Cursor, Write};

use approx::assert_relative_eq;
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tiff::encoder::compression::{CompressionAlgorithm, Lzw};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use super::*;
use crate::initial::{Axis, Crop};

const SIZE: [usize; 3] = [7, 6, 5];

fn label([x, y, z]: [usize; 3]) -> u8 {
    u8::from((x * x + 3 * y + 5 * z * y + z) % 4 == 0)
}

fn labels(size: [usize; 3], order: [usize; 3]) -> Vec<u8> {
    let [a, b, c] = order.map(|axis| size[axis]);
    let voxel = |n: usize| {
        let mut at = [0; 3];
        (at[order[0]], at[order[1]], at[order[2]]) = (n % a, n / a % b, n / a / b);
        label(at)
    };
    (0..a * b * c).map(voxel).collect()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn npy(shape: &str, fortran_order: &str, labels: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '|u1', 'fortran_order': {fortran_order}, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        labels,
    ]
    .concat()
}

/// The same image in each format that is one file, with that file's name.
fn files() -> Vec<(&'static str, Vec<u8>)> {
    let raw = labels(SIZE, [0, 1, 2]);
    let mut stack = Cursor::new(Vec::new());
    let mut tiff = TiffEncoder::new(&mut stack)
        .unwrap()
        .with_compression(tiff::encoder::Compression::Lzw);
    for page in raw.chunks(42) {
        tiff.write_image::<colortype::Gray8>(7, 6, page).unwrap();
    }
    let header = "DimSize = 7 6 5\nElementType = MET_UCHAR\nCompressedData = True\nElementDataFile = LOCAL\n";
    let mut meta = ZlibEncoder::new(header.as_bytes().to_vec(), Compression::fast());
    meta.write_all(&raw).unwrap();
    let text =
        |gap: &str| String::from_iter(raw.iter().map(|label| format!("{label}{gap}"))).into_bytes();
    vec![
        ("rock.raw.gz", gzipped(&raw)),
        ("rock.npy", npy("(5, 6, 7)", "False", &raw)),
        (
            "fortran.npy",
            npy("(1, 5, 6, 7)", "True", &labels(SIZE, [2, 1, 0])),
        ),
        ("rock.tif", stack.into_inner()),
        ("rock.mha", meta.finish().unwrap()),
        ("rock.txt", text(".0, ")),
        (
            "quoted.csv",
            [b"\"", &text("\",\"")[..4 * raw.len() - 2]].concat(),
        ),
        ("digits.txt.gz", gzipped(&text(""))),
        ("rock.raw", raw),
    ]
}

fn png() -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 7, 6).write_header().unwrap();
    writer
        .write_image_data(&labels([7, 6, 1], [0, 1, 2]))
        .unwrap();
    writer.finish().unwrap();
    file
}

fn with_file<T>(name: &str, bytes: &[u8], work: impl FnOnce(Mask) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    work(Mask::new(folder.path().join(name)))
}

#[test]
fn every_format_is_cropped_mirrored_and_shared_alike() {
    let shape = Shape::new(&[6, 6, 8]).unwrap();
    let (xs, zs) = ([2, 3, 4, 4, 3, 2], [1, 2, 3, 4, 4, 3, 2, 1]);
    for (name, bytes) in files() {
        with_file(name, &bytes, |mut mask| {
            mask.crop = Some(Crop {
                x: Some([2, 5]),
                y: None,
                z: Some([1, 5]),
            });
            (mask.size, mask.mirror) = (SIZE.to_vec(), vec![Axis::X, Axis::Z]);
            World::on_threads(6, |world| {
                let region = Decomposition::new(shape, 6).unwrap().region(world.rank());
                let rows = (0..region.rows()).map(|row| region.coordinates(row));
                let expected = rows.flat_map(|(y, z)| xs.map(|x| label([x, y, zs[z]]) == 1));
                let media = read_mask(world, &mask, shape, 0).unwrap();
                assert!(
                    media.iter().map(|medium| medium.is_solid()).eq(expected),
                    "{name}"
                );
            });
        });
    }
}

/// A disc's second moments on the triangular lattice, where site (x, y) lies at (x + y/2, y √3/2).
#[test]
fn a_resampled_disc_stays_round_and_keeps_its_place_and_its_area() {
    let is_in_disc = |n: usize| (n % 60).abs_diff(40).pow(2) + (n / 60).abs_diff(20).pow(2) < 225;
    let pixels = Vec::from_iter((0..60 * 45).map(|n| u8::from(is_in_disc(n))));
    let area = pixels.iter().map(|&pixel| f64::from(pixel)).sum::<f64>();
    for refine in [1, 3] {
        let (shape, spacing) = (
            Shape::new(&[60 * refine, 52 * refine]).unwrap(),
            1.0 / refine as f64,
        );
        let media = with_file("disc.raw", &pixels, |mut mask| {
            mask.refine = Some(refine);
            assert!(inspect_mask(&mask, shape).is_err());
            mask.resample = Some(true);
            assert!(inspect_mask(&mask, shape).unwrap().doubts.is_empty());
            World::on_threads(3, |world| read_mask(world, &mask, shape, 0).unwrap()).concat()
        });
        let offset = |n: usize| {
            let [x, y] = [n % (60 * refine), n / (60 * refine)].map(|at| at as f64);
            let [x, y] = [x + y / 2.0 + 0.5, (y + 0.5) * 0.75_f64.sqrt()].map(|at| at * spacing);
            [x % 60.0 - 40.5, y - 20.5]
        };
        let sites = Vec::from_iter(
            (0..media.len())
                .filter(|&n| media[n].is_solid())
                .map(offset),
        );
        let mean =
            |of: fn(&[f64; 2]) -> f64| sites.iter().map(of).sum::<f64>() / sites.len() as f64;
        let covered = sites.len() as f64 * 0.75_f64.sqrt() * spacing * spacing;
        assert_relative_eq!(covered, area, max_relative = 0.02);
        assert!(mean(|at| at[0]).hypot(mean(|at| at[1])) < 0.5);
        let moment = area / (4.0 * std::f64::consts::PI);
        assert_relative_eq!(mean(|at| at[0] * at[0]), moment, max_relative = 0.03);
        assert_relative_eq!(mean(|at| at[1] * at[1]), moment, max_relative = 0.03);
        assert!(mean(|at| at[0] * at[1]).abs() < 0.03 * moment);
    }
}

#[test]
fn a_picture_on_the_rhombus_is_doubted_until_resample_says_what_is_meant() {
    let shape = Shape::new(&SIZE[..2]).unwrap();
    with_file("rock.png", &png(), |mut mask| {
        assert!(inspect_mask(&mask, shape).unwrap().doubts[0].contains("is sheared"));
        mask.resample = Some(false);
        assert!(inspect_mask(&mask, shape).unwrap().doubts.is_empty());
        (mask.resample, mask.mirror) = (Some(true), vec![Axis::Y]);
        let doubts = |ny| {
            inspect_mask(&mask, Shape::new(&[7, ny]).unwrap())
                .unwrap()
                .doubts
        };
        // Its 14 rows lean by exactly the side.
        assert!(doubts(14).is_empty());
        mask.crop = Some(Crop {
            y: Some([0, 5]),
            ..Crop::default()
        });
        let doubts = inspect_mask(&mask, Shape::new(&[7, 12]).unwrap())
            .unwrap()
            .doubts;
        assert!(doubts[0].contains("meets its first 6 sites along"));
    });
}

/// A TIFF of one page in LZW tiles of 64×64 pixels, which the encoder cannot write by itself.
fn tiled(side: usize, pixel: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut tiff = TiffEncoder::new(&mut file).unwrap();
    let mut page = tiff.image_directory().unwrap();
    let (across, mut offsets, mut lengths) = (side.div_ceil(64), Vec::new(), Vec::new());
    for tile in 0..across * across {
        let at = |n: usize| (tile % across * 64 + n % 64, tile / across * 64 + n / 64);
        let values = (0..64 * 64)
            .map(at)
            .map(|(x, y)| pixel(x, y) * u8::from(x.max(y) < side));
        let mut packed = Vec::new();
        Lzw.write_to(&mut packed, &Vec::from_iter(values)).unwrap();
        offsets.push(page.write_data(&packed[..]).unwrap() as u32);
        lengths.push(packed.len() as u32);
    }
    for (tag, value) in [
        (Tag::ImageWidth, side as u16),
        (Tag::ImageLength, side as u16),
        (Tag::BitsPerSample, 8),
        (Tag::Compression, 5),
        (Tag::PhotometricInterpretation, 1),
        (Tag::TileWidth, 64),
        (Tag::TileLength, 64),
    ] {
        page.write_tag(tag, value).unwrap();
    }
    page.write_tag(Tag::TileOffsets, &offsets[..]).unwrap();
    page.write_tag(Tag::TileByteCounts, &lengths[..]).unwrap();
    page.finish().unwrap();
    file.into_inner()
}

#[test]
fn lzw_tiles_are_read_to_their_ends() {
    let shape = Shape::new(&[100, 100]).unwrap();
    for phase in (0..16).map(f64::from) {
        let is_solid = |x, y| (x as f64 / 7.0 + phase).sin() + (y as f64 / 5.0 - phase).cos() > 0.0;
        let file = tiled(100, |x, y| 255 * u8::from(is_solid(x, y)));
        let media = with_file("rock.tif", &file, |mask| {
            read_mask(&World::single(), &mask, shape, 0)
        });
        let expected = (0..100 * 100).map(|n: usize| is_solid(n % 100, n / 100));
        assert!(
            media
                .unwrap()
                .into_iter()
                .map(Medium::is_solid)
                .eq(expected)
        );
    }
}

#[test]
fn a_survey_names_the_reader_by_the_content() {
    let reader = |mask: &Mask, sides: &[usize]| {
        let survey = inspect_mask(mask, Shape::new(sides).unwrap()).unwrap();
        survey.reader.name
    };
    let names = files()
        .into_iter()
        .map(|(name, bytes)| with_file(name, &bytes, |mask| reader(&mask, &SIZE)));
    assert_eq!(
        Vec::from_iter(names).join(" "),
        "raw npy npy tiff metaimage text text text raw"
    );
    with_file("misnamed.tif", &png(), |mask| {
        assert_eq!(reader(&mask, &SIZE[..2]), "png");
        let folder = Mask::new(mask.file.parent().unwrap());
        assert_eq!(reader(&folder, &SIZE[..2]), "slices");
    });
    with_file("rock", b"", |mask| {
        let file = hdf5::File::with_options()
            .with_fapl(|p| p.file_locking(false))
            .create(&mask.file)
            .unwrap();
        let dataset = |name| crate::storage::h5::dataset::<u8>(&file, name, &[5, 6, 7]).unwrap();
        dataset("solid")
            .write_raw(&labels(SIZE, [0, 1, 2]))
            .unwrap();
        dataset("populations");
        file.close().unwrap();
        assert_eq!(reader(&mask, &SIZE), "hdf5");
        let state = crate::storage::inspect_state_file(&mask.file, Shape::new(&SIZE).unwrap());
        assert_eq!(state.unwrap().reader.name, "state");
    });
}

#[test]
fn rank_0_reads_for_a_rank_that_cannot_see_the_file() {
    let shape = Shape::new(&SIZE).unwrap();
    with_file("rock.raw", &labels(SIZE, [0, 1, 2]), |mask| {
        let read = |elsewhere: &Mask| {
            let own = |world: &World| if world.rank() == 2 { elsewhere } else { &mask };
            World::on_threads(3, |world| read_mask(world, own(world), shape, 1).unwrap())
        };
        assert_eq!(read(&Mask::new("/nowhere")), read(&mask));
    });
}

#[test]
fn a_file_that_declares_more_than_it_holds_or_unpacks_beyond_the_box_is_refused() {
    let shape = Shape::new(&SIZE).unwrap();
    let huge = "DimSize = 200000 200000 200000\nElementType = MET_UINT\nElementDataFile = LOCAL\n";
    for (name, bytes, fault) in [
        (
            "huge.npy",
            npy("(200000, 200000, 200000)", "False", &[0; 9]),
            "but holds 9",
        ),
        ("huge.mha", huge.into(), "but holds 0"),
        ("bomb.raw.gz", gzipped(&[0; 1 << 20]), "unpacks to more"),
        ("bomb.txt.gz", gzipped(&[b' '; 1 << 20]), "but it has more"),
        (
            "bomb.npy.gz",
            gzipped(&npy("(5, 6, 7)", "False", &[0; 1 << 20])),
            "but holds more",
        ),
    ] {
        let error = with_file(name, &bytes, |mask| inspect_mask(&mask, shape).unwrap_err());
        assert!(error.to_string().contains(fault), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_read_or_refused_by_name(
        format in 0..=files().len(),
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..5),
        length in prop::option::weighted(0.2, any::<prop::sample::Index>()),
    ) {
        let (name, mut bytes) = files().get(format).cloned().unwrap_or_else(|| ("rock.png", png()));
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(length.map_or(bytes.len(), |length| length.index(bytes.len())));
        let shape = Shape::new(&SIZE[..if name == "rock.png" { 2 } else { 3 }]).unwrap();
        match with_file(name, &bytes, |mask| inspect_mask(&mask, shape)) {
            Ok(survey) => prop_assert!(survey.rock.solid_sites < shape.sites()),
            Err(error) => prop_assert!(error.exit_code() == 2 && error.to_string().contains(name)),
        }
    }
}
