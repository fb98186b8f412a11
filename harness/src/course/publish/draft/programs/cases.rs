//! The cases of a drafted program, made of the solution's files of input and of expected output.

use std::path::Path;

use crate::common::path::path_from;
use crate::common::text::decode;
use crate::course::publish::draft::assignment::{Assignment, inside};
use crate::spec::inline_table;
use crate::value::quoted;

const OUTPUT_EXTENSIONS: [&str; 3] = ["out", "ans", "expected"];

/// Each path is that of a file of the solution.
#[derive(Clone, Default)]
pub struct ProgramCase<'a> {
    pub stdin: Option<&'a str>,
    pub stdout: Option<&'a str>,
    /// The files that the program finds in its folder.
    pub files: Vec<&'a str>,
    /// The folder of the program's package, from which it names those files.
    home: &'a str,
    /// Whether there is a starter without the input.
    is_hidden: bool,
}

impl ProgramCase<'_> {
    /// The case as an inline table, for a solution at `folder`. `more` is any other keys.
    pub fn to_toml(&self, folder: &str, more: &[&str]) -> String {
        let path = |file| quoted(&inside(folder, file));
        let mut keys = match self.stdin {
            Some(file) => vec![
                format!("name = {}", quoted(file)),
                format!("stdin = {{ file = {} }}", path(file)),
            ],
            None => vec!["args = []".to_owned()],
        };
        if let Some(file) = self.stdout {
            keys.push(format!("stdout = {{ file = {} }}", path(file)));
        }
        let name = |file| path_from(self.home, file);
        if self.files.iter().any(|&file| name(file).contains('/')) {
            let entry = |&file| format!("{} = {{ file = {} }}", quoted(&name(file)), path(file));
            keys.push(format!("files = {}", inline_table(self.files.iter().map(entry))));
        } else if !self.files.is_empty() {
            let paths: Vec<String> = self.files.iter().map(|&file| path(file)).collect();
            keys.push(format!("files = [{}]", paths.join(", ")));
        }
        if self.is_hidden {
            keys.push("visibility = \"hidden\"".to_owned());
        }
        keys.extend(more.iter().map(|key| key.to_string()));
        inline_table(keys)
    }
}

/// A case for each `.in` file of the package at `home`. With no such file, or several programs, one
/// case with no input. Each is given these `files`.
pub fn cases<'a>(
    assignment: &'a Assignment,
    home: &'a str,
    files: Vec<&'a str>,
    is_only_program: bool,
) -> Vec<ProgramCase<'a>> {
    let plain = ProgramCase { files, home, ..ProgramCase::default() };
    if !is_only_program {
        return vec![plain];
    }
    let names = drafted_files(assignment, home).map(|(name, _)| name);
    let inputs: Vec<&str> = names.filter(|name| name.ends_with(".in")).collect();
    let outputs = output_files(assignment, home);
    if inputs.is_empty() {
        let stdout = if let [only] = outputs[..] { Some(only) } else { None };
        return vec![ProgramCase { stdout, ..plain }];
    }
    let starter = assignment.starter.as_ref().map(|starter| starter.files.files());
    let cases = inputs.iter().map(|&input| ProgramCase {
        stdin: Some(input),
        stdout: output_for(input, &inputs, &outputs),
        is_hidden: starter.as_ref().is_some_and(|files| !files.contains_key(input)),
        ..plain.clone()
    });
    cases.collect()
}

/// The files of the package at `home` that are in the part which is drafted.
fn drafted_files<'a>(
    assignment: &'a Assignment,
    home: &str,
) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    let files = assignment.solution.files().into_iter();
    files.filter(move |(name, _)| Path::new(name).starts_with(home) && assignment.covers(name))
}

/// Whether a file's name says that it holds expected output.
pub fn is_output(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| OUTPUT_EXTENSIONS.contains(&extension))
}

/// A compiled `a.out` is not among these, since it is no text.
pub fn output_files<'a>(assignment: &'a Assignment, home: &str) -> Vec<&'a str> {
    let outputs = drafted_files(assignment, home)
        .filter(|(name, bytes)| is_output(name) && !decode(bytes).text.contains('\0'));
    outputs.map(|(name, _)| name).collect()
}

/// The output beside the input, or else in another folder if the name leaves no doubt.
fn output_for<'a>(input: &str, inputs: &[&str], outputs: &[&'a str]) -> Option<&'a str> {
    let input = Path::new(input);
    let has_its_stem = |name: &&str| Path::new(name).file_stem() == input.file_stem();
    let candidates: Vec<_> = outputs.iter().copied().filter(has_its_stem).collect();
    if let [only] = candidates[..]
        && inputs.iter().copied().filter(has_its_stem).count() == 1
    {
        return Some(only);
    }
    candidates.into_iter().find(|name| Path::new(name).parent() == input.parent())
}

/// Whether some case has a file of input or of expected output.
pub fn has_example_files(cases: &[ProgramCase]) -> bool {
    cases.iter().any(|case| case.stdin.is_some() || case.stdout.is_some())
}
