//! Sorts the code of suites and of `via` bodies into what students get and what they must not see.

use super::cut_file::{CutFile, MIN_HELPER_BYTES, code_of};
use crate::common::text;
use crate::course::publish::Tree;
use crate::course::publish::language::WithheldCode;
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::visible::{Cases, VisibleSuite, via_body};
use crate::course::similar::language::Tokens;
use crate::languages::rust::Rust;
use crate::languages::rust::backend::suites::source::with_outline;
use crate::languages::rust::crates::Usage;
use crate::languages::rust::source::{self, Cfg, Item, SourceFile};
use crate::marking::cases::Marker;
use crate::spec::{ExerciseId, ExerciseKind, Files, Suite, Visibility};

struct Sorter<'a> {
    marker: &'a Marker<'a>,
    starter: &'a Tree,
    sorted: WithheldCode,
}

pub fn sort(marker: &Marker, starter: &Tree) -> WithheldCode {
    let mut sorter = Sorter { marker, starter, sorted: WithheldCode::default() };
    for id in marker.spec().exercise_ids() {
        if let ExerciseKind::Suite(suite) = &marker.spec().exercise(id).kind {
            sorter.sort_suite(id, suite);
        }
    }
    sorter.sort_via_bodies();
    sorter.sorted
}

impl Sorter<'_> {
    fn sort_suite(&mut self, id: ExerciseId, suite: &Suite) {
        let Some(files) = &suite.files else { return };
        let none = Files::new();
        let visible = VisibleSuite::of(self.marker, id).map_or(&none, |suite| suite.files);
        self.sorted.suite_files.extend(visible.keys().map(|name| files.base.join(name)));
        for (name, source) in files.sources().rust_files() {
            if !visible.contains_key(name) {
                let home = suite.inside.as_deref().unwrap_or(name);
                self.add_withheld_file(name, source, home, name == files.root);
            }
        }
        with_outline(suite, &Cfg::default(), |outline| {
            let mut withheld = outline.written_tests();
            withheld.retain(|(name, file, _)| {
                visible.contains_key(*file)
                    && suite.heading_of(name).visibility > Visibility::Visible
            });
            for (name, file, item) in &withheld {
                let what = format!("the withheld test `{name}` of {file}");
                let code = code_of(item, outline.source(file));
                self.sorted.secrets.push(Secret::new(&Rust, what, Kind::Code, [code]));
            }
            for (name, bytes) in visible {
                let modules = outline.modules.iter().filter(|module| module.file == name);
                let items = modules.flat_map(|module| module.all_items.iter());
                if outline.modules.iter().all(|module| module.file != name) {
                    self.sorted.suite_data.insert(files.base.join(name));
                    continue;
                }
                let is_withheld =
                    |item: &&Item| withheld.iter().any(|(.., test)| std::ptr::eq(*test, *item));
                let (withheld_tests, other_items) = items.partition(is_withheld);
                let file = CutFile {
                    name,
                    source: outline.source(name),
                    published: &text::decode(bytes).text,
                    withheld_tests,
                    other_items,
                };
                self.sorted.visible_code.extend(file.visible_code());
                let shared = if *name == files.root { String::new() } else { self.shared(name) };
                self.sorted.secrets.extend(without_public(&Rust, file.cut_helpers(), &[shared]));
            }
        });
    }

    /// A module of helpers that the starter has at the same place is for the students' tests too.
    fn shared(&self, name: &str) -> String {
        let bytes = self.starter.0.get(name);
        bytes.map(|bytes| Rust.without_comments(&text::decode(bytes).text)).unwrap_or_default()
    }

    /// `home` is where the starter would have its own version of the file.
    fn add_withheld_file(&mut self, name: &str, source: &str, home: &str, is_root: bool) {
        let items = SourceFile::parse(source).map(|file| file.items).unwrap_or_default();
        let mut items: Vec<&Item> = items.iter().flat_map(Item::with_descendants).collect();
        items.retain(|item| item.children.is_empty());
        items.retain(|item| ![source::Kind::Use, source::Kind::Module].contains(&item.kind));
        let cfg = Cfg::default().with_tests();
        let is_test = |item: &&Item| {
            cfg.marks_a_test(&item.attributes) || (is_root && item.kind == source::Kind::MacroCall)
        };
        let has_tests = items.iter().any(is_test);
        if has_tests {
            items.retain(is_test);
        }
        let what = format!("{name}, from a withheld suite");
        let texts = items.iter().map(|item| code_of(item, source));
        let secret = Secret::new(&Rust, what, Kind::Tests { home: home.to_owned() }, texts);
        let shared = if has_tests || is_root { String::new() } else { self.shared(name) };
        self.sorted.secrets.extend(without_public(&Rust, vec![secret], &[shared]));
    }

    fn sort_via_bodies(&mut self) {
        let spec = self.marker.spec();
        let (mut published, mut withheld) = (Vec::new(), Vec::new());
        for id in spec.exercise_ids() {
            let exercise = spec.exercise(id);
            let Some(body) = via_body(exercise) else { continue };
            if Cases::of(self.marker, id).published.is_empty() {
                withheld.push((format!("the withheld `via` of `{}`", exercise.name), body));
            } else {
                published.push(body);
            }
        }
        let helpers = &spec.interface.helpers;
        for item in SourceFile::parse(helpers).map(|file| file.items).unwrap_or_default() {
            if ![source::Kind::Use, source::Kind::Type].contains(&item.kind) {
                let header = source::on_one_line(&helpers[item.header.clone()]);
                withheld.push((format!("`{header}` from `helpers`"), code_of(&item, helpers)));
            }
        }
        let used_helpers = Usage::items_used_by(helpers, &published);
        for code in published.into_iter().chain([&*used_helpers]) {
            self.sorted.visible_code.push(Rust.without_comments(code));
        }

        withheld.retain(|(_, code)| code.trim().len() >= MIN_HELPER_BYTES);
        let secrets =
            withheld.into_iter().map(|(what, code)| Secret::new(&Rust, what, Kind::Code, [code]));
        let given = spec.starter_files().into_iter().flat_map(|starter| {
            starter.files.rust_files().filter(|(name, _)| starter.given.contains(*name))
        });
        let given: Vec<&str> = given.map(|(_, source)| source).collect();
        self.sorted.secrets.extend(without_public(&Rust, secrets.collect(), &given));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::course::publish::secrets::secret::{Index, Place};

    const MEAN: &str = "fn mean(xs: &[f64]) -> Option<f64> {
        // Nothing has no mean.
        if xs.is_empty() { return None; }
        let total: f64 = xs.iter().copied().sum();
        Some(total / xs.len() as f64)
    }";

    fn is_found(kind: Kind, secret: &str, public: &str, text: &str) -> bool {
        let secret = Secret::new(&Rust, String::new(), kind, [secret]);
        let secrets = without_public(&Rust, vec![secret], &[public]);
        let text = Index::of(&Rust, &secrets).search(text);
        secrets.iter().any(|secret| secret.found_in(&text, &Place::default()).is_some())
    }

    #[test]
    fn a_solution_is_found_renamed_commented_out_or_among_prose() {
        let renamed = MEAN.replace("xs", "values").replace("total", "t").replace("mean", "average");
        let commented = format!("// {}", renamed.replace('\n', "\n// "));
        let prose = format!("It's a 5\" disk.\n```rust\n{renamed}\n```\nThat is all.");
        for copy in [&renamed, &commented, &prose, &format!("/* {renamed} */")] {
            assert!(is_found(Kind::Solution, MEAN, "", copy), "{copy}");
        }
    }

    #[test]
    fn what_is_public_is_no_evidence() {
        let buggy = MEAN.replace("total / xs", "total * xs");
        assert!(is_found(Kind::Solution, MEAN, "", &buggy));
        assert!(!is_found(Kind::Solution, MEAN, &buggy, &buggy));
        assert!(is_found(Kind::Solution, MEAN, &buggy, MEAN));
    }

    #[test]
    fn short_data_is_found_only_as_a_whole_file() {
        assert!(is_found(Kind::Data, "42\n", "", "42\r\n"));
        assert!(!is_found(Kind::Data, "42\n", "", "The answer is 42."));
        let rows: String = (0..100).map(|n| format!("{n} {}\n", n * n)).collect();
        let edited = format!("Squares:\n{}", rows.replace("49 2401", ""));
        assert!(is_found(Kind::Data, &rows, "", &edited.repeat(3)));
    }
}
