//! The crate's functions outside its tests, and which of them call which.
//!
//! There are no types here, only names. Where a name could mean two things, there is no edge.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::construct::{Construct, ConstructKind, Receiver};
use super::scan::Scan;
use crate::common::iter::only;
use crate::common::text::unraw;
use crate::languages::rust::crates::{Crate, Module, Outline, implemented_for};
use crate::languages::rust::source::{Import, Item, Kind, ast, name_of, path_names};

const PARTS_OF_STD: [&str; 2] = ["core", "alloc"];

pub struct Node<'a> {
    /// The name of a macro ends in `!`.
    pub name: String,
    pub module: &'a Module<'a>,
    pub item: &'a Item,
    /// The type whose method it is.
    pub owner: Option<String>,
    /// The function that it is defined inside.
    pub parent: Option<usize>,
    pub constructs: Vec<Construct>,
    /// The imports inside it, each with its byte in `item`.
    pub imports: Vec<(usize, Import)>,
    /// For each construct, the node that it calls.
    pub callees: Vec<Option<usize>>,
}

pub struct Graph<'a> {
    pub outline: &'a Outline<'a>,
    pub nodes: Vec<Node<'a>>,
    /// For each module, what its imports and type aliases stand for.
    aliases: HashMap<&'a [&'a str], HashMap<String, Vec<String>>>,
    /// What each renamed type stands for, once for each module that has that name.
    type_aliases: HashMap<String, Vec<Vec<String>>>,
    /// The byte of each line break in each file, so that finding a line needs no scan.
    line_breaks: HashMap<&'a str, Vec<usize>>,
    /// The nodes of each name in each scope.
    by_name: HashMap<(Scope, String), Vec<usize>>,
    /// The names of the crate's own types.
    pub types: HashSet<&'a str>,
    /// What the spec calls each crate that the student knows by another name.
    crate_names: HashMap<String, String>,
}

/// Where a name is looked up.
#[derive(PartialEq, Eq, Hash)]
enum Scope {
    Anywhere,
    /// Among the methods of this type.
    Type(String),
    /// Among the functions that are defined inside this node.
    Inside(usize),
    /// The function that is the item at this address.
    Item(*const Item),
}

impl Node<'_> {
    /// Each name in each of its paths.
    fn names(&self) -> BTreeSet<&String> {
        let paths = self.constructs.iter().flat_map(|construct| match &construct.kind {
            ConstructKind::Value(path) | ConstructKind::Path(path) | ConstructKind::Given(path) => {
                &path[..]
            }
            _ => &[],
        });
        paths.collect()
    }
}

impl<'a> Graph<'a> {
    pub fn new(krate: &'a Crate<'a>) -> Graph<'a> {
        let outline = &krate.outline;
        let types = outline.modules.iter().flat_map(|module| module.defined(Kind::Type));
        let mut graph = Graph {
            outline,
            nodes: Vec::new(),
            aliases: HashMap::new(),
            type_aliases: HashMap::new(),
            line_breaks: HashMap::new(),
            by_name: HashMap::new(),
            types: types.map(|item| unraw(&item.name)).collect(),
            crate_names: crate_names(krate),
        };
        for (file, source) in outline.submission.rust_files() {
            graph.line_breaks.insert(file, source.match_indices('\n').map(|(at, _)| at).collect());
        }
        for module in outline.modules.iter().filter(|module| !module.is_broken) {
            let source = outline.source(module.file);
            graph.aliases.insert(&module.path, aliases_in(module, outline));
            for &item in &module.items {
                graph.add_item(module, item, None);
                let owner = match item.kind {
                    Kind::Impl => item.header_syntax(source).as_ref().and_then(implemented_for),
                    Kind::Trait => Some(unraw(&item.name).to_owned()),
                    _ => continue,
                };
                let owner = owner.unwrap_or_else(|| source[item.header.clone()].to_owned());
                for method in &item.children {
                    graph.add_item(module, method, Some(owner.clone()));
                }
            }
        }
        for (name, meaning) in graph.aliases.values().flatten() {
            if name.starts_with(char::is_uppercase)
                && meaning.last().is_some_and(|last| last != name)
            {
                graph.type_aliases.entry(name.clone()).or_default().push(meaning.clone());
            }
        }
        for number in 0..graph.nodes.len() {
            let (node, names) = (&graph.nodes[number], graph.nodes[number].names());
            let callees = node
                .constructs
                .iter()
                .map(|construct| graph.callee(number, &construct.kind, &names));
            graph.nodes[number].callees = callees.collect();
        }
        graph
    }

    pub fn line(&self, file: &str, at: usize) -> usize {
        1 + self.line_breaks[file].partition_point(|&line_break| line_break < at)
    }

    pub fn node_of(&self, item: &Item) -> Option<usize> {
        self.only(Scope::Item(item), unraw(&item.name))
    }

    /// A path as it would be written with no `use ... as` and no type alias.
    pub fn expanded(&self, number: usize, path: &[String]) -> Vec<String> {
        let mut path = path.to_vec();
        let module = &self.nodes[number].module.path[..];
        let mut seen = HashSet::new();
        while seen.insert(path.first().cloned()) {
            let mut local = self.ancestors(number).flat_map(|number| &self.nodes[number].imports);
            let local = local
                .find(|(_, import)| import.name.as_ref() == path.first())
                .map(|(_, import)| &import.path);
            let Some(meaning) = local.or_else(|| self.aliases[module].get(path.first()?)) else {
                break;
            };
            path.splice(..1, meaning.iter().cloned());
        }
        self.with_usual_crate_name(path)
    }

    /// The path with `std` for `core` and `alloc`, and with the spec's name for an allowed crate.
    pub fn with_usual_crate_name(&self, mut path: Vec<String>) -> Vec<String> {
        if let Some(usual) = path.first().and_then(|first| self.crate_names.get(first)) {
            path[0] = usual.clone();
        }
        path
    }

    pub fn method(&self, owner: &str, name: &str) -> Option<usize> {
        self.only(Scope::Type(owner.to_owned()), name)
    }

    /// What the crate's one type alias of this name stands for, in whichever module it is.
    pub fn aliased(&self, name: &str) -> Option<&[String]> {
        only(self.type_aliases.get(name)?.iter()).map(Vec::as_slice)
    }

    fn ancestors(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&number| self.nodes[number].parent)
    }

    fn add_item(&mut self, module: &'a Module<'a>, item: &'a Item, owner: Option<String>) {
        let (cfg, source) = (&self.outline.cfg, self.outline.source(module.file));
        if !cfg.enables(&item.attributes) || cfg.marks_a_test(&item.attributes) {
            return;
        }
        let name = unraw(&item.name).to_owned();
        let (name, scan) = match item.kind {
            Kind::Function
                if let Some(ast::Item::Fn(function)) = item.syntax(source)
                    && function.body().is_some() =>
            {
                (name, Scan::of_function(&function, cfg))
            }
            Kind::MacroDefinition
                if let Some(scan) = Scan::of_macro(&source[item.range.clone()], cfg) =>
            {
                (name + "!", scan)
            }
            _ => return,
        };
        let mut pending = vec![(name, scan, owner, None)];
        while let Some((name, scan, owner, parent)) = pending.pop() {
            let number = self.nodes.len();
            pending.extend(
                scan.inner.into_iter().map(|(name, scan)| (name, scan, None, Some(number))),
            );
            let place = parent.map_or(Scope::Item(item), Scope::Inside);
            for scope in [Scope::Anywhere, place].into_iter().chain(owner.clone().map(Scope::Type))
            {
                self.by_name.entry((scope, name.clone())).or_default().push(number);
            }
            self.nodes.push(Node {
                name,
                module,
                item,
                owner,
                parent,
                constructs: scan.constructs,
                imports: scan.imports,
                callees: Vec::new(),
            });
        }
    }

    fn only(&self, scope: Scope, name: &str) -> Option<usize> {
        only(self.by_name.get(&(scope, name.to_owned()))?.iter().copied())
    }

    /// `names` are those in the caller's paths.
    fn callee(
        &self,
        caller: usize,
        kind: &ConstructKind,
        names: &BTreeSet<&String>,
    ) -> Option<usize> {
        let owner = self.nodes[caller].owner.as_ref();
        match kind {
            ConstructKind::Macro(name) => self.only(Scope::Anywhere, &format!("{name}!")),
            ConstructKind::Method { name, receiver: Receiver::SelfValue } => {
                self.method(owner?, name)
            }
            // Any type could have a method of this name, so the caller must also name the one that
            // does.
            ConstructKind::Method { name, receiver: Receiver::Plain } => {
                self.by_name.get(&(Scope::Anywhere, name.clone()))?;
                let others = names.iter().filter(|&&ty| Some(ty) != owner);
                let methods = others
                    .filter_map(|&ty| self.by_name.get(&(Scope::Type(ty.clone()), name.clone())));
                only(methods.flatten().copied())
            }
            ConstructKind::Value(path) => {
                let name = only(path.iter());
                let inner = |around| self.only(Scope::Inside(around), name?);
                self.ancestors(caller).find_map(inner).or_else(|| self.named(caller, path))
            }
            _ => None,
        }
    }

    fn named(&self, caller: usize, path: &[String]) -> Option<usize> {
        let node = &self.nodes[caller];
        let expanded = self.expanded(caller, path);
        if let [.., owner, name] = &expanded[..] {
            let owner = if owner == "Self" { node.owner.as_ref() } else { Some(owner) };
            if let Some(method) = owner.and_then(|owner| self.method(owner, name)) {
                return Some(method);
            }
        }
        // A `use ...::*` in the function comes first, and one from another crate could supply any
        // name.
        let globs = node
            .imports
            .iter()
            .filter(|(_, import)| import.name.is_none() && expanded == path && path.len() == 1);
        let through = |import: &Import| {
            self.outline.function_at(node.module, &[&import.path[..], path].concat())
        };
        if let Some(item) = globs.clone().find_map(|(_, import)| through(import)) {
            return self.node_of(item);
        }
        let mut roots = globs.filter_map(|(_, import)| import.path.first());
        if roots.any(|root| root == "std" || PARTS_OF_STD.contains(&root.as_str())) {
            return None;
        }
        self.node_of(self.outline.function_at(node.module, &expanded)?)
    }
}

/// The names in a path that the spec holds, with `std` for `core` and `alloc`.
pub fn spec_path(path: &str) -> Vec<String> {
    let mut names: Vec<_> = path.split("::").map(str::to_owned).collect();
    if PARTS_OF_STD.contains(&names[0].as_str()) {
        names[0] = "std".to_owned();
    }
    names
}

fn aliases_in<'a>(module: &Module<'a>, outline: &Outline<'a>) -> HashMap<String, Vec<String>> {
    let source = outline.source(module.file);
    let imported = outline.imports(module);
    let imported =
        imported.filter_map(|(_, import)| Some((import.name.clone()?, import.path.clone())));
    let types = module.defined(Kind::Alias).filter_map(|item| {
        let ast::Item::TypeAlias(alias) = item.syntax(source)? else { return None };
        let ast::Type::PathType(meaning) = alias.ty()? else { return None };
        Some((name_of(&alias), path_names(&meaning.path()?)))
    });
    imported.chain(types).collect()
}

/// A crate is renamed in the manifest, or by `extern crate ... as`.
fn crate_names(krate: &Crate) -> HashMap<String, String> {
    let outline = &krate.outline;
    let mut names = HashMap::from(PARTS_OF_STD.map(|part| (part.to_owned(), "std".to_owned())));
    for dependency in krate.package.dependencies() {
        if let Some(usual) = krate.interface.dependencies.crate_name_of(&dependency.package) {
            names.insert(dependency.crate_name(), usual);
        }
    }
    for item in outline.root().defined(Kind::Other) {
        if let Some(ast::Item::ExternCrate(import)) = item.syntax(outline.source(krate.root))
            && let Some((name, rename)) = import.name_ref().zip(import.rename())
        {
            let usual = names.get(&name.to_string()).cloned().unwrap_or(name.to_string());
            names.insert(name_of(&rename), usual);
        }
    }
    // A module of the student's own hides a crate of the same name.
    names.retain(|name, _| outline.module_at(&[name]).is_none());
    names
}
