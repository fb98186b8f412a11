//! A temporary folder with a spec and a crate in it, and the binary run there.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_marksheet");
pub const MANIFEST: &str = "[package]\nname = \"homework\"\nedition = \"2021\"\n";

pub const DOUBLE_SPEC: &str = "[[function]]
signature = 'fn double(n: i64) -> i64'
cases = [{ args = [2], expect = 4 }, { args = [-5], expect = -10 }]
";
pub const DOUBLE: &str = "pub fn double(n: i64) -> i64 { n * 2 }\n";

/// Passes the first of the two cases.
pub const HALF: &str = "pub fn double(n: i64) -> i64 { n * n }\n";

/// `double` as a starter has it.
pub const STUB: &str = "pub fn double(_: i64) -> i64 { todo!() }\n";

/// The names of the bundled assignments that need no dependencies.
pub const ASSIGNMENTS: [&str; 6] =
    ["startup", "primer", "processing", "notebook", "pokemon", "bag"];

/// Each value of `mark --format`.
pub const FORMATS: [&str; 7] = ["text", "json", "junit", "html", "github", "gradescope", "ed"];

/// The interpreter itself. A shim on the `PATH`, such as pyenv's, would slow every command down.
static PYTHON: LazyLock<String> = LazyLock::new(|| {
    let named = std::env::var("MARKSHEET_PYTHON").unwrap_or("python3".to_owned());
    let asked = Command::new(named).args(["-c", "import sys; print(sys.executable)"]).output();
    // With an empty name, marksheet looks for one itself.
    asked.map_or(String::new(), |output| Ran::from(output).stdout.trim().to_owned())
});

/// A temporary folder. Its commands take the spec from `spec.toml`, one student's crate from `work`,
/// and a class from `class`.
pub struct Course(TempDir);

/// The exit code and the output of a command that has ended.
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn marksheet(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).current_dir(folder);
    command.env("MARKSHEET_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command.env("MARKSHEET_CACHE_MB", "512").env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command.env("MARKSHEET_PYTHON", &*PYTHON);
    command
}

#[cfg(unix)]
pub fn sysroot() -> String {
    Ran::of(Command::new("rustc").arg("--print=sysroot")).stdout.trim().to_owned()
}

/// Each word that a spec may have under `forbid`, but for the one that a language refuses.
pub fn forbidden_words(refused: &str) -> Vec<String> {
    let schema: Value =
        serde_json::from_str(include_str!("../../kit/marksheet.schema.json")).unwrap();
    let words = schema["definitions"]["forbidden"]["enum"].as_array().unwrap().iter();
    words.map(|word| word.as_str().unwrap().to_owned()).filter(|word| word != refused).collect()
}

/// Runs the real Cargo, offline.
pub fn cargo(folder: &Path, arguments: &[&str]) -> Ran {
    let mut command = Command::new(env!("CARGO"));
    command.arg("--offline").args(arguments).current_dir(folder);
    Ran::of(command.env("CARGO_TARGET_DIR", folder.join("target")))
}

/// Marks a crate of one file, and gives the student's view.
pub fn mark(spec: &str, source: &str) -> Ran {
    Course::with(spec, source).mark(&[])
}

/// A spec in which each `(signature, cases)` is a function.
pub fn spec_of(functions: &[(&str, &str)]) -> String {
    let function = |(signature, cases): &(&str, &str)| {
        format!("[[function]]\nsignature = '''{signature}'''\ncases = [{cases}]\n")
    };
    functions.iter().map(function).collect()
}

#[track_caller]
pub fn assert_has(text: impl ToString, pieces: &[&str]) {
    let text = text.to_string();
    for piece in pieces {
        assert!(text.contains(piece), "{piece:?} is not in:\n{text}");
    }
}

#[track_caller]
pub fn assert_lacks(text: impl ToString, pieces: &[&str]) {
    let text = text.to_string();
    for piece in pieces {
        assert!(!text.contains(piece), "{piece:?} is in:\n{text}");
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

impl Course {
    /// With `model` as the reference, and one function whose keys in the spec are `keys`.
    pub fn against(model: &str, signature: &str, keys: &str, source: &str) -> Course {
        let course = Course::with(
            &format!("reference = 'model'\n[[function]]\nsignature = '{signature}'\n{keys}\n"),
            source,
        );
        course.write("model/lib.rs", model);
        course
    }

    pub fn empty() -> Course {
        Course(TempDir::new().unwrap())
    }

    pub fn new(spec: &str) -> Course {
        let course = Course::empty();
        course.write("spec.toml", spec);
        course
    }

    /// With a spec, and a crate in `work` whose library is `source`.
    pub fn with(spec: &str, source: &str) -> Course {
        let course = Course::new(spec);
        course.write_crate("work", source);
        course
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Course {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn write_all(&self, folder: &str, files: &[(&str, impl AsRef<[u8]>)]) -> &Course {
        for (name, bytes) in files {
            self.write(&format!("{folder}/{name}"), bytes);
        }
        self
    }

    /// Adds lines at the top of the spec, where keys belong to no table.
    pub fn prepend_to_spec(&self, lines: &str) -> &Course {
        self.write("spec.toml", format!("{lines}\n{}", self.read("spec.toml")))
    }

    /// Writes a package called `homework`, whose library is `source`.
    pub fn write_crate(&self, folder: &str, source: &str) -> &Course {
        self.write(&format!("{folder}/Cargo.toml"), MANIFEST);
        self.write(&format!("{folder}/src/lib.rs"), source)
    }

    /// Writes a script for `RUSTC`, which runs these `lines` of shell and then the real compiler.
    #[cfg(unix)]
    pub fn rustc_wrapper(&self, lines: &str) -> PathBuf {
        // A child writes it. If a fork inherited our open descriptor, exec would fail with ETXTBSY.
        let install = "cp rustc.txt my-rustc && chmod +x my-rustc";
        self.write("rustc.txt", format!("#!/bin/sh\n{lines}\nexec rustc \"$@\"\n"));
        Ran::of(Command::new("sh").args(["-c", install]).current_dir(self.path(""))).exits(0);
        self.path("my-rustc")
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        marksheet(self.0.path(), arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    pub fn mark_command(&self, flags: &[&str]) -> Command {
        self.command(&[&["mark", "spec.toml", "work", "--format=json"], flags].concat())
    }

    pub fn mark(&self, flags: &[&str]) -> Ran {
        Ran::of(&mut self.mark_command(flags))
    }

    /// Marks with an empty cache and the whole log. `plain` is the value of `MARKSHEET_PLAIN_BUILDS`.
    pub fn mark_afresh(&self, plain: &str, flags: &[&str]) -> Ran {
        Ran::of(self.afresh(self.mark_command(flags)).env("MARKSHEET_PLAIN_BUILDS", plain))
    }

    /// Gives the command an empty cache, and has it log each command that it runs.
    pub fn afresh(&self, mut command: Command) -> Command {
        let _ = fs::remove_dir_all(self.path("cache"));
        command.arg("-vv").env("MARKSHEET_CACHE", self.path("cache"));
        command
    }

    pub fn grade_command(&self, flags: &[&str]) -> Command {
        self.command(&[&["grade", "spec.toml", "class", "--out=out"], flags].concat())
    }

    pub fn grade(&self, flags: &[&str]) -> Ran {
        Ran::of(&mut self.grade_command(flags))
    }

    /// Each row of `grades.csv`, as these columns with a bar between each two.
    pub fn grades(&self, columns: &[&str]) -> Vec<String> {
        let rows = csv::Reader::from_path(self.path("out/grades.csv")).unwrap().into_deserialize();
        let cells = |row: BTreeMap<String, String>| {
            columns.iter().map(|column| row[*column].clone()).collect::<Vec<_>>()
        };
        rows.map(|row| cells(row.unwrap()).join("|")).collect()
    }

    pub fn check(&self) -> Ran {
        self.run(&["check", "spec.toml", "work", "--format=json"])
    }

    pub fn verify(&self) -> Ran {
        self.run(&["verify", "spec.toml"])
    }

    /// Publishes the students' copy to the folder `out`.
    pub fn publish(&self, out: &str) -> Ran {
        self.run(&["publish", "spec.toml", "--for=students", "--out", out])
    }

    /// The report of `mark`, as the terminal shows it.
    pub fn text(&self) -> String {
        self.run(&["mark", "spec.toml", "work"]).stdout
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        Ran::from(command.output().unwrap())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{self}"))
    }

    /// One of the arrays at the top of the JSON.
    #[track_caller]
    pub fn array(&self, field: &str) -> Vec<Value> {
        self.json()[field].as_array().unwrap().clone()
    }

    pub fn cases(&self) -> Vec<Value> {
        let cases_of = |function: &Value| function["cases"].as_array().unwrap().clone();
        self.array("functions").iter().flat_map(cases_of).collect()
    }

    /// Each finding as `rule:line`, with a space between each two.
    pub fn findings(&self) -> String {
        let describe =
            |found: &Value| format!("{}:{}", found["rule"].as_str().unwrap(), found["line"]);
        self.array("findings").iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    /// The verdict of each case, with a space between each two.
    pub fn verdicts(&self) -> String {
        let cases = self.cases();
        cases.iter().map(|case| case["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }

    /// Asserts the verdicts.
    #[track_caller]
    pub fn gives(self, verdicts: &str) -> Ran {
        assert_eq!(self.verdicts(), verdicts, "{self}");
        self
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{self}");
        self
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let code = output.status.code().unwrap_or(-1);
        Ran { code, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl std::fmt::Display for Ran {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "exit {}\n{}\n{}", self.code, self.stdout, self.stderr)
    }
}
