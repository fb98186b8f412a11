//! marksheet's own Python, which the binary embeds and the cache holds as bytecode.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Interpreter;
use crate::cache::{Cache, Entry, Files, Key};
use crate::sandbox::Folder;

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../../python/", $name, ".py")))),*]
    };
}

/// The name and the source of each module.
const MODULES: &[(&str, &str)] = modules![
    "adapting",
    "calling",
    "checking/__init__",
    "checking/documentation",
    "checking/events",
    "checking/graph",
    "checking/linting",
    "checking/names",
    "checking/sources",
    "compiling",
    "drafting/__init__",
    "drafting/changes",
    "drafting/examples",
    "drafting/reach",
    "drafting/set_order",
    "drafting/signatures",
    "drafting/variables",
    "forking",
    "loading",
    "magics",
    "main",
    "mutating",
    "objects",
    "outlining",
    "parsing",
    "rewriting",
    "running",
    "salvaging",
    "suites/__init__",
    "suites/assertions",
    "suites/explaining",
    "suites/importing",
    "suites/tools",
    "testing/__init__",
    "testing/arguments",
    "testing/frameworks",
    "testing/recording",
    "testing/with_pytest",
    "trial",
    "values",
    "variables",
    "via_calling",
    "via_compiling",
    "wire",
];

/// The file of the entry that the interpreter is given to run.
pub const MAIN: &str = "main.pyc";

/// Compiles the modules once for each interpreter, since a case cannot write bytecode for the next.
pub fn compiled_for(interpreter: &Interpreter) -> Result<Entry> {
    let key = Key::of(&("the runtime for Python", MODULES, interpreter.fingerprint()));
    let cache = Cache::locate();
    match cache.get(&key) {
        Some(entry) => Ok(entry),
        None => Ok(cache.put(&key, &compile(interpreter)?)?),
    }
}

fn compile(interpreter: &Interpreter) -> Result<Files> {
    let folder = Folder::new()?;
    for (name, source) in MODULES {
        folder.write(format!("{name}.py"), source)?;
    }
    let output = Command::new(&interpreter.executable)
        .args(["-I", "-S", "-m", "compileall", "-q", "-b", "."])
        .current_dir(folder.path())
        .output()?;
    ensure!(
        output.status.success(),
        "Python {} cannot compile marksheet's own code: {}",
        interpreter.version(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim()
    );
    let mut files = Files::new();
    for (name, _) in MODULES {
        let name = format!("{name}.pyc");
        files.push((name.clone(), fs::read(folder.path().join(name))?));
    }
    Ok(files)
}
