//! Results that an older revision of an analysis or of a reader has made. The tests make them older
//! by editing the record.

use super::{RUN, workflow};
use crate::support::Scratch;

impl Scratch {
    fn make_older(&self, method: &str) {
        let record = self.read("out/stages.json");
        let entry = |revision: u32| format!("\"{method}\": {revision}");
        let older = (1..10).fold(record.clone(), |text, own| {
            text.replace(&entry(own), &entry(0))
        });
        assert_ne!(older, record);
        self.write("out/stages.json", older);
    }
}

#[test]
fn an_older_result_is_made_again_if_its_inputs_remain_and_else_stands() {
    let stages = ["go, run: {steps: 2}", "look, analysis: {interface: {}}"];
    let scratch = Scratch::with_workflow(&workflow("6, 5", &stages));
    scratch.amphigas(RUN).exits(0);
    let (table, right) = (
        "out/look/interface.csv",
        scratch.read("out/look/interface.csv"),
    );
    let wrong = right.replace("\n2,", "\n7,");
    assert_ne!(wrong, right);

    scratch.write(table, &wrong);
    scratch.make_older("interface");
    scratch.amphigas(RUN).exits(0).says("look: analysis done");
    assert_eq!(scratch.read(table), right);
    assert!(!scratch.amphigas(RUN).exits(0).stderr.contains("look:"));

    scratch.write(table, &wrong);
    scratch.make_older("interface");
    scratch.remove("out/go/step-00000002.vtkhdf");
    (scratch.amphigas(RUN).exits(0)).says("an older revision of `interface`");
    assert_eq!(scratch.read(table), wrong);
}

#[test]
fn a_begun_run_goes_on_if_a_revised_reader_finds_something_else_in_its_file() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [4, 3]}
stages:
  - {name: mix, quench: {water: 0.5, solids: {mask: rock.txt}}}
  - {name: go, run: {steps: 2, snapshot_every: never}}",
    );
    let longer =
        |out: &str, steps| format!("run w.yaml --out {out} --set stages.go.run.steps={steps}");
    scratch.write("rock.txt", "1 1 0 0\n0 0 0 0\n0 0 0 0\n");
    scratch.amphigas(RUN).exits(0);
    scratch.amphigas(&longer("whole", 6)).exits(0);

    scratch.write("rock.txt", "1 1 1 0\n0 0 0 0\n0 0 0 0\n");
    scratch.assert_refused(&longer("out", 4), "done differently");
    scratch.make_older("text");
    (scratch.amphigas(&longer("out", 4)).exits(0)).says("rock.txt now reads differently");
    scratch.write("rock.txt", "1 1 1\n0 0\n");
    (scratch.amphigas(&longer("out", 6)).exits(0)).says("rock.txt now reads differently");
    let [found, expected] =
        ["out", "whole"].map(|out| scratch.inspect(&format!("{out}/go/checkpoint-00000006.h5")));
    assert_eq!(found, expected);

    scratch.write("rock.txt", "1 1 1 0\n0 0 0 0\n0 0 0 0\n");
    std::fs::remove_dir_all(scratch.path("out/go")).unwrap();
    (scratch.amphigas(&longer("out", 6)).exits(2)).says("now gives another state");
}
