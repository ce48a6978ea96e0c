//! Each file in `tests/fixtures/refused` is a bad workflow. Its `# error:` line has the message
//! that it must produce, and a `# set:` line a flag to give with it.

use std::fs;

use crate::support::{AMPHIGAS, Running, Scratch, source};

#[test]
fn each_bad_workflow_gets_its_message() {
    let fixtures: Vec<_> = fs::read_dir(source("tests/fixtures/refused"))
        .unwrap()
        .collect();
    assert!(!fixtures.is_empty());
    for fixture in fixtures {
        let path = fixture.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let stated = |label| text.lines().find_map(|line| line.strip_prefix(label));
        let scratch = Scratch::with_workflow(&text);
        for command in ["check w.yaml", "run w.yaml --out out"] {
            let mut command = scratch.command(AMPHIGAS, command);
            command.args(stated("# set: ").map(|set| format!("--set={set}")));
            let ended = Running::start(&mut command).wait().exits(2);
            let message = ended
                .stderr
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("error: "));
            assert_eq!(
                message,
                Some(stated("# error: ").unwrap()),
                "{}",
                path.display()
            );
            assert_eq!(ended.stdout, "");
        }
        assert_eq!(scratch.list("", ""), ["w.yaml"]);
    }
}

#[test]
fn a_message_shows_the_line() {
    let scratch = Scratch::with_workflow("# déjà vu\r\nmodel: {béta: 1}\r\n");
    let expected = "\
error: w.yaml:2:9: model: unknown key `béta`; did you mean `beta`?
    2 | model: {béta: 1}
      |         ^
";
    assert_eq!(scratch.amphigas("check w.yaml").exits(2).stderr, expected);
}

#[test]
fn what_is_not_a_workflow_is_named() {
    let scratch = Scratch::new();
    scratch.write("state.h5", b"\x89HDF\r\n\x1a\n");
    for (file, cause) in [
        ("absent.yaml", "absent.yaml: cannot read the workflow"),
        (".", "cannot read the workflow"),
        ("state.h5", "an HDF5 file"),
        ("/dev/zero", "at most 1 MiB"),
    ] {
        scratch
            .amphigas(&format!("check {file}"))
            .exits(2)
            .says(cause);
    }
}

#[test]
fn under_mpi_a_refusal_is_printed_once() {
    let scratch = Scratch::with_workflow("sede: 1\n");
    scratch
        .start(2, "run w.yaml --out out")
        .wait()
        .exits(2)
        .says("did you mean `seed`");
    scratch
        .start(2, "run w.yaml --otu out")
        .wait()
        .exits(2)
        .says("unexpected argument");
}
