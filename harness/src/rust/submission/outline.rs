//! A crate's tree of modules, and the search in it for a function.

use std::collections::HashSet;

use super::imports::imports;
use super::items::{Item, Kind};
use super::{Parsed, Submission, join, split};
use crate::common::text::rust;
use crate::spec::{Function, Method};

/// How many renamed imports a module's path is followed through.
const ALIAS_HOPS: usize = 2;

pub struct Outline<'a> {
    pub submission: &'a Submission,
    /// The root comes first. Modules that exist only in tests are left out.
    pub modules: Vec<Module<'a>>,
}

pub struct Module<'a> {
    /// From the root, which has an empty one.
    pub path: Vec<&'a str>,
    pub file: &'a str,
    pub items: &'a [Item],
    /// Its file cannot be split into items.
    pub is_broken: bool,
    /// Where the files of its own modules are.
    folder: String,
    is_inline: bool,
}

#[derive(Clone)]
pub enum Found<'o, 'a> {
    Defined(&'o Module<'a>, &'a Item),
    /// No definition is in sight, but a macro or an import may supply one. Only rustc can tell.
    Perhaps(&'o Module<'a>),
    Ambiguous(Vec<(&'o Module<'a>, &'a Item)>),
    Absent,
}

impl<'a> Module<'a> {
    pub fn defined(&self, kind: Kind) -> impl Iterator<Item = &'a Item> + use<'a> {
        self.items
            .iter()
            .filter(move |item| item.kind == kind && !item.is_only_for_tests && !item.is_disabled)
    }

    /// The files that `mod name;` could mean, each with the folder of its own modules.
    fn files_for(&self, item: &Item) -> Vec<(String, String)> {
        if let Some(path) = &item.path_attribute {
            let file = join(if self.is_inline { &self.folder } else { split(self.file).0 }, path);
            return Vec::from_iter(file.map(|file| (file.clone(), split(&file).0.to_owned())));
        }
        let folder = self.folder_for(item);
        vec![(format!("{folder}.rs"), folder.clone()), (format!("{folder}/mod.rs"), folder)]
    }

    fn folder_for(&self, item: &Item) -> String {
        join(&self.folder, item.path_attribute.as_deref().unwrap_or(rust::unraw(&item.name)))
            .unwrap_or_default()
    }
}

impl<'a> Outline<'a> {
    pub fn new(parsed: &'a Parsed, root: &str) -> Outline<'a> {
        let mut seen = HashSet::new();
        let mut in_file = |path, file: &str, folder| {
            let (file, source) =
                parsed.files.get_key_value(file).filter(|(file, _)| seen.insert(**file))?;
            Some(Module {
                path,
                file,
                items: &source.items,
                is_broken: source.is_broken,
                folder,
                is_inline: false,
            })
        };
        let mut modules = Vec::from_iter(in_file(Vec::new(), root, split(root).0.to_owned()));
        let mut next = 0;
        while let Some(parent) = modules.get(next) {
            let children = Vec::from_iter(parent.defined(Kind::Module).filter_map(|item| {
                let path = [&parent.path[..], &[rust::unraw(&item.name)]].concat();
                if item.body.is_some() {
                    let items = &item.children[..];
                    let folder = parent.folder_for(item);
                    return Some(Module {
                        path,
                        file: parent.file,
                        items,
                        is_broken: false,
                        folder,
                        is_inline: true,
                    });
                }
                parent
                    .files_for(item)
                    .into_iter()
                    .find_map(|(file, folder)| in_file(path.clone(), &file, folder))
            }));
            modules.extend(children);
            next += 1;
        }
        Outline { submission: parsed.submission, modules }
    }

    pub fn source(&self, file: &str) -> &'a str {
        self.submission.sources.get(file).map_or("", String::as_str)
    }

    /// The items of each `impl` whose header names the type, with their files.
    pub fn members_of(&self, ty: &str) -> Vec<(&'a str, &'a Item)> {
        let mut members = Vec::new();
        for module in &self.modules {
            let source = self.source(module.file);
            let blocks = module.defined(Kind::Block);
            let own = blocks.filter(|block| rust::mentions(&source[block.header.clone()], ty));
            members.extend(own.flat_map(|block| &block.children).map(|item| (module.file, item)));
        }
        members
    }

    /// What the function's name means in the root, or in its module. Failing that, the only one of
    /// that name further down, a public one before a private one. For a method, its type is found.
    pub fn find(&self, function: &Function) -> Found<'_, 'a> {
        let name = function.method.as_ref().map_or(&*function.signature.name, Method::type_name);
        let wanted: Vec<&str> =
            function.module.iter().flat_map(|path| path.split("::")).map(rust::unraw).collect();
        let exact = self
            .module_at(&wanted)
            .or_else(|| self.module_for(self.modules.first()?, &wanted, ALIAS_HOPS));
        let scopes: Vec<&Module> = match exact {
            Some(module) => vec![module],
            None => self.modules.iter().filter(|module| module.path.ends_with(&wanted)).collect(),
        };
        let mut candidates = Vec::new();
        for scope in &scopes {
            self.resolve(scope, name, scope.path.is_empty(), &mut HashSet::new(), &mut candidates);
        }
        if candidates.is_empty() {
            let below = self
                .modules
                .iter()
                .filter(|module| scopes.iter().any(|scope| module.path.starts_with(&scope.path)));
            candidates
                .extend(below.filter_map(|module| Some((module, function_in(module, name)?))));
            if candidates.iter().any(|(_, item)| item.is_public) {
                candidates.retain(|(_, item)| item.is_public);
            }
        }
        match candidates[..] {
            [(module, item)] => Found::Defined(module, item),
            [] => scopes
                .into_iter()
                .find(|scope| self.may_hide(scope, name))
                .map_or(Found::Absent, Found::Perhaps),
            _ => Found::Ambiguous(candidates),
        }
    }

    /// The one function that `path` means where it is written in `from`.
    pub fn function_at(&self, from: &Module<'a>, path: &[String]) -> Option<&'a Item> {
        let (name, modules) = path.split_last()?;
        let modules = Vec::from_iter(modules.iter().map(String::as_str));
        let module = self.module_for(self.module_at(&from.path)?, &modules, ALIAS_HOPS)?;
        let mut found = Vec::new();
        self.resolve(module, name, true, &mut HashSet::new(), &mut found);
        found.pop().filter(|_| found.is_empty()).map(|(_, item)| item)
    }

    /// Adds the functions that `name` stands for in `module`, following its imports. Unless the
    /// search `is_inside` the module, only its `pub use` items count.
    fn resolve<'o>(
        &'o self,
        module: &'o Module<'a>,
        name: &str,
        is_inside: bool,
        seen: &mut HashSet<(*const Module<'a>, String)>,
        found: &mut Vec<(&'o Module<'a>, &'a Item)>,
    ) {
        if seen.len() > 500 || !seen.insert((module, name.to_owned())) {
            return;
        }
        if let Some(item) = function_in(module, name) {
            return found.push((module, item));
        }
        let uses = module.defined(Kind::Use).filter(|item| is_inside || item.is_public);
        let all = Vec::from_iter(uses.flat_map(|item| imports(item, self.source(module.file))));
        let is_named = all.iter().any(|import| import.name.as_deref() == Some(name));
        for import in all.iter().filter(|import| import.name.as_deref() == is_named.then_some(name))
        {
            let path = Vec::from_iter(import.path.iter().map(String::as_str));
            let (wanted, path) = path.split_last().filter(|_| is_named).unwrap_or((&name, &path));
            let Some(target) = self.module_for(module, path, ALIAS_HOPS) else { continue };
            if function_in(target, wanted)
                .is_none_or(|item| item.is_public || module.path.starts_with(&target.path))
            {
                self.resolve(target, wanted, false, seen, found);
            }
        }
    }

    fn module_at(&self, path: &[&str]) -> Option<&Module<'a>> {
        self.modules.iter().find(|module| module.path == path)
    }

    /// The module that `path` means when it is written in `from`, through at most `hops` imports.
    fn module_for<'o>(
        &'o self,
        from: &'o Module<'a>,
        path: &[&str],
        hops: usize,
    ) -> Option<&'o Module<'a>> {
        let step = |at: &'o Module<'a>, name: &&str| match *name {
            "self" => Some(at),
            "crate" => self.modules.first(),
            "super" => self.module_at(at.path.split_last()?.1),
            _ => self.module_at(&[&at.path[..], &[name]].concat()).or_else(|| {
                let mut all =
                    at.defined(Kind::Use).flat_map(|item| imports(item, self.source(at.file)));
                let import = all
                    .find(|import| import.name.as_deref() == Some(name) && import.path.len() < 8)?;
                self.module_for(
                    at,
                    &Vec::from_iter(import.path.iter().map(String::as_str)),
                    hops.checked_sub(1)?,
                )
            }),
        };
        // In the 2015 edition a path in a `use` starts from the root.
        path.iter()
            .try_fold(from, step)
            .or_else(|| path.iter().try_fold(self.modules.first()?, step))
    }

    fn may_hide(&self, module: &Module, name: &str) -> bool {
        let source = self.source(module.file);
        let says_name = |item: &Item| rust::mentions(&source[item.range.clone()], name);
        let is_said_anywhere = || {
            let data = self.submission.data.values().filter_map(|bytes| str::from_utf8(bytes).ok());
            self.submission
                .sources
                .values()
                .map(String::as_str)
                .chain(data)
                .any(|text| rust::mentions(text, name))
        };
        module.defined(Kind::Constant).any(|item| item.is_named(name))
            || module
                .defined(Kind::Use)
                .any(|item| (item.is_public || module.path.is_empty()) && says_name(item))
            || (self.modules.iter().any(|module| module.defined(Kind::Macro).next().is_some())
                && is_said_anywhere())
    }
}

fn function_in<'a>(module: &Module<'a>, name: &str) -> Option<&'a Item> {
    // A spec's `[[type]]` is looked for as its functions are.
    let types = module.defined(Kind::Type).filter(|_| name.starts_with(char::is_uppercase));
    module.defined(Kind::Function).chain(types).find(|item| item.is_named(name))
}
