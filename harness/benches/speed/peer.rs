//! The same crate and the same cases, as an ordinary Cargo project with a test for each case.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};

use crate::measure::{as_a_user, copy_folder};

pub struct Peer {
    manifest: String,
    source: String,
    /// The test file and the cases' data.
    tests: Vec<(String, Vec<u8>)>,
}

pub fn cargo_test(folder: &Path) -> Command {
    cargo(folder, &["test"])
}

pub fn nextest(folder: &Path) -> Command {
    cargo(folder, &["nextest", "run", "--test-threads=1"])
}

/// The least that any grader must do: the compiler checks the library's types, and makes no code.
pub fn type_check(folder: &Path) -> Result<Command> {
    static COMPILER: OnceLock<PathBuf> = OnceLock::new();
    if COMPILER.get().is_none() {
        // Going through rustup would add its time to the compiler's.
        let sysroot = as_a_user("rustc").arg("--print=sysroot").output()?.stdout;
        let _ = COMPILER.set(Path::new(String::from_utf8(sysroot)?.trim()).join("bin/rustc"));
    }
    let mut rustc = as_a_user(COMPILER.get().context("no compiler")?);
    rustc.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "src/lib.rs"]);
    rustc.current_dir(folder);
    Ok(rustc)
}

pub fn three_tools(folder: &Path) -> [Command; 3] {
    [
        cargo(folder, &["fmt", "--check"]),
        cargo(folder, &["clippy", "--all-targets"]),
        cargo_test(folder),
    ]
}

pub fn copy_with_a_change(sample: &Path, folder: &Path, version: usize) -> Result<()> {
    copy_folder(sample, folder)?;
    let root = folder.join("src/lib.rs");
    Ok(fs::write(&root, format!("//! Version {version}.\n{}", fs::read_to_string(&root)?))?)
}

fn cargo(folder: &Path, command: &[&str]) -> Command {
    let mut cargo = as_a_user("cargo");
    cargo.args(command).env("CARGO_NET_OFFLINE", "true").current_dir(folder);
    cargo
}

impl Peer {
    /// `report` is the sample's, which gives each call as Rust source.
    pub fn new(spec_path: &Path, sample: &Path, report: &[u8]) -> Result<Peer> {
        let report: serde_json::Value = serde_json::from_slice(report)?;
        ensure!(report["passed"] == true, "the sample does not pass");
        let spec: serde_json::Value = toml::from_str(&fs::read_to_string(spec_path)?)?;
        let manifest = fs::read_to_string(sample.join("Cargo.toml"))?;
        let package = manifest.parse::<toml::Table>()?["package"]["name"]
            .as_str()
            .context("no name")?
            .replace('-', "_");
        let mut code = format!("use {package}::*;\n");
        let mut tests = Vec::new();
        for (number, (marked, written)) in
            cases(&report["functions"]).iter().zip(cases(&spec["function"])).enumerate()
        {
            let mut call = marked["call"].as_str().context("no call")?.to_owned();
            for (name, bytes) in files(&written["files"], spec_path)? {
                call = call.replace(&name, &format!("{number}-{name}"));
                tests.push((format!("{number}-{name}"), bytes));
            }
            let answer = marked["actual"].as_str().context("no answer")?;
            code += &format!(
                "#[test] fn case_{number}() {{ assert_eq!(format!(\"{{:?}}\", {call}), \
                 {answer:?}); }}\n"
            );
        }
        tests.push(("tests/cases.rs".to_owned(), code.into_bytes()));
        // Without the sample's own tests, which only Cargo would spend time on.
        let mut source = fs::read_to_string(sample.join("src/lib.rs"))?;
        source.truncate(source.find("#[cfg(test)]").unwrap_or(source.len()));
        Ok(Peer { manifest, source, tests })
    }

    /// Each `version` has different code.
    pub fn write_crate(&self, folder: &Path, version: usize) -> Result<()> {
        fs::create_dir_all(folder.join("src"))?;
        if !folder.join("Cargo.toml").exists() {
            fs::write(folder.join("Cargo.toml"), &self.manifest)?;
        }
        Ok(fs::write(
            folder.join("src/lib.rs"),
            format!("{}\npub fn version() -> usize {{\n    {version}\n}}\n", self.source),
        )?)
    }

    pub fn write_with_tests(&self, folder: &Path, version: usize) -> Result<()> {
        self.write_crate(folder, version)?;
        fs::create_dir_all(folder.join("tests"))?;
        for (name, bytes) in &self.tests {
            fs::write(folder.join(name), bytes)?;
        }
        Ok(())
    }
}

/// A copy of a spec without its random cases, which the peers do not have.
pub fn written_cases(spec: &Path, copy: &Path) -> Result<PathBuf> {
    let text = fs::read_to_string(spec)?;
    let home = spec.parent().context("no folder")?.display();
    let text: String =
        text.split_inclusive('\n').filter(|line| !line.starts_with("random = ")).collect();
    fs::write(
        copy,
        text.replace("\"../", &format!("\"{home}/../"))
            .replace("\"data/", &format!("\"{home}/data/")),
    )?;
    Ok(copy.to_owned())
}

/// The cases of all the functions of a spec or of a report.
pub fn cases(functions: &serde_json::Value) -> Vec<serde_json::Value> {
    let functions = functions.as_array().into_iter().flatten();
    functions
        .flat_map(|function| function["cases"].as_array().cloned().unwrap_or_default())
        .collect()
}

pub fn files(listed: &serde_json::Value, spec: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let inline = listed
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, text)| Ok((name.clone(), text.as_str().unwrap_or_default().into())));
    let paths = listed.as_array().into_iter().flatten().filter_map(serde_json::Value::as_str);
    let read = paths.map(|path| {
        Ok((
            path.rsplit('/').next().unwrap_or(path).to_owned(),
            fs::read(spec.with_file_name(path))?,
        ))
    });
    inline.chain(read).collect()
}
