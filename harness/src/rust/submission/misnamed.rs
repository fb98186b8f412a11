//! Gives files the names that their author meant.
//!
//! On Windows and macOS a file is found whatever the case of its letters, Notepad adds `.txt`, and
//! a browser saves a second download as `lib (1).rs`. Work that is right under such a name is marked.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::snapshot::load;
use super::split;
use crate::common::text;
use crate::rust::source::{Kind, SourceFile, tokens};

/// The names that Cargo looks for.
const CARGO_NAMES: [&str; 6] = ["Cargo.toml", "lib.rs", "main.rs", "mod.rs", "src", "tests"];

/// Each file's name in the submission, and where its bytes are.
type Files = BTreeMap<String, PathBuf>;

pub(super) fn repair(
    files: Vec<(String, PathBuf)>,
    notes: &mut Vec<String>,
) -> io::Result<Vec<(String, PathBuf)>> {
    let mut files = Files::from_iter(files);
    choose_among_copies(&mut files, notes)?;
    correct_letter_case(&mut files, notes)?;
    Ok(files.into_iter().collect())
}

/// The name that a copy such as `lib.rs.txt`, `lib (1).rs` or `lib - Copy.rs` was made from.
pub(super) fn original_of(path: &str) -> Option<String> {
    static COPY: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(
            r"(?i)^(.+?)(?: ?\(\d{1,3}\)|(?: -)? copy(?: \d+)?| \d)?\.(rs|toml)(?:\.txt|\.rs)?$",
        )
        .ok()
    });
    let parts = COPY.as_ref()?.captures(path)?;
    let mut original = format!("{}.{}", &parts[1], parts[2].to_lowercase());
    let name = split(&original).1;
    if let Some(known) = CARGO_NAMES.iter().find(|known| known.eq_ignore_ascii_case(name)) {
        original.replace_range(original.len() - name.len().., known);
    }
    let is_source = original.ends_with(".rs") || split(&original).1 == "Cargo.toml";
    (is_source && original != path).then_some(original)
}

/// A copy takes the place of an original that is absent, or that is still the starter's stub.
fn choose_among_copies(files: &mut Files, notes: &mut Vec<String>) -> io::Result<()> {
    let copies = files.keys().filter_map(|copy| Some((copy.clone(), original_of(copy)?)));
    for (copy, original) in copies.collect::<Vec<_>>() {
        let copy_text = read(&copy, files)?;
        let is_better = match files.contains_key(&original) {
            false => true,
            true => {
                let original_text = read(&original, files)?;
                if original_text == copy_text {
                    continue;
                }
                let (written, stubs) = count_functions(&original_text);
                (stubs > 0 || written == 0) && count_functions(&copy_text).0 > written
            }
        };
        if is_better {
            notes.push(format!("`{copy}` was marked as `{original}`; give it that name"));
            rename(files, &copy, original);
        } else {
            notes.push(format!("`{original}` was marked, and not `{copy}`, which differs from it"));
        }
    }
    Ok(())
}

/// How many functions are written, and how many are only a `todo!()`.
fn count_functions(source: &str) -> (usize, usize) {
    let Ok(file) = SourceFile::parse(source) else { return (0, 0) };
    let functions = Vec::from_iter(file.all_items().filter(|item| item.kind == Kind::Function));
    let stubs = functions.iter().filter(|function| function.is_unwritten(source)).count();
    (functions.len() - stubs, stubs)
}

/// Renames each file and folder that is asked for only in another letter case.
fn correct_letter_case(files: &mut Files, notes: &mut Vec<String>) -> io::Result<()> {
    let (modules, quoted) = names_asked_for(files)?;
    let known = CARGO_NAMES.iter().map(|name| (*name).to_owned());
    let for_modules = Vec::from_iter(known.chain(modules));
    let spelling = |name: &str, asked: &[String]| {
        let is_exact = asked.iter().any(|own| own == name);
        let other = asked.iter().find(|own| !is_exact && own.eq_ignore_ascii_case(name));
        other.cloned().unwrap_or_else(|| name.to_owned())
    };
    for path in Vec::from_iter(files.keys().cloned()) {
        let is_source = [".rs", "cargo.toml"].iter().any(|end| path.to_lowercase().ends_with(end));
        let asked = if is_source { &[&for_modules[..], &quoted].concat() } else { &quoted };
        let meant = Vec::from_iter(path.split('/').map(|name| spelling(name, asked))).join("/");
        if files.contains_key(&meant) {
            continue;
        }
        if is_source {
            notes.push(format!(
                "`{path}` was read as `{meant}`; rename it, since letter case matters on Linux"
            ));
            rename(files, &path, meant);
        } else {
            // A data file stays under its own name too, which the spec may ask for.
            files.insert(meant, files[&path].clone());
        }
    }
    Ok(())
}

/// The files and folders that `mod` items name, and those that strings could name.
fn names_asked_for(files: &Files) -> io::Result<(BTreeSet<String>, Vec<String>)> {
    let (mut modules, mut quoted) = (BTreeSet::new(), BTreeSet::new());
    let present = files.keys().flat_map(|path| path.split('/')).map(str::to_ascii_lowercase);
    let present = BTreeSet::from_iter(present);
    let is_present = |name: &String| present.contains(&name.to_ascii_lowercase());
    for path in files.keys().filter(|path| path.ends_with(".rs")) {
        let source = read(path, files)?;
        let all = Vec::from_iter(tokens(&source));
        for pair in all.windows(2).filter(|pair| pair[0].text == "mod") {
            let names = pair[1].name().map(|name| [name.to_owned(), format!("{name}.rs")]);
            modules.extend(names.into_iter().flatten().filter(is_present));
        }
        for string in all.iter().filter_map(|token| token.string()).filter(|own| own.contains('.'))
        {
            quoted.extend(string.split(['/', '\\']).map(str::to_owned).filter(is_present));
        }
    }
    Ok((modules, quoted.into_iter().collect()))
}

fn read(name: &str, files: &Files) -> io::Result<String> {
    Ok(text::decode(&load(name, &files[name])?).text)
}

fn rename(files: &mut Files, from: &str, to: String) {
    if let Some(place) = files.remove(from) {
        files.insert(to, place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_leads_back_to_its_original() {
        for copy in ["lib.rs.txt", "lib (1).rs", "lib(2).rs", "lib - Copy.rs", "lib 2.rs", "LIB.RS"]
        {
            assert_eq!(
                original_of(&format!("src/{copy}")).as_deref(),
                Some("src/lib.rs"),
                "{copy}"
            );
        }
        for other in ["lib.rs", "part_1.rs", "notes.txt", "rustfmt (1).toml"] {
            assert_eq!(original_of(other), None, "{other}");
        }
    }
}
