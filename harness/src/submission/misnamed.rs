//! Gives files the names that their author meant.
//!
//! On Windows and macOS a file is found whatever the case of its letters, Notepad adds `.txt`, and
//! a browser saves a second download as `name (1)`. Work that is right under such a name is marked.

use std::collections::BTreeSet;
use std::io;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::snapshot::{Files, load};
use super::{FileNames, Layout, SourceSummary};
use crate::common::path::split;
use crate::common::text;

pub(super) fn repair(
    layout: &dyn Layout,
    files: &mut Files,
    notes: &mut Vec<String>,
) -> io::Result<()> {
    choose_among_copies(layout, files, notes)?;
    correct_letter_case(layout, files, notes)
}

/// The source that a copy was made from. Its name may have `(1)`, ` - Copy` or a number before its
/// ending, and `.txt` or the ending of code once more after it.
pub(super) fn original_of(names: &FileNames, path: &str) -> Option<String> {
    static COPY: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?i)^(.+?)(?: ?\(\d{1,3}\)|(?: -)? copy(?: \d+)?| \d)?(\.\w+)$").ok()
    });
    let source_for = |path: &str| {
        let parts = COPY.as_ref()?.captures(path)?;
        let mut original = format!("{}{}", &parts[1], parts[2].to_lowercase());
        let name = split(&original).1;
        if let Some(known) = names.known().find(|known| known.eq_ignore_ascii_case(name)) {
            original.replace_range(original.len() - name.len().., known);
        }
        names.is_source(&original).then_some(original)
    };
    let (shorter, ending) = path.split_at(path.rfind('.')?);
    let is_added = [".txt", names.ending].iter().any(|added| added.eq_ignore_ascii_case(ending));
    let without_added = if is_added { source_for(shorter) } else { None };
    let original = without_added.or_else(|| source_for(path))?;
    (original != path).then_some(original)
}

/// A copy takes the place of an original that is absent, or that is still the starter's stub.
fn choose_among_copies(
    layout: &dyn Layout,
    files: &mut Files,
    notes: &mut Vec<String>,
) -> io::Result<()> {
    let copies =
        files.keys().filter_map(|copy| Some((copy.clone(), original_of(layout.names(), copy)?)));
    for (copy, original) in copies.collect::<Vec<_>>() {
        let copy_text = read(&copy, files)?;
        let is_better = if files.contains_key(&original) {
            let original_text = read(&original, files)?;
            if original_text == copy_text {
                continue;
            }
            let SourceSummary { written, stubs, .. } = layout.summarize(&original_text);
            (stubs > 0 || written == 0) && layout.summarize(&copy_text).written > written
        } else {
            true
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

/// Renames each file and folder that is asked for only in another letter case.
fn correct_letter_case(
    layout: &dyn Layout,
    files: &mut Files,
    notes: &mut Vec<String>,
) -> io::Result<()> {
    let (modules, quoted) = names_asked_for(layout, files)?;
    let names = layout.names();
    let known = names.known().map(str::to_owned);
    let for_modules: Vec<_> = known.chain(modules).collect();
    let spelling = |name: &str, asked: &[String]| {
        let exact = asked.iter().find(|wanted| *wanted == name);
        let found = exact.or_else(|| asked.iter().find(|wanted| wanted.eq_ignore_ascii_case(name)));
        found.cloned().unwrap_or_else(|| name.to_owned())
    };
    for path in files.keys().cloned().collect::<Vec<_>>() {
        let is_source = [names.ending, names.manifest]
            .iter()
            .any(|end| path.to_lowercase().ends_with(&end.to_lowercase()));
        let asked = if is_source { &[&for_modules[..], &quoted].concat() } else { &quoted };
        let meant = path.split('/').map(|name| spelling(name, asked)).collect::<Vec<_>>().join("/");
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

/// The files and folders that the code loads as modules, and those that strings could name.
fn names_asked_for(
    layout: &dyn Layout,
    files: &Files,
) -> io::Result<(BTreeSet<String>, Vec<String>)> {
    let (mut modules, mut quoted) = (BTreeSet::new(), BTreeSet::new());
    let present = files.keys().flat_map(|path| path.split('/')).map(str::to_ascii_lowercase);
    let present: BTreeSet<_> = present.collect();
    let is_present = |name: &String| present.contains(&name.to_ascii_lowercase());
    for path in files.keys().filter(|path| layout.names().is_code(path)) {
        let source = read(path, files)?;
        modules.extend(layout.module_names(&source).into_iter().filter(is_present));
        for string in layout.strings(&source).iter().filter(|string| string.contains('.')) {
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

    const NAMES: FileNames = FileNames {
        language: "Toy",
        project: "project",
        ending: ".toy",
        notebook_ending: None,
        manifest: "Toy.toml",
        roots: &["lib.toy"],
        source_folder: "src",
        module_file: "mod.toy",
    };

    #[test]
    fn a_copy_leads_back_to_its_original() {
        for copy in [
            "lib.toy.txt",
            "lib (1).toy",
            "lib(2).toy",
            "lib - Copy.toy",
            "lib 2.toy",
            "lib.toy.toy",
            "LIB.TOY",
        ] {
            assert_eq!(
                original_of(&NAMES, &format!("src/{copy}")).as_deref(),
                Some("src/lib.toy"),
                "{copy}"
            );
        }
        for other in ["lib.toy", "part_1.toy", "notes.txt", "format (1).toml"] {
            assert_eq!(original_of(&NAMES, other), None, "{other}");
        }
    }
}
