//! What a solution may not do, or must: for all its code, a module or a function.

use toml::de::DeTable;

use super::reader::{Node, Reader};

pub(super) const KEYS: [&str; 6] =
    ["forbid", "max_loops", "max_branches", "ban_calls", "require_calls", "why"];

const FORBIDDEN: [(&str, Forbidden); 7] = [
    ("loops", Forbidden::Loops),
    ("nested-loops", Forbidden::NestedLoops),
    ("recursion", Forbidden::Recursion),
    ("collections", Forbidden::Collections),
    ("strings", Forbidden::Strings),
    ("unsafe", Forbidden::Unsafe),
    ("comprehensions", Forbidden::Comprehensions),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Forbidden {
    Loops,
    NestedLoops,
    Recursion,
    Collections,
    Strings,
    Unsafe,
    Comprehensions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub forbid: Vec<Forbidden>,
    pub max_loops: Option<usize>,
    pub max_branches: Option<usize>,
    pub ban_calls: Vec<String>,
    pub require_calls: Vec<String>,
    /// What a module may import. Only a module's rules have this.
    pub imports: Option<Vec<String>>,
    pub why: Option<String>,
}

/// `[rules]`. Each function has its own rules besides.
#[derive(Clone, Debug, Default)]
pub struct Rulebook {
    pub points: f64,
    /// Whether a finding makes the whole score 0.
    pub required: bool,
    pub everywhere: Rules,
    pub modules: Vec<(String, Rules)>,
    pub imports: Option<Vec<String>>,
}

impl Forbidden {
    pub fn name(self) -> &'static str {
        FORBIDDEN.iter().find(|(_, kind)| *kind == self).map_or("", |(name, _)| name)
    }
}

impl Rules {
    pub fn is_empty(&self) -> bool {
        *self == Rules { why: self.why.clone(), ..Rules::default() }
    }
}

impl Reader<'_> {
    pub(super) fn rules(&mut self, table: &DeTable) -> Rules {
        let forbid = self.items(table.get("forbid"));
        Rules {
            forbid: forbid.iter().filter_map(|node| self.forbidden(node)).collect(),
            max_loops: self.whole_number(table.get("max_loops")),
            max_branches: self.whole_number(table.get("max_branches")),
            ban_calls: self.paths(table.get("ban_calls")),
            require_calls: self.paths(table.get("require_calls")),
            imports: None,
            why: self.string(table.get("why")).map(str::to_owned),
        }
    }

    fn forbidden(&mut self, node: &Node) -> Option<Forbidden> {
        let absent = self.syntax.absent_construct();
        if node.get_ref().as_str() == Some(absent) {
            let language = self.syntax.names().language;
            let message = format!("a {language} assignment has no `{absent}`");
            return self.mistake(node.span(), message, "remove it; it is for another language");
        }
        let choices: Vec<_> = FORBIDDEN.into_iter().filter(|(word, _)| *word != absent).collect();
        self.choice(Some(node), &choices)
    }

    fn module_rules(&mut self, node: &Node) -> Option<Rules> {
        let mut keys = KEYS.to_vec();
        if self.syntax.limits_imports_by_module() {
            keys.push("imports");
        }
        let table = self.table(node, &keys)?;
        let imports = table.get("imports").map(|node| self.paths(Some(node)));
        Some(Rules { imports, ..self.rules(table) })
    }

    pub(super) fn rulebook(&mut self, node: &Node) -> Option<Rulebook> {
        let table =
            self.table(node, &[&KEYS[..], &["points", "required", "imports", "modules"]].concat())?;
        let help = "write `[rules.modules.NAME]`, with that module's rules under it";
        let modules = table.get("modules").and_then(|node| self.any_table(node, help));
        let modules = modules.into_iter().flatten().filter_map(|(name, node)| {
            Some((name.get_ref().to_string(), self.module_rules(node)?))
        });
        Some(Rulebook {
            modules: modules.collect(),
            points: self.points(table.get("points")).unwrap_or(0.0),
            required: self.boolean(table.get("required")).unwrap_or(false),
            everywhere: self.rules(table),
            imports: table.get("imports").map(|node| self.paths(Some(node))),
        })
    }
}
