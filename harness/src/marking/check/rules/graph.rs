//! The crate's functions outside its tests, and which of them call which.
//!
//! There are no types here, only names. Where a name could mean two things, there is no edge.

use std::collections::{BTreeSet, HashMap};

use super::scan::{Event, EventKind, Receiver, Scan};
use crate::common::text::rust::{self, unraw};
use crate::rust::submission::{Import, Item, Kind, Module, Outline, imports, imports_of};

const MAX_ALIAS_HOPS: usize = 4;

pub struct Node<'a> {
    /// With a `!` for a macro.
    pub name: String,
    pub module: &'a Module<'a>,
    pub item: &'a Item,
    /// The line that its events' lines count from.
    pub line: usize,
    /// The type whose method it is.
    owner: Option<String>,
    /// The function that it is defined inside.
    pub parent: Option<usize>,
    pub events: Vec<Event>,
    /// Those inside it, each with its line.
    pub imports: Vec<(usize, Import)>,
    /// For each event, the node that it calls.
    pub callees: Vec<Option<usize>>,
}

pub struct Graph<'a> {
    pub outline: &'a Outline<'a>,
    pub nodes: Vec<Node<'a>>,
    /// For each module, what its imports and type aliases stand for.
    aliases: HashMap<&'a [&'a str], HashMap<String, Vec<String>>>,
    by_name: HashMap<String, Vec<usize>>,
}

impl Node<'_> {
    fn names(&self, ty: &String) -> bool {
        self.events.iter().any(|event| match &event.what {
            EventKind::Value(path) | EventKind::Path(path) | EventKind::Given(path) => {
                path.contains(ty)
            }
            _ => false,
        })
    }
}

impl<'a> Graph<'a> {
    pub fn new(outline: &'a Outline<'a>) -> Graph<'a> {
        let mut graph =
            Graph { outline, nodes: Vec::new(), aliases: HashMap::new(), by_name: HashMap::new() };
        for module in outline.modules.iter().filter(|module| !module.is_broken) {
            let source = outline.source(module.file);
            graph.aliases.insert(&module.path, aliases(module, source));
            for item in
                module.items.iter().filter(|item| !item.is_only_for_tests && !item.is_disabled)
            {
                graph.add_item(module, item, None);
                let owner = (item.kind == Kind::Block).then(|| owner(&source[item.header.clone()]));
                let methods = item
                    .children
                    .iter()
                    .filter(|method| owner.is_some() && !method.is_only_for_tests);
                methods.for_each(|method| graph.add_item(module, method, owner.clone()));
            }
        }
        for number in 0..graph.nodes.len() {
            graph.nodes[number].callees = graph.nodes[number]
                .events
                .iter()
                .map(|event| graph.callee(number, &event.what))
                .collect();
        }
        graph
    }

    pub fn node_of(&self, item: &Item) -> Option<usize> {
        self.nodes.iter().position(|node| std::ptr::eq(node.item, item))
    }

    /// The nodes that these lead to, themselves included.
    pub fn reached(&self, starts: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let mut pending = Vec::from_iter(starts);
        let mut reached = BTreeSet::new();
        while let Some(number) = pending.pop() {
            if reached.insert(number) {
                pending.extend(self.nodes[number].callees.iter().flatten());
            }
        }
        reached
    }

    /// A path as it would be written with no `use ... as` and no type alias.
    pub fn expanded(&self, number: usize, path: &[String]) -> Vec<String> {
        let mut path = path.to_vec();
        let module = &self.nodes[number].module.path[..];
        for _ in 0..MAX_ALIAS_HOPS {
            let mut local = self.outwards(number).flat_map(|number| &self.nodes[number].imports);
            let local = local
                .find(|(_, import)| import.name.as_ref() == path.first())
                .map(|(_, import)| &import.path);
            let Some(meaning) = local.or_else(|| self.aliases[module].get(path.first()?)) else {
                break;
            };
            let is_last = meaning.first() == path.first();
            path.splice(..1, meaning.iter().cloned());
            if is_last {
                break;
            }
        }
        path
    }

    pub fn method(&self, owner: &str, name: &str) -> Option<usize> {
        self.only(name, |node| node.owner.as_deref() == Some(owner))
    }

    /// What the crate's one type alias of this name stands for, in whichever module it is.
    pub fn aliased(&self, name: &str) -> Option<&[String]> {
        let mut meanings = self
            .aliases
            .values()
            .filter_map(|aliases| aliases.get(name))
            .filter(|meaning| meaning.last().is_some_and(|last| last != name));
        meanings
            .next()
            .filter(|_| name.starts_with(char::is_uppercase) && meanings.next().is_none())
            .map(Vec::as_slice)
    }

    pub fn defines_method(&self, name: &str) -> bool {
        self.by_name
            .get(name)
            .is_some_and(|all| all.iter().any(|&number| self.nodes[number].owner.is_some()))
    }

    pub fn defines_type(&self, name: &str) -> bool {
        self.outline
            .modules
            .iter()
            .any(|module| module.defined(Kind::Type).any(|item| item.is_named(name)))
    }

    fn outwards(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&number| self.nodes[number].parent)
    }

    fn add_item(&mut self, module: &'a Module<'a>, item: &'a Item, owner: Option<String>) {
        let source = &self.outline.source(module.file)[item.range.clone()];
        let name = unraw(&item.name).to_owned();
        let scanned = match item.kind {
            Kind::Function => rust::parse_body::<syn::ItemFn>(source)
                .ok()
                .map(|function| (name, Scan::of(&function.sig, &function.block))),
            Kind::Other if rust::mentions(source, "macro_rules") => {
                macro_rules(source).map(|scan| (name + "!", scan))
            }
            _ => None,
        };
        let line = self.outline.submission.line(module.file, item.range.start);
        let mut pending = Vec::from_iter(scanned.map(|(name, scan)| (name, scan, owner, None)));
        while let Some((name, scan, owner, parent)) = pending.pop() {
            let number = self.nodes.len();
            pending.extend(
                scan.inner.into_iter().map(|(name, scan)| (name, scan, None, Some(number))),
            );
            let imports = scan
                .uses
                .iter()
                .flat_map(|(line, tree)| imports_of(tree).into_iter().map(|import| (*line, import)))
                .collect();
            self.by_name.entry(name.clone()).or_default().push(number);
            self.nodes.push(Node {
                name,
                module,
                item,
                line,
                owner,
                parent,
                events: scan.events,
                imports,
                callees: Vec::new(),
            });
        }
    }

    fn only(&self, name: &str, is_wanted: impl Fn(&Node) -> bool) -> Option<usize> {
        let mut found = self
            .by_name
            .get(name)?
            .iter()
            .copied()
            .filter(|&number| is_wanted(&self.nodes[number]));
        found.next().filter(|_| found.next().is_none())
    }

    fn callee(&self, caller: usize, what: &EventKind) -> Option<usize> {
        let node = &self.nodes[caller];
        match what {
            EventKind::Macro(name) => self.only(&format!("{name}!"), |_| true),
            EventKind::Method { name, receiver: Receiver::Own } => {
                self.only(name, |other| other.owner.is_some() && other.owner == node.owner)
            }
            // Any type could have a method of this name, so the caller must also name the one that
            // does.
            EventKind::Method { name, receiver: Receiver::Plain } => self.only(name, |other| {
                other.owner != node.owner && other.owner.as_ref().is_some_and(|ty| node.names(ty))
            }),
            EventKind::Value(path) => {
                let name = path.first().filter(|_| path.len() == 1);
                let inner = |around| self.only(name?, |other| other.parent == Some(around));
                self.outwards(caller).find_map(inner).or_else(|| self.named(caller, path))
            }
            _ => None,
        }
    }

    fn named(&self, caller: usize, path: &[String]) -> Option<usize> {
        let node = &self.nodes[caller];
        let expanded = self.expanded(caller, path);
        if let [.., owner, name] = &expanded[..] {
            let owner = if owner == "Self" { node.owner.as_ref() } else { Some(owner) };
            if let Some(method) =
                self.only(name, |other| owner.is_some() && other.owner.as_ref() == owner)
            {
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
        let is_open = globs.clone().any(|(_, import)| {
            import.path.first().is_some_and(|root| root == "std" || root == "core")
        });
        let outside = || self.outline.function_at(node.module, &expanded).filter(|_| !is_open);
        let item = globs.clone().find_map(|(_, import)| through(import)).or_else(outside)?;
        self.only(unraw(&item.name), |other| {
            std::ptr::eq(other.item, item) && other.parent.is_none()
        })
    }
}

fn aliases(module: &Module, source: &str) -> HashMap<String, Vec<String>> {
    let imported = module
        .defined(Kind::Use)
        .flat_map(|item| imports(item, source))
        .filter_map(|import| Some((import.name?, import.path)));
    let types = module.defined(Kind::Other).filter_map(|item| {
        let alias = rust::parse::<syn::ItemType>(&source[item.range.clone()]).ok()?;
        let syn::Type::Path(meaning) = *alias.ty else { return None };
        Some((alias.ident.to_string(), super::scan::names(&meaning.path)))
    });
    imported.chain(types).collect()
}

/// The type that an `impl` is for, or a trait's own name.
fn owner(header: &str) -> String {
    let own_type =
        rust::parse::<syn::ItemImpl>(&format!("{header} {{}}")).ok().and_then(|block| match *block
            .self_ty
        {
            syn::Type::Path(ty) => super::scan::names(&ty.path).pop(),
            _ => None,
        });
    own_type.unwrap_or_else(|| header.to_owned())
}

/// What a macro's rules expand to, with each `$name` taken for a name.
fn macro_rules(source: &str) -> Option<Scan> {
    use proc_macro2::TokenTree;
    let definition = rust::parse_body::<syn::ItemMacro>(&source.replace('$', "_")).ok()?;
    let trees = Vec::from_iter(definition.mac.tokens);
    let mut all = Scan::default();
    for pair in trees.windows(2) {
        if let [TokenTree::Punct(arrow), TokenTree::Group(body)] = pair
            && arrow.as_char() == '>'
        {
            all.events.extend(Scan::of_macro_body(body.stream()).events);
        }
    }
    Some(all)
}
