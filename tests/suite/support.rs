//! What the tests share: a scratch folder, and ways to run the program in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

/// The program under test.
pub const AMPHIGAS: &str = env!("CARGO_BIN_EXE_amphigas");

/// A file of the source tree.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Polls until `condition` holds. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(
            start.elapsed() < Duration::from_mins(15),
            "waited in vain until {what}"
        );
        std::thread::sleep(Duration::from_micros(200) + start.elapsed() / 200);
    }
}

/// A temporary folder, in which commands start. Their arguments are split at spaces.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A scratch folder with this text as `w.yaml`.
    pub fn with_workflow(text: &str) -> Self {
        let scratch = Self::new();
        scratch.write("w.yaml", text);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Copies a folder, hidden files included.
    pub fn copy(&self, from: &Path, name: &str) {
        Running::start(self.command("cp", "-R").arg(from).arg(name))
            .wait()
            .exits(0);
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// A column of a CSV file that has no quoted cells.
    #[track_caller]
    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        let table = amphigas::Table::read(&self.path(name)).unwrap();
        let index = table.columns.iter().position(|own| own == column).unwrap();
        table.rows.iter().map(|row| row[index].clone()).collect()
    }

    /// The sorted names in a folder that start with `prefix`.
    pub fn list(&self, folder: &str, prefix: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<_> = entries
            .map(|e| e.file_name().into_string().unwrap())
            .collect();
        names.retain(|name| name.starts_with(prefix));
        names.sort();
        names
    }

    /// Every file below a folder, by its path from there.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for name in self.list(folder, "") {
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                files.extend(
                    self.files(&path)
                        .into_iter()
                        .map(|(k, v)| (format!("{name}/{k}"), v)),
                );
            } else {
                files.insert(name, fs::read(self.path(&path)).unwrap());
            }
        }
        files
    }

    /// A command that starts in this folder.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""));
        command
    }

    /// Runs the program to its end.
    pub fn amphigas(&self, arguments: &str) -> Ended {
        Running::start(&mut self.command(AMPHIGAS, arguments)).wait()
    }

    /// Starts the program: alone for one rank, and otherwise under `mpirun`, or under the launcher
    /// in `AMPHIGAS_TEST_MPIRUN`.
    pub fn start(&self, ranks: usize, arguments: &str) -> Running {
        self.launch(Path::new(AMPHIGAS), ranks, arguments)
    }

    /// The same for any program.
    pub fn launch(&self, own: &Path, ranks: usize, arguments: &str) -> Running {
        if ranks == 1 {
            return Running::start(&mut self.command(own, arguments));
        }
        let launcher = std::env::var("AMPHIGAS_TEST_MPIRUN")
            .unwrap_or("mpirun --allow-run-as-root --oversubscribe --bind-to none".into());
        let (program, flags) = launcher.split_once(' ').unwrap_or((&launcher, ""));
        let mut command = self.command(program, &format!("{flags} -n {ranks}"));
        command.arg(own).args(arguments.split_whitespace());
        // Launchers then share no session folder, and a killed one leaves nothing behind.
        command.env("TMPDIR", self.path(""));
        command.env("OMPI_MCA_btl_vader_backing_directory", self.path(""));
        // Ranks talk through shared memory, without a slow search for network hardware.
        Running::start(
            command
                .env("OMPI_MCA_pml", "ob1")
                .env("OMPI_MCA_btl", "self,vader"),
        )
    }

    /// Runs the tests' Python, which has h5py, NumPy and VTK.
    pub fn python<S: AsRef<std::ffi::OsStr>>(
        &self,
        arguments: impl IntoIterator<Item = S>,
    ) -> Ended {
        let python = std::env::var_os("AMPHIGAS_TEST_PYTHON")
            .map_or_else(|| source("target/venv/bin/python"), PathBuf::from);
        Running::start(self.command(python, "").args(arguments)).wait()
    }

    /// What `amphigas inspect` says of a sound checkpoint.
    #[track_caller]
    pub fn inspect(&self, checkpoint: &str) -> Value {
        self.amphigas(&format!("inspect {checkpoint} --json"))
            .exits(0)
            .json()
    }
}

/// A process that is killed if the test ends first.
pub struct Running {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command
            .stdin(Stdio::null())
            .stdout(stdout.reopen().unwrap())
            .stderr(stderr.reopen().unwrap());
        let child = command
            .spawn()
            .unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
        Self {
            child,
            stdout,
            stderr,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn kill(&mut self) {
        self.child.kill().unwrap();
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits until `condition` holds, while the process lives.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut condition: impl FnMut() -> bool) {
        let mut met = false;
        wait_until(what, || {
            let ended = self.has_ended();
            met = condition();
            met || ended
        });
        assert!(
            met,
            "it ended before {what}:\n{}",
            fs::read_to_string(&self.stderr).unwrap()
        );
    }

    pub fn wait(mut self) -> Ended {
        wait_until("a process ended", || self.has_ended());
        let text =
            |file: &NamedTempFile| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        let code = self.child.wait().unwrap().code();
        Ended {
            code,
            stdout: text(&self.stdout),
            stderr: text(&self.stderr),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What a process left.
#[derive(Debug)]
pub struct Ended {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Checks that standard error has this text, exactly once.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert_eq!(
            self.stderr.matches(text).count(),
            1,
            "`{text}` in:\n{}",
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
