//! A crate's tree of modules, as the compiler sees it under one `cfg`.

use std::collections::{HashMap, HashSet};
use std::iter::repeat;
use std::sync::OnceLock;

use super::Parsed;
use crate::common::path::{join, split};
use crate::common::text::unraw;
use crate::languages::rust::source::{self, Cfg, Import, Item, Kind, ast, imports, path_names};
use crate::submission::Submission;

/// The first name in the path of every module of a companion crate. It is no identifier, so it is
/// the name of no real module.
const COMPANION: &str = "(companion)";

pub struct Outline<'a> {
    pub submission: &'a Submission,
    parsed: &'a Parsed<'a>,
    pub cfg: Cfg,
    /// The root comes first. Modules that the `cfg` turns off are left out.
    pub modules: Vec<Module<'a>>,
    /// The position of each module, by its path.
    by_path: HashMap<Vec<&'a str>, usize>,
    /// The name by which a program calls the library, with the library's root.
    pub(super) library: Option<(String, &'a str)>,
}

pub struct Module<'a> {
    /// The names that lead here from the root, which has none.
    pub path: Vec<&'a str>,
    pub file: &'a str,
    /// The root file of the crate that holds this module.
    pub crate_root: &'a str,
    /// The items that the `cfg` leaves in.
    pub items: Vec<&'a Item>,
    /// Those, and the items that it turns off.
    pub all_items: &'a [Item],
    /// Whether the module's file cannot be split into items.
    pub is_broken: bool,
    /// Whether the module exists only under `cfg(test)`.
    pub is_only_for_tests: bool,
    /// Where the files of its own modules are.
    folder: String,
    /// Whether the module is written inside its parent's file.
    pub is_inline: bool,
    /// The positions in `items` of each name.
    by_name: OnceLock<HashMap<String, Vec<usize>>>,
    /// Each import, with the position of its `use` in `items`.
    imports: OnceLock<Vec<(usize, Import)>>,
}

/// A function, a constant or a type in an `impl` block.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub file: &'a str,
    pub item: &'a Item,
    pub is_from_trait: bool,
}

impl<'a> Module<'a> {
    pub fn defined(&self, kind: Kind) -> impl Iterator<Item = &'a Item> {
        self.items.iter().copied().filter(move |item| item.kind == kind)
    }

    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = &'a Item> {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
            for (position, item) in self.items.iter().enumerate() {
                by_name.entry(unraw(&item.name).to_owned()).or_default().push(position);
            }
            by_name
        });
        by_name.get(name).into_iter().flatten().map(|&position| self.items[position])
    }

    /// The files that `mod name;` could mean, each with the folder of its own modules.
    fn files_for(&self, item: &Item, cfg: &Cfg) -> Vec<(String, String)> {
        if let Some(path) = path_attribute(item, cfg) {
            let base = if self.is_inline { &self.folder } else { split(self.file).0 };
            let Some(file) = join(base, path) else { return Vec::new() };
            let folder = split(&file).0.to_owned();
            return vec![(file, folder)];
        }
        let folder = self.folder_for(item, cfg);
        vec![(format!("{folder}.rs"), folder.clone()), (format!("{folder}/mod.rs"), folder)]
    }

    fn folder_for(&self, item: &Item, cfg: &Cfg) -> String {
        let name = path_attribute(item, cfg).unwrap_or(unraw(&item.name));
        join(&self.folder, name).unwrap_or_default()
    }
}

fn path_attribute<'i>(item: &'i Item, cfg: &Cfg) -> Option<&'i str> {
    let mut attributes = cfg.in_force(&item.attributes).into_iter();
    attributes.find(|attribute| attribute.name == "path")?.value.as_deref()
}

impl<'a> Outline<'a> {
    pub fn new(parsed: &'a Parsed, root: &str, cfg: Cfg) -> Outline<'a> {
        let mut outline = Outline {
            submission: parsed.submission,
            parsed,
            cfg,
            modules: Vec::new(),
            by_path: HashMap::new(),
            library: None,
        };
        outline.add_crate(root, Vec::new());
        outline
    }

    /// Adds a second crate of the package, for work that is split between a library and a program.
    /// `library` is the name by which the program calls the library, and the library's root.
    pub(super) fn add_companion(&mut self, root: &str, library: Option<(String, &'a str)>) {
        self.library = library;
        self.add_crate(root, vec![COMPANION]);
    }

    /// The same crate and companion, as `cargo test` sees them.
    pub fn with_tests(&self) -> Outline<'a> {
        let mut outline =
            Outline::new(self.parsed, self.root().file, self.cfg.clone().with_tests());
        if let Some(companion) = self.module_at(&[COMPANION]) {
            outline.add_companion(companion.file, self.library.clone());
        }
        outline
    }

    /// Adds each file whose items an `include!("...")` brings in, with the path of the module that
    /// gets them. Imports are not followed into such a file.
    pub fn with_included_files(mut self) -> Outline<'a> {
        let mut next = 0;
        while let Some(module) = self.modules.get(next) {
            let (path, source) = (module.path.clone(), self.source(module.file));
            let included = module.defined(Kind::MacroCall).filter_map(|call| {
                let words: Vec<_> = source::tokens(&source[call.header.clone()]).collect();
                let call = words.windows(4).find(|words| words[0].text == "include")?;
                join(split(module.file).0, &call[3].string()?)
            });
            for file in included.collect::<Vec<_>>() {
                if !self.has_file(&file) {
                    self.add_crate(&file, path.clone());
                }
            }
            next += 1;
        }
        self
    }

    fn add_crate(&mut self, root: &str, path: Vec<&'a str>) {
        let parsed = self.parsed;
        let Some((&crate_root, _)) = parsed.files.get_key_value(root) else { return };
        let (cfg, without_tests) = (&self.cfg, self.cfg.clone().without_tests());
        let enabled = |items: &'a [Item]| {
            items.iter().filter(|item| cfg.enables(&item.attributes)).collect::<Vec<_>>()
        };
        // A file is taken once, so that `#[path]` cannot make a cycle.
        let mut seen = HashSet::new();
        let mut in_file = |path, file: &str, folder, is_only_for_tests: bool| {
            let (file, source) = parsed.files.get_key_value(file)?;
            let is_enabled = cfg.enables(&source.attributes);
            (seen.insert(*file) && (is_enabled || *file == crate_root)).then(|| Module {
                path,
                file,
                crate_root,
                items: if is_enabled { enabled(&source.items) } else { Vec::new() },
                all_items: &source.items,
                is_broken: source.is_broken,
                is_only_for_tests: is_only_for_tests || !without_tests.enables(&source.attributes),
                folder,
                is_inline: false,
                by_name: OnceLock::new(),
                imports: OnceLock::new(),
            })
        };
        let mut next = self.modules.len();
        self.modules.extend(in_file(path, root, split(root).0.to_owned(), false));
        while let Some(parent) = self.modules.get(next) {
            self.by_path.entry(parent.path.clone()).or_insert(next);
            let children = parent.defined(Kind::Module).filter_map(|item| {
                let path = [&parent.path[..], &[unraw(&item.name)]].concat();
                let is_only_for_tests =
                    parent.is_only_for_tests || !without_tests.enables(&item.attributes);
                if item.body.is_none() {
                    return parent.files_for(item, cfg).into_iter().find_map(|(file, folder)| {
                        in_file(path.clone(), &file, folder, is_only_for_tests)
                    });
                }
                Some(Module {
                    path,
                    file: parent.file,
                    crate_root,
                    items: enabled(&item.children),
                    all_items: &item.children,
                    is_broken: false,
                    is_only_for_tests,
                    folder: parent.folder_for(item, cfg),
                    is_inline: true,
                    by_name: OnceLock::new(),
                    imports: OnceLock::new(),
                })
            });
            let children: Vec<_> = children.collect();
            self.modules.extend(children);
            next += 1;
        }
    }

    pub fn root(&self) -> &Module<'a> {
        &self.modules[0]
    }

    pub fn source(&self, file: &str) -> &'a str {
        self.parsed.source(file)
    }

    /// Each name that a module imports, with its `use`.
    pub fn imports<'m>(
        &self,
        module: &'m Module<'a>,
    ) -> impl Iterator<Item = (&'a Item, &'m Import)> + use<'a, 'm> {
        let all = module.imports.get_or_init(|| {
            let uses = module.items.iter().enumerate().filter(|(_, item)| item.kind == Kind::Use);
            let each = uses.flat_map(|(position, item)| {
                repeat(position).zip(imports(item, self.source(module.file)))
            });
            each.collect()
        });
        all.iter().map(|(position, import)| (module.items[*position], import))
    }

    pub fn has_file(&self, file: &str) -> bool {
        self.modules.iter().any(|module| module.file == file)
    }

    /// Every file that a `mod name;` could mean, whether it is there or not.
    pub fn declared_files(&self) -> Vec<String> {
        let files = self.modules.iter().flat_map(|module| {
            let is_declaration = |item: &&Item| item.kind == Kind::Module && item.body.is_none();
            let declarations = module.all_items.iter().filter(is_declaration);
            declarations.flat_map(|item| module.files_for(item, &self.cfg))
        });
        files.map(|(file, _)| file).collect()
    }

    /// Each function that is marked as a test, with the name that the test harness gives it and its
    /// file. The tests that a macro makes are not among them.
    pub fn written_tests(&self) -> Vec<(String, &'a str, &'a Item)> {
        let mut tests = Vec::new();
        for module in &self.modules {
            let path: String = module.path.iter().map(|name| format!("{name}::")).collect();
            for item in module.defined(Kind::Function) {
                if self.cfg.marks_a_test(&item.attributes) {
                    tests.push((format!("{path}{}", unraw(&item.name)), module.file, item));
                }
            }
        }
        tests
    }

    /// The file and the line of the test that the test harness calls `name`. For a test that a
    /// macro makes, that is where its name first stands in the nearest module.
    pub fn place_of_test(&self, name: &str) -> (&'a str, usize) {
        let names: Vec<_> = name.split("::").map(unraw).collect();
        let around =
            (0..names.len()).rev().find_map(|len| Some((len, self.module_at(&names[..len])?)));
        let (len, module) = around.unwrap_or((0, self.root()));
        let source = self.source(module.file);
        let function = module.defined(Kind::Function).find(|item| item.is_named(names[len]));
        let in_macro_call = || {
            module.defined(Kind::MacroCall).find_map(|call| {
                let mut words = source::tokens(&source[call.range.clone()]);
                Some(call.range.start + words.find(|word| word.name() == Some(names[len]))?.start)
            })
        };
        let at = function.map(|item| item.header.start).or_else(in_macro_call);
        (module.file, self.submission.line(module.file, at.unwrap_or(0)))
    }

    pub fn module_at(&self, path: &[&str]) -> Option<&Module<'a>> {
        Some(&self.modules[*self.by_path.get(path)?])
    }

    /// Whether a line is part of this crate, and is in no test and no code that is turned off.
    pub fn compiles(&self, file: &str, line: usize) -> bool {
        let modules = self.modules.iter().filter(|module| module.file == file);
        let items = modules.flat_map(|module| module.all_items).flat_map(Item::with_descendants);
        let mut left_out = items.filter(|item| {
            !self.cfg.enables(&item.attributes) || self.cfg.marks_a_test(&item.attributes)
        });
        self.has_file(file)
            && !left_out.any(|item| self.submission.lines(file, &item.range).contains(&line))
    }

    /// Whether an item of `module` exists only under `cfg(test)`.
    pub fn is_only_for_tests(&self, module: &Module, item: &Item) -> bool {
        module.is_only_for_tests || !self.cfg.clone().without_tests().enables(&item.attributes)
    }

    /// The items of each `impl` for the type of this name. The type's own come first, and then
    /// those that it has from traits.
    pub fn members_of(&self, type_name: &str) -> Vec<Member<'a>> {
        let mut members = Vec::new();
        for module in &self.modules {
            let source = self.source(module.file);
            for block in module.defined(Kind::Impl) {
                if !source::mentions(&source[block.header.clone()], type_name) {
                    continue;
                }
                let syntax = block.header_syntax::<ast::Impl>(source);
                if syntax.as_ref().and_then(implemented_for).is_some_and(|name| name != type_name) {
                    continue;
                }
                let is_from_trait = syntax.is_some_and(|syntax| syntax.for_token().is_some());
                let items = block.children.iter().filter(|item| self.cfg.enables(&item.attributes));
                members.extend(items.map(|item| Member { file: module.file, item, is_from_trait }));
            }
        }
        members.sort_by_key(|member| member.is_from_trait);
        members
    }
}

/// The name of the type that an `impl` is for.
pub fn implemented_for(block: &ast::Impl) -> Option<String> {
    let ty = match block.self_ty()? {
        ast::Type::RefType(reference) => reference.ty()?,
        other => other,
    };
    let ast::Type::PathType(named) = ty else { return None };
    path_names(&named.path()?).pop()
}
