//! Users' images of rocks, in every form that they share them in.

use std::collections::BTreeMap;

use super::RUN;
use crate::support::{Scratch, source};

/// A scratch folder with the masks of `write_masks.py`, and a workflow that saves its quench.
fn masks() -> Scratch {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [5, 4, 3]}
stages:
  - {name: mix, quench: {water: 0.5, solids: {mask: good-bool.h5, colour: -2}}}
  - {name: saved, checkpoint: {}}",
    );
    scratch
        .python([source("tests/python/write_masks.py")])
        .exits(0);
    scratch
}

const MASK: &str = "--set stages.mix.quench.solids.mask";

#[test]
fn a_mask_gives_one_state_however_it_is_stored() {
    let scratch = masks();
    scratch.amphigas(RUN).exits(0);
    let expected = scratch.inspect("out/saved/checkpoint.h5");
    assert_eq!(expected["solid_sites"], 18);
    let compare = "import h5py; found = h5py.File('out/saved/checkpoint.h5'); \
        mask = h5py.File('good-bool.h5')['solid'][:]; \
        assert (found['solid'][:] == mask).all() and (found['wall_colour'][:] == -2 * mask).all()";
    scratch.python(["-c", compare]).exits(0);

    let mut masks = scratch.list("", "good-");
    assert_eq!(masks.len(), 53);
    masks.push("out/saved/checkpoint.h5".into());
    for (index, mask) in masks.iter().enumerate() {
        let ranks = if cfg!(feature = "mpi")
            && (mask.ends_with("bytes.raw") || mask.ends_with("lzw.tif"))
        {
            3
        } else {
            1
        };
        let job = scratch.start(ranks, &format!("{RUN}{index} {MASK}={mask}"));
        let said = job.wait().exits(0).stderr;
        assert!(!said.contains("the mask "), "{said}");
        let found = scratch.inspect(&format!("out{index}/saved/checkpoint.h5"));
        assert_eq!(found, expected, "{mask}");
    }

    // A mask is known by its content.
    scratch
        .amphigas(&format!("{RUN} {MASK}=good-bytes.raw"))
        .exits(0);
    scratch
        .amphigas(&format!("{RUN} {MASK}=other.raw"))
        .exits(2)
        .says("solids.mask");
}

#[test]
fn the_long_form_picks_labels_and_datasets_and_crops_and_mirrors() {
    let scratch = masks();
    let solids = |size: &str, mask: &str, expected: &str| {
        let stages = format!(
            "[{{name: mix, quench: {{solids: {{mask: {mask}}}, water: 0.5}}}}, {{name: saved, checkpoint: {{}}}}]"
        );
        scratch.write(
            "w.yaml",
            format!("lattice: {{size: [{size}]}}\nstages: {stages}"),
        );
        scratch.amphigas(&format!("{RUN} --fresh")).exits(0);
        let compare = format!(
            "import h5py, numpy as np; rock = np.load('good-bool.npy'); \
             found = h5py.File('out/saved/checkpoint.h5')['solid'][:]; \
             np.testing.assert_array_equal(found.squeeze(), {expected})"
        );
        scratch.python(["-c", &compare]).exits(0);
    };
    solids("5, 4, 3", "{file: minerals.npy, solid: [2, 3]}", "rock");
    solids("5, 4, 3", "{file: good-lzw.tif, solid: 0}", "~rock");
    solids("5, 4, 3", "{file: white-first, solid: 0}", "rock");
    solids("5, 4, 3", "16.raw", "rock");
    solids("5, 4, 3", "32.raw", "rock");
    solids(
        "14, 8, 12",
        "{file: good-fortran.npy, mirror: z, refine: 2, pad: {x: 2}}",
        "np.pad(np.kron([*rock, *rock[::-1]], np.ones((2, 2, 2))), [(0, 0), (0, 0), (2, 2)])",
    );
    solids(
        "15, 12, 9",
        "{file: good-bytes.raw, refine: 3}",
        "np.kron(rock, np.ones((3, 3, 3)))",
    );
    solids("5, 4, 3", "{file: unnamed.h5, dataset: b}", "rock");
    solids(
        "6, 4, 3",
        "{file: 16.raw, size: [5, 4, 3], type: u16, crop: {x: [1, 4]}, mirror: x}",
        "np.concatenate([rock[..., 1:4], rock[..., 3:0:-1]], axis=2)",
    );
    for plane in ["plane.png", "plane.tif", "plane.h5", "plane.npy"] {
        solids("5, 4", plane, "rock[0]");
    }
}

#[test]
fn each_label_has_its_own_colour_and_the_others_that_of_the_solids() {
    let scratch = masks();
    let workflow = scratch.read("w.yaml");
    let mask = "{file: minerals.npy, solid: [2, 3], colour: {3: 0}}";
    scratch.write("w.yaml", workflow.replace("good-bool.h5", mask));
    let run = |flags: &str, of_2: i8, of_3: i8| {
        scratch.amphigas(&format!("{RUN} --fresh {flags}")).exits(0);
        let compare = format!(
            "import h5py, numpy as np; labels = np.load('minerals.npy'); \
             found = h5py.File('out/saved/checkpoint.h5')['wall_colour'][:]; \
             assert (found == {of_2} * (labels == 2) + {of_3} * (labels == 3)).all()"
        );
        scratch.python(["-c", &compare]).exits(0);
        scratch.amphigas("run out/workflow.yaml --out out").exits(0);
    };
    run(&format!("{MASK}.colour.2=5"), 5, 0);
    run("", -2, 0);
    for (flag, fault) in [
        ("colour.2=0", "solids.mask"),
        ("colour.1=1", "add the label 1 to `solid`"),
        ("colour.quartz=1", "give a whole number"),
        ("colour.2=27", "is out of range"),
    ] {
        (scratch.amphigas(&format!("{RUN} {MASK}.{flag}")).exits(2)).says(fault);
    }
}

#[test]
fn check_gives_the_porosity_and_tells_of_a_flow_without_a_path() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [4, 4, 4]}
stages:
  - {name: mix, quench: {water: 0.5, solids: {mask: wall.txt}}}
  - {name: go, run: {steps: 1, force: {x: 0.01}}}",
    );
    scratch.write("wall.txt", "1 1 0 0\n".repeat(16));
    let blocked = scratch
        .amphigas("check w.yaml")
        .exits(0)
        .says("no pore path spans");
    let porosity = blocked
        .stdout
        .lines()
        .find(|line| line.contains("porosity"));
    assert!(
        porosity.is_some_and(|line| line.contains("0.5")),
        "{}",
        blocked.stdout
    );
    let open = scratch
        .amphigas("check w.yaml --set stages.go.run.force.y=0.01 --set stages.go.run.force.x=0")
        .exits(0);
    assert!(!open.stderr.contains("no pore path") && !open.stdout.contains("no pore path"));
}

#[test]
fn a_faulty_mask_is_refused_by_name_before_any_work() {
    let scratch = masks();
    let faults = [
        ("transposed.h5", "but a 5×4×3 lattice needs"),
        ("huge.h5", "has shape (100000, 100000, 100000)"),
        ("grey.h5", "the mask is 7 at x = 4, y = 1, z = 2"),
        ("nan.h5", "the mask is NaN"),
        ("text.h5", "does not hold plain numbers"),
        ("unnamed.h5", "has 2 images, and none is /solid"),
        ("bright.h5", "/wall_colour is 27"),
        (
            "short.raw",
            "has 59 bytes where raw labels of the size [5, 4, 3] have 60",
        ),
        (
            "minerals.npy",
            "Its labels are 0 (70.0%), 2 (15.0%), 3 (15.0%); say which are solid",
        ),
        (
            "huge.npy",
            "declares 1000000000000000 bytes of labels, but holds 0",
        ),
        ("bomb.raw.gz", "unpacks to more bytes"),
        ("full.raw", "every site is solid"),
        ("absent.raw", "there is no file"),
        ("channels.tif", "hyperstack of 2 channels × 3 slices"),
        ("frames.tif", "3 slices × 2 frames, by its OME description"),
        ("four-axes.tif", "hyperstack of 2 pages × 3 pages"),
        ("white-first", "0 is white and 1 is black"),
        ("repainted", "give the index 1 different colours"),
        ("stray", "has \"preview.tif\" among slices"),
        ("rgb.mhd", "has \"3\" channels"),
        ("short-list.mhd", "names 2 files"),
        ("unclear.mhd", "write True or False"),
        ("titled.txt", "its line 2 has words"),
        ("swapped.txt", "has 20 lines of 3 labels"),
        ("paragraphs.txt", "has 4 paragraphs of 3 lines"),
    ];
    for (mask, fault) in faults {
        scratch
            .amphigas(&format!("{RUN} {MASK}={mask}"))
            .exits(2)
            .says(fault);
        assert!(!scratch.path("out/stages.json").exists());
    }
    let buried = "lattice: {size: [5, 4, 3]}\nstages: [{name: mix, quench: {file: buried.h5}}]";
    scratch.write("w.yaml", buried);
    (scratch.amphigas(RUN).exits(2)).says("has particles on the solid site at x = 0, y = 0, z = 0");
}

#[test]
fn check_says_how_it_has_read_a_mask_and_what_it_doubts() {
    let scratch = masks();
    let check = |mask: &str| {
        scratch
            .amphigas(&format!("check w.yaml {MASK}={mask}"))
            .exits(0)
    };
    for (mask, doubt) in [
        ("16.raw", "taken to have 16 bits"),
        ("deep.tif", "has voxels of 1 × 1 × 5 um"),
        ("thin.tif", "has voxels of 2 × 2 × 0.002 µm"),
        ("oblong.tif", "has voxels of 1 × 0.5 by"),
        ("spaced.h5", "has voxels of 1 × 1 × 3 µm"),
        ("long.mhd", "has voxels of 1 × 1 × 5 by its ElementSpacing"),
        ("turned.mhd", "turns its axes"),
        ("tail.mhd", "takes only the last 60 bytes"),
        ("transparent.tif", "has transparent pixels"),
        ("gap", "lacks a slice between \"s2.tif\" and \"s4.tif\""),
        ("twice", "has the same slice twice"),
        ("two-numbers", "their order is a guess"),
        ("wrapped.txt", "has 6 lines of 10 labels"),
    ] {
        check(mask).says(doubt);
    }
    for (mask, reading) in [
        (
            "good-msb.mhd",
            "a MetaImage of 5×4×3 voxels, big-endian u16",
        ),
        ("good-signed-slices", "from \"z-1.tif\" to \"z1.tif\""),
        ("good-thumbnails.tif", "thumbnails left out"),
        ("good-group.h5", "the dataset /scan/image"),
    ] {
        let outline = check(mask).stdout;
        assert!(outline.contains(reading), "{outline}");
    }
}

/// `golden/masks-1` has two cases that the first readers began, of a workflow whose masks they nearly
/// all misread, and the digests with which that release ended every case.
#[test]
fn a_run_that_the_first_readers_began_ends_as_they_would_have_ended_it() {
    let scratch = masks();
    scratch.copy(&source("golden/masks-1"), "old");
    scratch.write("w.yaml", scratch.read("old/w.yaml"));
    scratch.amphigas(RUN).exits(2);
    let ended = scratch.amphigas("run w.yaml --out old/out").exits(0);
    let digests: BTreeMap<String, String> =
        serde_json::from_str(&scratch.read("old/digests.json")).unwrap();
    assert_eq!(
        ended.stderr.matches("now reads differently").count(),
        digests.len() - 1
    );
    ended.says("in which 0 is white and 1 is black");
    for (case, digest) in digests {
        let found = scratch.inspect(&format!("old/out/{case}/go/checkpoint-00000004.h5"));
        assert_eq!(found["digest"], digest, "{case}");
    }
}

#[test]
fn a_large_mask_is_read_through_again_only_if_it_has_changed() {
    let stage = "{name: mix, quench: {water: 0, solids: {mask: rock.raw}}}";
    let scratch = Scratch::with_workflow(&format!(
        "{{lattice: {{size: [4096, 4096]}}, stages: [{stage}]}}"
    ));
    let mut rock = vec![0_u8; 1 << 24];
    rock[0] = 1;
    scratch.write("rock.raw", &rock);
    scratch.amphigas(RUN).exits(0);
    // A job that trusts a wrong memory of the file has not read the file.
    let memory = scratch.read("out/.amphigas-inputs");
    scratch.write(
        "out/.amphigas-inputs",
        memory.replace("a mask with", "a planted mask with"),
    );
    scratch.assert_refused(RUN, "a planted mask");
    scratch.write("rock.raw", &rock);
    scratch.amphigas(RUN).exits(0);
}
