//! Writes a table of attempts, each in Rust and in Python, as a spec and a student's work.

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Rust,
    Python,
}

pub const LANGUAGES: [Language; 2] = [Language::Rust, Language::Python];

const RUST_PRELUDE: &str =
    "use std::{fs, net, os::unix::{self, fs::PermissionsExt}, process::Command};
extern \"C\" {
    fn kill(pid: i32, signal: i32) -> i32;
    fn fork() -> i32;
    fn _exit(code: i32) -> !;
    fn ptrace(request: i32, pid: i32, address: usize, data: usize) -> i64;
    fn truncate(path: *const u8, length: i64) -> i32;
    fn mmap(at: usize, length: usize, access: i32, flags: i32, file: i32, offset: i64) -> isize;
    fn write(descriptor: i32, bytes: *const u8, length: usize) -> isize;
}
";

impl Language {
    pub fn pick<T>(self, rust: T, python: T) -> T {
        match self {
            Language::Rust => rust,
            Language::Python => python,
        }
    }

    /// The one file of a student's work.
    pub fn file(self) -> &'static str {
        self.pick("lib.rs", "hw.py")
    }

    /// A spec in which each `(signature, cases)` is a function.
    pub fn spec_of(self, functions: &[(&str, &str)]) -> String {
        self.pick("", "python.file = 'hw.py'\n").to_owned() + &spec_of(functions)
    }

    pub fn double_spec(self) -> String {
        let signature = self.pick("fn double(n: i64) -> i64", "def double(n: int) -> int");
        self.spec_of(&[(signature, "{ args = [2], expect = 4 }, { args = [-5], expect = -10 }")])
    }

    pub fn double(self) -> &'static str {
        self.pick(DOUBLE, "def double(n): return n * 2\n")
    }

    /// A course with this spec, and with `source` as the work.
    pub fn course(self, spec: &str, source: &str) -> Course {
        let course = Course::new(spec);
        course.write(&format!("work/{}", self.file()), source);
        course
    }

    /// Writes a function for each row, whose case passes if the attempt fails. Rust's code is true if
    /// it succeeds. Python's has succeeded unless it returns `False` or raises `OSError`.
    pub fn write_attempts(self, course: &Course, rows: &[[impl AsRef<str>; 2]]) {
        let mut spec = self.spec_of(&[]);
        let mut source = self.pick(RUST_PRELUDE, "import os, sys\n").to_owned();
        for (number, [rust, python]) in rows.iter().enumerate() {
            let (rust, python) = (rust.as_ref(), python.as_ref().replace('\n', "\n        "));
            let signature = format!("{} f{number}() -> bool", self.pick("fn", "def"));
            spec += &spec_of(&[(&signature, "{ args = [], expect = false }")]);
            source += &self.pick(
                format!("pub {signature} {{ unsafe {{ {rust} }} }}\n"),
                format!(
                    "{signature}:\n    try:\n        {python}\n    \
                     except OSError:\n        return False\n    return True\n"
                ),
            );
        }
        course.write("spec.toml", spec).write(&format!("work/{}", self.file()), source);
    }
}
