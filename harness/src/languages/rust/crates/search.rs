//! Finds the student's definition of one of the assignment's functions or types.

use std::collections::HashSet;

use super::all_best;
use super::outline::{Module, Outline};
use crate::common::text::unraw;
use crate::interface::{Declarations, Export, Signature};
use crate::languages::rust::signatures::{Fit, fit};
use crate::languages::rust::source::{Import, Item, Kind, mentions};

/// How many renamed imports a module's path is followed through.
const ALIAS_HOPS: usize = 2;
/// How many modules one name is looked for in, by way of imports.
const MAX_LOOKUPS: usize = 500;

type Candidate<'o, 'a> = (&'o Module<'a>, &'a Item);

#[derive(Clone)]
pub enum Found<'o, 'a> {
    Defined(&'o Module<'a>, &'a Item),
    /// No definition is in sight, but a macro or an import may supply one. Only rustc can tell.
    Perhaps(&'o Module<'a>),
    Ambiguous(Vec<Candidate<'o, 'a>>),
    Absent,
}

/// A name, and whether it is that of a function or of a type.
#[derive(Clone, Copy)]
struct Wanted<'w> {
    name: &'w str,
    kind: Kind,
}

impl<'a> Outline<'a> {
    /// Finds what the export's name means in the root, or in the module that the spec names.
    /// Failing that, it takes the only definition further down, a public one before a private one.
    /// For a method it finds the type.
    pub fn find(&self, export: &Export, types: &Declarations) -> Found<'_, 'a> {
        let (module, name, kind) = match export {
            Export::Function { module, signature } => {
                (module.as_deref(), signature.name.as_str(), Kind::Function)
            }
            Export::Type(ty) => (None, ty.name(), Kind::Type),
            Export::Method(method) => (None, method.owner.name(), Kind::Type),
            Export::Via { .. } | Export::Variable(_) => return Found::Absent,
        };
        let wanted = Wanted { name, kind };
        let scopes = self.scopes(module);
        let mut candidates = Vec::new();
        for scope in &scopes {
            let is_root = scope.path.is_empty();
            self.resolve(scope, wanted, is_root, &mut HashSet::new(), &mut candidates);
        }
        let is_below =
            |module: &&Module| scopes.iter().any(|scope| module.path.starts_with(&scope.path));
        let below = self.modules.iter().filter(is_below);
        let below: Vec<_> =
            below.filter_map(|module| Some((module, self.defined_in(module, wanted)?))).collect();
        if candidates.is_empty() {
            let has_public = below.iter().any(|(_, item)| item.is_public());
            candidates.extend(below.iter().filter(|(_, item)| item.is_public() || !has_public));
        }
        if let Export::Function { signature, .. } = export
            && below.len() > 1
        {
            candidates = self.best_fitting(candidates, below, signature, types);
        }
        match candidates[..] {
            [(module, item)] => Found::Defined(module, item),
            [] => {
                let hiding = scopes.into_iter().find(|scope| self.may_hide(scope, name));
                hiding.map_or(Found::Absent, Found::Perhaps)
            }
            _ => Found::Ambiguous(candidates),
        }
    }

    /// The one function that `path` means where it is written in `from`.
    pub fn function_at(&self, from: &Module<'a>, path: &[String]) -> Option<&'a Item> {
        let (name, modules) = path.split_last()?;
        let modules: Vec<_> = modules.iter().map(String::as_str).collect();
        let module = self.module_for(self.module_at(&from.path)?, &modules, ALIAS_HOPS)?;
        let mut found = Vec::new();
        let wanted = Wanted { name, kind: Kind::Function };
        self.resolve(module, wanted, true, &mut HashSet::new(), &mut found);
        let [(_, item)] = found[..] else { return None };
        Some(item)
    }

    /// The modules that the spec's `module` could mean. With none named, that is the root.
    fn scopes(&self, module: Option<&str>) -> Vec<&Module<'a>> {
        let path: Vec<_> = module.iter().flat_map(|path| path.split("::")).map(unraw).collect();
        match self.module_at(&path).or_else(|| self.module_for(self.root(), &path, ALIAS_HOPS)) {
            Some(module) => vec![module],
            None => self.modules.iter().filter(|module| module.path.ends_with(&path)).collect(),
        }
    }

    /// Chooses among functions of one name by their headers. `all` the functions of that name are
    /// considered only if none of the `likeliest` can be called as the spec says.
    fn best_fitting<'o>(
        &self,
        likeliest: Vec<Candidate<'o, 'a>>,
        all: Vec<Candidate<'o, 'a>>,
        signature: &Signature,
        types: &Declarations,
    ) -> Vec<Candidate<'o, 'a>> {
        let rank = |(module, item): &Candidate| {
            let source = self.source(module.file);
            let header = item.header_syntax(source);
            let fit = header.map_or(Fit::Unknown, |header| fit(signature, &header, types));
            (fit != Fit::Different, !item.is_unwritten(source), fit)
        };
        let can_fit =
            |candidates: &[Candidate]| candidates.iter().any(|candidate| rank(candidate).0);
        let candidates = if !can_fit(&likeliest) && can_fit(&all) { all } else { likeliest };
        all_best(candidates, rank)
    }

    /// Adds the definitions that a name stands for in `module`, following the module's imports.
    /// Unless the search `is_inside` the module, only its `pub use` items count.
    fn resolve<'o>(
        &'o self,
        module: &'o Module<'a>,
        wanted: Wanted,
        is_inside: bool,
        seen: &mut HashSet<(*const Module<'a>, String)>,
        found: &mut Vec<Candidate<'o, 'a>>,
    ) {
        if seen.len() > MAX_LOOKUPS || !seen.insert((module, wanted.name.to_owned())) {
            return;
        }
        if let Some(item) = self.defined_in(module, wanted) {
            return found.push((module, item));
        }
        let visible = self.imports(module).filter(|(item, _)| is_inside || item.is_public());
        let all: Vec<&Import> = visible.map(|(_, import)| import).collect();
        // An import of the very name hides every glob.
        let is_named = all.iter().any(|import| import.name.as_deref() == Some(wanted.name));
        let relevant = is_named.then_some(wanted.name);
        for import in all.iter().filter(|import| import.name.as_deref() == relevant) {
            let path: Vec<_> = import.path.iter().map(String::as_str).collect();
            let (name, path) = match path.split_last() {
                Some((name, modules)) if is_named => (*name, modules),
                _ => (wanted.name, &path[..]),
            };
            let wanted = Wanted { name, ..wanted };
            let Some(target) = self.module_for(module, path, ALIAS_HOPS) else { continue };
            let is_visible =
                |item: &Item| item.is_public() || module.path.starts_with(&target.path);
            if self.defined_in(target, wanted).is_none_or(is_visible) {
                self.resolve(target, wanted, false, seen, found);
            }
        }
    }

    fn defined_in(&self, module: &Module<'a>, wanted: Wanted) -> Option<&'a Item> {
        let mut named = module.named(wanted.name);
        named.find(|item| item.kind == wanted.kind && !self.cfg.marks_a_test(&item.attributes))
    }

    /// The module that `path` means when it is written in `from`, through at most `hops` imports.
    fn module_for<'o>(
        &'o self,
        from: &'o Module<'a>,
        path: &[&str],
        hops: usize,
    ) -> Option<&'o Module<'a>> {
        let root_at = |file: &str| self.modules.iter().find(|module| module.crate_root == file);
        let imported = |at: &'o Module<'a>, name: &str| {
            let mut all = self.imports(at).map(|(_, import)| import);
            let import =
                all.find(|import| import.name.as_deref() == Some(name) && import.path.len() < 8)?;
            let path: Vec<_> = import.path.iter().map(String::as_str).collect();
            self.module_for(at, &path, hops.checked_sub(1)?)
        };
        let library = |name: &str| match &self.library {
            Some((library, root)) if library == name => root_at(root),
            _ => None,
        };
        let step = |at: &'o Module<'a>, name: &&str| match *name {
            "self" => Some(at),
            "crate" => root_at(at.crate_root),
            "super" => self.module_at(at.path.split_last()?.1),
            _ => (self.module_at(&[&at.path[..], &[name]].concat()))
                .or_else(|| imported(at, name))
                .or_else(|| library(name)),
        };
        // In the 2015 edition a path in a `use` starts from the root.
        let from_root = || path.iter().try_fold(root_at(from.crate_root)?, step);
        path.iter().try_fold(from, step).or_else(from_root)
    }

    /// Whether `module` may get something of this name from a constant, an alias, another crate or
    /// a macro.
    fn may_hide(&self, module: &Module, name: &str) -> bool {
        let source = self.source(module.file);
        let imports_it = |item: &Item| {
            let is_glob = || item.is_public() && source[item.header.clone()].contains('*');
            let is_visible = item.is_public() || module.path.is_empty();
            (is_visible && mentions(&source[item.range.clone()], name))
                || (is_glob() && self.is_mentioned_anywhere(name))
        };
        let calls_macros = |module: &Module| module.defined(Kind::MacroCall).next().is_some();
        module.named(name).any(|item| matches!(item.kind, Kind::Constant | Kind::Alias))
            || module.defined(Kind::Use).any(imports_it)
            || (self.modules.iter().any(calls_macros) && self.is_mentioned_anywhere(name))
    }

    fn is_mentioned_anywhere(&self, name: &str) -> bool {
        let is_in_sources =
            |word| self.submission.sources.values().any(|text| mentions(text, word));
        let mut data = self.submission.data.values().filter_map(|bytes| str::from_utf8(bytes).ok());
        is_in_sources(name) || (is_in_sources("include") && data.any(|text| mentions(text, name)))
    }
}
