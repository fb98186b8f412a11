//! Canvas's download: a flat list of `<name>[_LATE]_<user id>_<attachment id>_<file name>`.
//! A group's upload has the group's name, and the id of one member.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person, Stray};
use crate::submission::{FileNames, Roots, is_archive, upload_version};

/// Canvas renames a file that is uploaded again to `work-1.zip`, and later to `work-<uuid>.zip`.
static RENAMED: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let uuid = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
    Regex::new(&format!(r"^(.+?)-(?:{uuid}|\d{{1,3}})((?:\.[A-Za-z0-9]+)*)$")).ok()
});

const NOT_AN_UPLOAD: &str =
    "its name is not that of a file uploaded to Canvas; it may be a text entry or a link";

/// One way to read a file's name.
#[derive(Clone)]
struct Upload {
    person: Person,
    is_late: bool,
    /// Later uploads have higher ids.
    attachment: u128,
    file_name: String,
}

pub fn is_upload(node: &Node) -> bool {
    !node.is_folder() && !readings(&node.name).is_empty()
}

/// Whether Canvas could have made these names. A plain folder's names can have two numbers in them
/// too, as `birch_2027_1_lab.zip` does, and reading those as ids would merge different students.
pub fn is_believable(top: &[Node], names: &FileNames, roots: &Roots) -> bool {
    let uploads: Vec<_> = parse_all(top).into_iter().flatten().collect();
    let mut name_of_id = HashMap::new();
    let has_one_name_for_each_id = uploads.iter().all(|Upload { person, .. }| {
        *name_of_id.entry(&person.id).or_insert(&person.name) == &person.name
    });
    let attachments: HashSet<u128> = uploads.iter().map(|upload| upload.attachment).collect();
    // In `lab_1_2041_ana.zip` and `cs_101_1_ana.zip`, all that seems to be one user is the prefix.
    let is_shared_prefix = is_one_user_without_a_root(&uploads, names, roots)
        && uploads.iter().any(|upload| {
            upload.user_size() < 10.0 || upload.user_size() > upload.attachment_size()
        });
    has_one_name_for_each_id && attachments.len() == uploads.len() && !is_shared_prefix
}

pub fn read(class: &mut Class, top: Vec<Node>) {
    let names = class.layout.names();
    let uploads = parse_all(&top);
    let recognised: Vec<_> = uploads.iter().flatten().cloned().collect();
    if is_one_user_without_a_root(&recognised, names, &class.roots) {
        let reason = "all its files were read as one student's; if each is a different \
                      student's, pass `--from folder`";
        class.strays.push(Stray { name: "the download".to_owned(), reason: reason.to_owned() });
    }
    let mut by_user: BTreeMap<Person, Vec<(Upload, Node)>> = BTreeMap::new();
    for (upload, node) in uploads.into_iter().zip(top) {
        match upload {
            Some(upload) => by_user.entry(upload.person.clone()).or_default().push((upload, node)),
            None => class.add_stray(&node, NOT_AN_UPLOAD),
        }
    }
    for (person, mut uploads) in by_user {
        uploads.sort_by_key(|(upload, _)| upload.attachment);
        let is_marked_late = uploads.iter().any(|(upload, _)| upload.is_late);
        let mut notes = drop_replaced_archives(class, &mut uploads);
        notes.extend(note_on_loose_project(class, &uploads));
        let attempt = Attempt {
            parts: with_original_names(uploads, names, &class.roots),
            is_marked_late,
            ..Attempt::default()
        };
        class.add(person, [attempt]).notes = notes;
    }
}

fn is_one_user_without_a_root(uploads: &[Upload], names: &FileNames, roots: &Roots) -> bool {
    uploads.len() > 1
        && uploads.iter().all(|upload| upload.person == uploads[0].person)
        && !uploads
            .iter()
            .any(|upload| roots.includes(&original_name(&upload.file_name, names, roots)))
}

/// Of several archives that each hold a project, keeps the last. Returns a note for each other one.
fn drop_replaced_archives(class: &Class, uploads: &mut Vec<(Upload, Node)>) -> Vec<String> {
    let mut archives: Vec<_> =
        uploads.iter().filter(|(upload, _)| is_archive(&upload.file_name)).collect();
    if archives.len() < 2 {
        return Vec::new();
    }
    archives.retain(|(upload, node)| may_hold_project(class, upload, node));
    let Some(((latest, _), earlier)) = archives.split_last() else { return Vec::new() };
    let replaced: Vec<_> = earlier.iter().map(|(upload, _)| upload.attachment).collect();
    let notes: Vec<_> = earlier
        .iter()
        .map(|(upload, _)| {
            format!("`{}` was marked, and not the earlier `{}`", latest.file_name, upload.file_name)
        })
        .collect();
    uploads.retain(|(upload, _)| !replaced.contains(&upload.attachment));
    notes
}

/// An archive that cannot be opened may well hold one.
fn may_hold_project(class: &Class, archive: &Upload, node: &Node) -> bool {
    let files = class.preview(&[(archive.file_name.clone(), node.clone())]);
    files.map_or(true, |files| class.roots.are_among(files.sources.keys()))
}

/// A project's root beside an archive may be a new version of the work, or only a copy of one file.
fn note_on_loose_project(class: &Class, uploads: &[(Upload, Node)]) -> Option<String> {
    let (loose, _) = uploads.iter().rfind(|(upload, _)| {
        class.roots.includes(&original_name(&upload.file_name, class.layout.names(), &class.roots))
    })?;
    let (archive, _) = uploads.iter().rfind(|(upload, node)| {
        is_archive(&upload.file_name) && may_hold_project(class, upload, node)
    })?;
    let [earlier, later] =
        if loose.attachment < archive.attachment { [loose, archive] } else { [archive, loose] };
    Some(format!(
        "both `{}` and the later `{}` hold the work, and only one was marked; remove the one \
         that should not count",
        earlier.file_name, later.file_name
    ))
}

/// Undoes Canvas's renaming. The uploads are in order, and of two with one name the later counts.
fn with_original_names(
    uploads: Vec<(Upload, Node)>,
    names: &FileNames,
    roots: &Roots,
) -> Vec<(String, Node)> {
    let mut parts = Vec::new();
    let mut newest_data_files = BTreeMap::new();
    for (Upload { file_name, .. }, node) in uploads {
        let original = original_name(&file_name, names, roots);
        if names.is_source(&original) || is_archive(&original) {
            parts.push((original, node));
            continue;
        }
        // `input-1.txt` may be the file's real name, so a data file is there under both.
        if original != file_name {
            parts.push((file_name, node.clone()));
        }
        newest_data_files.insert(original, node);
    }
    parts.extend(newest_data_files);
    parts
}

/// A file that the spec asks for may have a number of its own, as in `lab-1`, and that stays.
fn original_name(file_name: &str, names: &FileNames, roots: &Roots) -> String {
    if roots.includes(file_name) {
        return file_name.to_owned();
    }
    let uploaded = match RENAMED.as_ref().and_then(|renamed| renamed.captures(file_name)) {
        Some(parts) => format!("{}{}", &parts[1], &parts[2]),
        None => file_name.to_owned(),
    };
    if roots.includes(&uploaded) { uploaded } else { upload_version(names, &uploaded).0 }
}

/// Reads each name. Three numbers in a row can be read in two ways, since a group's name can end
/// in a number and a file's name can begin with one. Then the reading is taken whose ids are
/// nearest in size to those of the rest of the class.
fn parse_all(top: &[Node]) -> Vec<Option<Upload>> {
    let all: Vec<_> = top
        .iter()
        .map(|node| if node.is_folder() { Vec::new() } else { readings(&node.name) })
        .collect();
    let mut typical: Vec<_> = all.iter().filter(|ways| ways.len() == 1).flatten().collect();
    if typical.is_empty() {
        typical.extend(all.iter().filter_map(|ways| likelier_alone(ways)));
    }
    let median = |id: fn(&Upload) -> f64| {
        let mut ids: Vec<_> = typical.iter().map(|upload| id(upload)).collect();
        ids.sort_by(f64::total_cmp);
        ids.get(ids.len() / 2).copied().unwrap_or(1.0)
    };
    let user = median(Upload::user_size);
    let attachment = median(Upload::attachment_size);
    let distance = |upload: &Upload| {
        (upload.user_size() / user).ln().abs() + (upload.attachment_size() / attachment).ln().abs()
    };
    let nearest = |ways: &Vec<Upload>| {
        ways.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned()
    };
    all.iter().map(nearest).collect()
}

/// With no other ids to compare with, a small first number before two rising ones is taken to be
/// part of a group's name.
fn likelier_alone(ways: &[Upload]) -> Option<&Upload> {
    match ways {
        [first, second] if first.user_size() < 100.0 && second.attachment > first.attachment => {
            Some(second)
        }
        _ => ways.first(),
    }
}

/// The name can hold underscores, so the ids are the first two numbers in a row, or the two that
/// follow one more. An anonymous id has letters.
fn readings(name: &str) -> Vec<Upload> {
    let words: Vec<&str> = name.split('_').collect();
    let is_number = |word: &str| {
        !word.is_empty() && !word.starts_with('0') && word.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_late = |word: &&str| *word == "LATE";
    let is_anonymous = |before: &[&str]| {
        before.iter().filter(|word| !is_late(word)).count() == 2 && before.contains(&"anon")
    };
    let can_be_attachment = |&at: &usize| {
        at + 1 < words.len()
            && is_number(words[at])
            && (is_number(words[at - 1]) || is_anonymous(&words[..at]))
    };
    let Some(first) = (2..words.len()).find(can_be_attachment) else { return Vec::new() };
    let is_certain = words[..first].iter().any(is_late) || is_anonymous(&words[..first]);
    let second = Some(first + 1).filter(|at| !is_certain && can_be_attachment(at));
    let reading = |at: usize| {
        let mut owner: Vec<_> = words[..at].iter().copied().filter(|word| !is_late(word)).collect();
        let is_late = owner.len() < at;
        let id = owner.pop()?;
        let name = if owner == ["anon"] { format!("anon_{id}") } else { owner.join("_") };
        Some(Upload {
            person: Person { name, id: id.to_owned(), email: String::new() },
            is_late,
            attachment: words[at].parse().ok()?,
            file_name: words[at + 1..].join("_"),
        })
    };
    [first].into_iter().chain(second).filter_map(reading).collect()
}

impl Upload {
    /// The user's id as a number, to compare sizes. An anonymous id is taken to be a large one.
    fn user_size(&self) -> f64 {
        self.person.id.parse::<u64>().map_or(1e3, |id| id as f64)
    }

    /// The attachment's id, to compare sizes.
    fn attachment_size(&self) -> f64 {
        self.attachment as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: FileNames = FileNames {
        language: "",
        project: "",
        ending: ".rs",
        notebook_ending: None,
        manifest: "Cargo.toml",
        roots: &[],
        source_folder: "",
        module_file: "",
    };

    #[test]
    fn a_renamed_upload_gets_its_name_back() {
        for (renamed, original) in [
            ("lib-7.rs", "lib.rs"),
            ("lib-0a1b2c3d-1111-4222-8333-444455556661.rs", "lib.rs"),
            ("lib (2)-1.rs", "lib.rs"),
            ("my-answers-1.txt", "my-answers.txt"),
            ("hw-2.tar.gz", "hw.tar.gz"),
            ("Makefile-1", "Makefile"),
            ("report-2027.pdf", "report-2027.pdf"),
        ] {
            assert_eq!(original_name(renamed, &NAMES, &NAMES.usual_roots()), original);
        }
    }
}
