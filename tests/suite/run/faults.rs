//! Damaged files, full disks, and other people in the folder.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use super::{ALONE_AND_UNDER_MPI, RUN, endless, signal, small, workflow};
use crate::support::{AMPHIGAS, Running, Scratch};

const LONGER: &str = "--set stages.go.run.steps=45";

fn truncate(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len() / 2);
}

#[expect(clippy::ptr_arg, reason = "it shares a type with `truncate`")]
fn flip_a_bit(bytes: &mut Vec<u8>) {
    *bytes.last_mut().unwrap() ^= 1;
}

/// A finished [`small`] run in `out`, and an undisturbed longer one in `whole`.
fn finished_and_longer() -> Scratch {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch
        .amphigas(&format!("run w.yaml --out whole {LONGER}"))
        .exits(0);
    scratch
}

#[test]
fn resuming_falls_back_from_a_damaged_checkpoint() {
    for (&ranks, damage) in ALONE_AND_UNDER_MPI
        .iter()
        .cycle()
        .zip([truncate, flip_a_bit])
    {
        let scratch = finished_and_longer();
        scratch.damage("out/go/checkpoint-00000030.h5", damage);
        scratch
            .amphigas("inspect out/go/checkpoint-00000030.h5")
            .exits(2)
            .says("is damaged");
        let ended = scratch
            .start(ranks, &format!("{RUN} {LONGER}"))
            .wait()
            .exits(0);
        ended
            .says("checkpoint-00000030.h5 is damaged")
            .says("resuming from the checkpoint at step 20");
        scratch.assert_same_results("out", "whole");
    }
}

#[test]
fn without_a_sound_checkpoint_the_stage_starts_again() {
    let scratch = finished_and_longer();
    scratch.damage("out/go/checkpoint-00000030.h5", Vec::clear);
    scratch.damage("out/go/checkpoint-00000020.h5", flip_a_bit);
    scratch
        .amphigas(&format!("{RUN} {LONGER}"))
        .exits(0)
        .says("checkpoint-00000020.h5 is damaged");
    scratch.assert_same_results("out", "whole");
}

#[test]
fn a_restart_from_a_damaged_checkpoint_fails() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch.damage("out/saved/checkpoint.h5", flip_a_bit);
    scratch.write(
        "w.yaml",
        scratch.read("w.yaml") + "  - {name: again, restart: {from: saved}}\n",
    );
    scratch
        .amphigas(RUN)
        .exits(1)
        .says("saved/checkpoint.h5 is damaged");
    assert_eq!(
        scratch.amphigas("status out --json").json()["state"],
        "failed"
    );

    scratch.write(
        "file.yaml",
        workflow(
            "6, 5, 4",
            &["again, restart: {from: out/saved/checkpoint.h5}"],
        ),
    );
    scratch
        .amphigas("run file.yaml --out other")
        .exits(2)
        .says("is damaged");
    assert!(!scratch.path("other").exists());

    fs::remove_file(scratch.path("out/saved/checkpoint.h5")).unwrap();
    scratch.amphigas(RUN).exits(0);
    scratch
        .amphigas("run file.yaml --out other --set lattice.size=[6,5,5]")
        .exits(2)
        .says("holds a 6×5×4 lattice");
}

#[test]
fn edited_and_foreign_files_are_named() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    let edits = "import h5py\n\
        with h5py.File('out/go/checkpoint-00000020.h5', 'r+') as f: f.attrs['seed'] = 8\n\
        with h5py.File('out/saved/checkpoint.h5', 'r+') as f: f.attrs['format_version'] = 99";
    scratch.python(["-c", edits]).exits(0);
    for (file, cause) in [
        ("out/go/checkpoint-00000020.h5", "fails its checksum"),
        (
            "out/saved/checkpoint.h5",
            "format version 99, newer than the version 3",
        ),
        ("out/go/step-00000000.vtkhdf", "is no amphigas checkpoint"),
        ("w.yaml", "is no amphigas checkpoint"),
        ("out", "not a regular file"),
        ("/dev/zero", "not a regular file"),
        ("missing.h5", "No such file"),
    ] {
        scratch
            .amphigas(&format!("inspect {file}"))
            .exits(2)
            .says(cause);
    }
    scratch
        .amphigas("status out/go")
        .exits(2)
        .says("holds no run");
}

#[test]
fn a_lost_table_or_record_is_never_papered_over() {
    for (file, cause) in [
        ("go/observables.csv", "is missing or has been edited"),
        ("stages.json", "cannot read out/stages.json"),
        ("run.json", "cannot read out/run.json"),
    ] {
        let scratch = small();
        scratch.amphigas(RUN).exits(0);
        scratch.damage(&format!("out/{file}"), truncate);
        scratch
            .amphigas(&format!("{RUN} {LONGER}"))
            .exits(2)
            .says(cause);
        scratch.inspect("out/go/checkpoint-00000030.h5");
        fs::remove_file(scratch.path(&format!("out/{file}"))).unwrap();
        scratch.amphigas(&format!("{RUN} {LONGER}")).exits(2);
        scratch.inspect("out/go/checkpoint-00000030.h5");
        scratch.amphigas(&format!("{RUN} --fresh")).exits(0);
    }
}

#[test]
fn a_full_disk_ends_the_run_and_keeps_the_last_checkpoint() {
    for &ranks in ALONE_AND_UNDER_MPI {
        let scratch = finished_and_longer();
        symlink(
            "/dev/full",
            scratch.path("out/go/.checkpoint-00000040.h5.partial"),
        )
        .unwrap();
        let ended = scratch
            .start(ranks, &format!("{RUN} {LONGER}"))
            .wait()
            .exits(1);
        ended.says("cannot write out/go/checkpoint-00000040.h5: No space left on device");
        scratch.inspect("out/go/checkpoint-00000030.h5");
        scratch
            .amphigas(&format!("{RUN} {LONGER}"))
            .exits(0)
            .says("at step 30");
        scratch.assert_same_results("out", "whole");
    }
}

#[test]
fn a_write_that_fails_part_way_leaves_no_file() {
    let go = "go, run: {steps: 1, snapshot_every: never}";
    let scratch = Scratch::with_workflow(&workflow("32, 32, 8", &[go]));
    scratch.amphigas(RUN).exits(0);
    let blocks = fs::metadata(scratch.path("out/go/checkpoint-00000001.h5"))
        .unwrap()
        .len()
        / 512;
    for limit in [12, 40, blocks / 2, blocks - 1] {
        let mut limited = scratch.command("sh", "-c");
        limited.arg(format!(
            "ulimit -f {limit}; exec \"$0\" {RUN} --set stages.go.run.steps=2"
        ));
        let ended = Running::start(limited.arg(AMPHIGAS)).wait().exits(1);
        ended.says("cannot write out/go/checkpoint-00000002.h5: File too large");
        assert_eq!(
            scratch.list("out/go", ""),
            [
                ".amphigas-files",
                "checkpoint-00000001.h5",
                "digests.csv",
                "observables.csv"
            ]
        );
    }
    scratch.inspect("out/go/checkpoint-00000001.h5");
}

#[test]
fn an_unwritable_folder_ends_the_run_with_the_cause() {
    let scratch = small();
    let permit =
        |name, mode| fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
    // Root may write anywhere, so it runs the program as nobody, from a place that nobody can read.
    let is_root = fs::metadata(scratch.path("")).unwrap().uid() == 0;
    Running::start(scratch.command("cp", "").args([AMPHIGAS, "amphigas"]))
        .wait()
        .exits(0);
    let run = |arguments: &str| {
        let mut command = scratch.command(scratch.path("amphigas"), arguments);
        Running::start(if is_root {
            command.uid(65534)
        } else {
            &mut command
        })
        .wait()
    };
    permit("", 0o555);
    run(RUN)
        .exits(1)
        .says("cannot write out: Permission denied");
    permit("", 0o777);
    run(RUN).exits(0);
    permit("out/go", 0o555);
    run(&format!("{RUN} {LONGER}"))
        .exits(1)
        .says("Permission denied");
    scratch.inspect("out/go/checkpoint-00000030.h5");
    permit("out/go", 0o755);
    run(&format!("{RUN} {LONGER}")).exits(0).says("at step 30");
}

#[test]
fn two_jobs_cannot_share_a_folder_and_a_killed_one_leaves_no_lock() {
    let scratch = endless();
    let job = scratch.start_endless(1);
    assert!(
        scratch
            .amphigas("status out")
            .exits(0)
            .stdout
            .starts_with("running")
    );
    signal("STOP", &[job.id()]);
    scratch
        .amphigas(&format!("{RUN} --fresh"))
        .exits(2)
        .says("another job is running in out");
    signal("KILL", &[job.id()]);
    job.wait();
    assert!(
        scratch
            .amphigas("status out")
            .exits(0)
            .stdout
            .starts_with("interrupted")
    );
    scratch
        .amphigas(&format!("{RUN} --set stages.go.run.steps=3"))
        .exits(0);
}

#[test]
fn a_job_whose_folder_was_replaced_writes_nothing_into_the_new_one() {
    for &ranks in ALONE_AND_UNDER_MPI {
        let go = "go, run: {steps: 1e9, snapshot_every: never}";
        let scratch = Scratch::with_workflow(&workflow("8, 6", &[go]));
        let job = scratch.start_endless(ranks);
        let processes = match ranks {
            1 => vec![job.id()],
            _ => super::ranks_of(job.id()),
        };
        signal("STOP", &processes);
        scratch.rename("out", "moved");
        scratch
            .amphigas(&format!("{RUN} --set stages.go.run.steps=3"))
            .exits(0);
        let before = scratch.files("out");
        signal("USR1", &processes);
        signal("CONT", &processes);
        job.wait().exits(1).says("removed, moved or taken over");
        assert!(scratch.files("out") == before);
    }
}

#[test]
fn files_held_open_in_h5py_do_not_disturb_a_run() {
    let scratch = finished_and_longer();
    let script = "import glob, subprocess, sys, fcntl, h5py\n\
        names = glob.glob('out/*/*.h5') + glob.glob('out/*/*hdf')\n\
        files = [h5py.File(name, 'r') for name in names]\n\
        saved = h5py.File('out/saved/checkpoint.h5', 'r')\n\
        before = saved['populations'][...]\n\
        for f in files: fcntl.flock(f.id.get_vfd_handle(), fcntl.LOCK_EX | fcntl.LOCK_NB)\n\
        subprocess.run(sys.argv[1:], check=True)\n\
        assert len(files) == 9 and (saved['populations'][...] == before).all()";
    let arguments = format!("{RUN} {LONGER}");
    scratch
        .python(
            ["-c", script, AMPHIGAS]
                .into_iter()
                .chain(arguments.split(' ')),
        )
        .exits(0);
    scratch.assert_same_results("out", "whole");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_a_launcher() {
    let scratch = small();
    scratch
        .start(3, RUN)
        .wait()
        .exits(2)
        .says("built without MPI");
    assert!(!scratch.path("out").exists());
}
