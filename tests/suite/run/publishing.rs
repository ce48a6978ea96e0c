//! `amphigas bundle` and `amphigas export`.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::verifying::rocks;
use crate::support::{Running, Scratch, source};

fn unzipped(scratch: &Scratch, name: &str) -> Vec<(String, Vec<u8>)> {
    let mut zip = ZipArchive::new(std::fs::File::open(scratch.path(name)).unwrap()).unwrap();
    let count = zip.len();
    let file = |index| {
        let (mut file, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        (file.name().unwrap().into_owned(), bytes)
    };
    (0..count).map(file).collect()
}

fn zipped(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_bundle_has_no_path_of_its_author_and_repeats_the_run_without_them() {
    let scratch = rocks();
    scratch
        .amphigas("bundle author/out --out small.zip")
        .exits(0);
    scratch
        .amphigas("bundle author/out --out large.zip --large")
        .exits(0);
    scratch.damage("author/thin.raw", |bytes| bytes[255] = 1);
    scratch
        .amphigas("bundle author/out --out bad.zip")
        .exits(1)
        .says("thin.raw: it has changed");
    std::fs::remove_dir_all(scratch.path("author")).unwrap();

    for (name, bytes) in unzipped(&scratch, "large.zip") {
        assert!(
            !String::from_utf8_lossy(&bytes).contains("/author"),
            "{name}"
        );
    }
    assert!(
        unzipped(&scratch, "small.zip")
            .iter()
            .all(|(name, _)| !name.ends_with("hdf") && !name.ends_with(".h5"))
    );
    assert!(
        scratch
            .amphigas("verify small.zip --rerun")
            .exits(0)
            .stdout
            .contains("leaves out: 12.")
    );
    for (name, bytes) in unzipped(&scratch, "small.zip") {
        std::fs::create_dir_all(scratch.path("reader").join(&name).parent().unwrap()).unwrap();
        scratch.write(&format!("reader/{name}"), bytes);
    }
    scratch
        .amphigas("run reader/workflow.yaml --out reader")
        .exits(0);
    scratch.amphigas("verify reader").exits(0);
    scratch.amphigas("verify large.zip --span").exits(0);
    scratch
        .amphigas("verify small.zip --span")
        .exits(2)
        .says("keeps a checkpoint");
}

/// Never regenerate `golden/bundle-1.zip`: a new format gets a file beside it.
#[test]
fn a_stored_bundle_is_verified() {
    let scratch = Scratch::new();
    scratch.write(
        "b.zip",
        std::fs::read(source("golden/bundle-1.zip")).unwrap(),
    );
    assert!(
        scratch
            .amphigas("verify b.zip --rerun")
            .exits(0)
            .stdout
            .contains("same digests: 3.")
    );
}

#[test]
fn a_bundle_that_is_damaged_or_would_unpack_too_far_is_refused() {
    let scratch = rocks();
    scratch
        .amphigas("bundle author/out --out sound.zip")
        .exits(0);
    let (files, whole) = (
        unzipped(&scratch, "sound.zip"),
        std::fs::read(scratch.path("sound.zip")).unwrap(),
    );
    let with = |name: &str, bytes: Vec<u8>| {
        let others = files.iter().filter(|own| own.0 != name).cloned();
        zipped(&Vec::from_iter(others.chain([(name.to_owned(), bytes)])))
    };
    // This one's headers state the size that the rock should have.
    let mut liar = with("inputs/1/thin.raw", vec![0; 7_654_321]);
    while let Some(place) = liar
        .windows(4)
        .position(|own| own == 7_654_321_u32.to_le_bytes())
    {
        liar[place..place + 4].copy_from_slice(&256_u32.to_le_bytes());
    }
    for (zip, words) in [
        (whole[..whole.len() / 2].to_vec(), "is damaged"),
        (with("../escaped", vec![1]), "outside the bundle's folder"),
        (with("extra", vec![1]), "is not among the files"),
        (
            with("inputs/1/thin.raw", vec![0; 1 << 22]),
            "where the bundle states 256",
        ),
        (liar, "thin.raw"),
    ] {
        scratch.write("bad.zip", zip);
        scratch
            .amphigas("verify bad.zip --scratch .")
            .exits(2)
            .says(words);
        assert_eq!(scratch.list("", ""), ["author", "bad.zip", "sound.zip"]);
    }
    scratch.write("bad.zip", with("inputs/1/thin.raw", vec![0; 256]));
    assert!(
        scratch
            .amphigas("verify bad.zip")
            .exits(1)
            .stdout
            .starts_with("inputs/1/thin.raw: it has changed")
    );
}

#[test]
fn a_plot_becomes_a_pdf_of_a_columns_width_and_pictures_a_movie() {
    let scratch = rocks();
    let tool = |program, arguments| {
        Running::start(&mut scratch.command(program, arguments))
            .wait()
            .exits(0)
            .stdout
    };
    let export = |arguments: &str| scratch.amphigas(&format!("export author/out/{arguments}"));
    export("summary/go/mean_k_colour.svg --out plain.pdf").exits(0);
    export("summary/go/mean_k_colour --out own.pdf --x-scale log --x-limits 4:40 --y-label k --rename file=thin.raw A").exits(0);
    export("file=thin.raw/go/mean_k_colour --out wide.pdf --width 180").exits(0);
    for (file, millimetres) in [("own.pdf", 86.0), ("wide.pdf", 180.0)] {
        let facts = tool("pdfinfo", file);
        let points: f64 = facts
            .split("Page size:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(
            (points / 72.0 * 25.4 - millimetres).abs() < 0.01 && facts.contains(amphigas::PROGRAM),
            "{facts}"
        );
    }
    let bytes = |name| std::fs::read(scratch.path(name)).unwrap();
    assert!(bytes("plain.pdf") != bytes("own.pdf"));

    for movie in ["-a:b.gif", "-a:b.mp4"] {
        export(&format!("file=thin.raw/look/slice --out={movie} --rate 4")).exits(0);
        let arguments = format!(
            "-v error -count_frames -show_entries stream=nb_read_frames,r_frame_rate -of csv file:{movie}"
        );
        let found = Running::start(&mut scratch.command("ffprobe", &arguments))
            .wait()
            .exits(0)
            .stdout;
        assert_eq!(found.trim(), "stream,4/1,3");
    }
    for (arguments, words) in [
        (
            "summary/go/mean_k_color --out x.pdf",
            "did you mean `mean_k_colour`",
        ),
        (
            "summary/go/mean_k_colour --out x.pdf --x-scale log --x-limits 0:5",
            "limits above 0",
        ),
        (
            "summary/go/mean_k_colour --out x.pdf --y-limits 2:1",
            "the lower first",
        ),
        (
            "summary/go/mean_k_colour --out x.pdf --x-label 漢",
            "has no '漢'",
        ),
        ("summary/go/mean_k_colour --out x.gif", "has no picture"),
        (
            "file=thin.raw/look/slice --out x.gif --width 100",
            "takes no width",
        ),
        ("file=thin.raw/look/slice --out x.avi", ".gif or .mp4"),
    ] {
        export(arguments).exits(2).says(words);
    }
    assert!(scratch.list("", "x.").is_empty());
    scratch.damage("author/out/summary/go/mean_k_colour.svg", |bytes| {
        bytes.push(b'\n')
    });
    export("summary/go/mean_k_colour --out x.pdf")
        .exits(0)
        .says("has been changed");
}
