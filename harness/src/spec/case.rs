//! Reads a function's cases.

use std::path::{Component, Path};

use toml::de::{DeTable, DeValue};

use super::reader::{Node, Reader, all, suggest};
use super::{Case, CaseFile, Expectation, MAX_STDOUT, Signature, Visibility};
use crate::common::text::count;
use crate::value::Value;

const KEYS: [&str; 9] =
    ["args", "expect", "panics", "after", "stdout", "files", "name", "visibility", "hint"];
const EXPECTATION_KEYS: [&str; 3] = ["expect", "after", "stdout"];
pub(super) const VISIBILITY: [(&str, Visibility); 3] = [
    ("visible", Visibility::Visible),
    ("hidden", Visibility::Hidden),
    ("secret", Visibility::Secret),
];

impl Reader<'_> {
    /// Without a `signature`, what does not depend on it is still checked.
    pub(super) fn cases(
        &mut self,
        function: &Node,
        node: Option<&Node>,
        signature: Option<&Signature>,
        has_reference: bool,
    ) -> Option<Vec<Case>> {
        let nodes = node.map_or(Some(&[][..]), |node| self.array(node))?;
        if nodes.is_empty() {
            let name = signature.map_or("this function".to_owned(), |s| format!("`{}`", s.name));
            let help = "add `cases = [{ args = [...], expect = ... }]`";
            return self.mistake(
                node.unwrap_or(function).span(),
                format!("{name} has no cases"),
                help,
            );
        }
        all((1..)
            .zip(nodes)
            .map(|(number, node)| self.case(number, node, signature, has_reference)))
    }

    fn case(
        &mut self,
        number: usize,
        node: &Node,
        signature: Option<&Signature>,
        has_reference: bool,
    ) -> Option<Case> {
        let table = self.table(node, &KEYS)?;
        let name =
            self.string(table.get("name")).map_or_else(|| format!("case {number}"), str::to_owned);
        let hint = self.string(table.get("hint")).map(str::to_owned);
        let visibility =
            self.choice(table.get("visibility"), &VISIBILITY).unwrap_or(Visibility::Visible);
        let files = table.get("files").and_then(|node| self.case_files(node)).unwrap_or_default();
        let signature = signature?;
        let arguments = self.arguments(node, table.get("args"), signature);
        let expectation = self.expectation(table, signature);
        let has_slip = table.keys().any(|key| !KEYS.contains(&key.get_ref().as_ref()));
        if expectation.is_none() && !has_reference && !has_slip {
            let help =
                "add `expect = ...` here, or name a `reference` at the top to supply the answer";
            self.note(
                node.span(),
                "this case expects nothing, and the spec has no reference",
                help,
            );
        }
        Some(Case {
            name,
            line: self.line(node),
            visibility,
            hint,
            arguments: arguments?,
            files,
            expectation,
            steps: Vec::new(),
        })
    }

    pub(super) fn arguments(
        &mut self,
        case: &Node,
        node: Option<&Node>,
        signature: &Signature,
    ) -> Option<Vec<Value>> {
        let nodes = node.map_or(Some(&[][..]), |node| self.array(node))?;
        let parameters = &signature.parameters;
        if nodes.len() != parameters.len() {
            let name = &signature.name;
            let takes = count(parameters.len(), "argument");
            let names = Vec::from_iter(parameters.iter().map(|parameter| parameter.name.as_str()));
            let help = match names[..] {
                [only] if nodes.len() > 1 => {
                    format!("write `args = [{only}]`; a list needs brackets of its own: `[[1, 2]]`")
                }
                _ => format!("write `args = [{}]`", names.join(", ")),
            };
            let message = format!("`{name}` takes {takes}, and this case gives {}", nodes.len());
            return self.mistake(node.unwrap_or(case).span(), message, help);
        }
        all(nodes.iter().zip(parameters).map(|(node, parameter)| self.value(node, &parameter.ty)))
    }

    /// `None` if the case states no expectation.
    pub(super) fn expectation(
        &mut self,
        table: &DeTable,
        signature: &Signature,
    ) -> Option<Expectation> {
        let panics = self.boolean(table.get("panics")).unwrap_or(false);
        let stated = EXPECTATION_KEYS.iter().find_map(|key| table.get_key_value(*key));
        if let Some((key, _)) = stated.filter(|_| panics) {
            let message = format!("a case that `panics` cannot also have `{}`", key.get_ref());
            self.note(key.span(), message, "remove one of the two");
        }
        let stdout = self.string(table.get("stdout"));
        if stdout.is_some_and(|text| text.len() >= MAX_STDOUT) {
            self.note(
                table.get("stdout")?.span(),
                "this output is too long to compare",
                "keep it under 1 MB",
            );
        }
        (panics || stated.is_some()).then(|| Expectation {
            panics,
            returns: table.get("expect").and_then(|node| self.value(node, &signature.returns)),
            after: table
                .get("after")
                .and_then(|node| self.after(node, signature))
                .unwrap_or_default(),
            stdout: stdout.map(str::to_owned),
        })
    }

    fn after(&mut self, node: &Node, signature: &Signature) -> Option<Vec<(usize, Value)>> {
        let mutable = signature.parameters.iter().filter(|parameter| parameter.ty.is_mutable());
        let mutable: Vec<&str> = mutable.map(|parameter| parameter.name.as_str()).collect();
        let Some(first) = mutable.first() else {
            let message =
                format!("`{}` has no `&mut` parameter to look at after the call", signature.name);
            return self.mistake(node.span(), message, "use `expect` for the returned value");
        };
        let help = format!("write `after = {{ {first} = ... }}`");
        let table = match node.get_ref().as_table() {
            Some(table) if table.is_empty() => {
                return self.mistake(node.span(), "this names no parameter", help);
            }
            Some(table) => table,
            None => return self.expected(node, "a table", help),
        };
        all(table.iter().map(|(key, node)| {
            let name = key.get_ref().as_ref();
            let position =
                signature.parameters.iter().position(|p| p.name == name && p.ty.is_mutable());
            let Some(position) = position else {
                let help = suggest(name, &mutable, "`after` can name");
                return self.mistake(
                    key.span(),
                    format!("`{name}` is not a `&mut` parameter"),
                    help,
                );
            };
            Some((position, self.value(node, &signature.parameters[position].ty)?))
        }))
    }

    fn case_files(&mut self, node: &Node) -> Option<Vec<CaseFile>> {
        let files = match node.get_ref() {
            DeValue::Array(paths) => all(paths.iter().map(|node| {
                let (path, bytes) = self.file(node)?;
                Some(CaseFile { name: path.file_name()?.to_string_lossy().into_owned(), bytes })
            })),
            DeValue::Table(contents) => all(contents.iter().map(|(key, node)| {
                let name = key.get_ref().to_string();
                if node.get_ref().is_table() {
                    let help = "put a name that has a dot in quotes: `{ \"song.txt\" = \"...\" }`";
                    return self.expected(node, "the file's text", help);
                }
                if !stays_inside(&name) {
                    let help = "use a name such as `song.txt` or `data/song.txt`";
                    return self.mistake(
                        key.span(),
                        format!("`{name}` is not a file inside the case's folder"),
                        help,
                    );
                }
                Some(CaseFile { name, bytes: self.string(Some(node))?.as_bytes().into() })
            })),
            _ => {
                let help = "write `[\"data/song.txt\"]`, or `{ \"song.txt\" = \"its text\" }`";
                self.expected(node, "a list of paths or a table of texts", help)
            }
        }?;
        for (position, file) in files.iter().enumerate() {
            if files[..position].iter().any(|other| other.clashes_with(file)) {
                let message = format!("two of these files would take the place of `{}`", file.name);
                return self.mistake(
                    node.span(),
                    message,
                    "a listed file keeps only its last name; rename one",
                );
            }
        }
        Some(files)
    }
}

fn stays_inside(name: &str) -> bool {
    let is_plain = |part: &str| {
        part.len() <= 255
            && !part.contains('\0')
            && matches!(Path::new(part).components().next(), Some(Component::Normal(_)))
    };
    name.len() <= 1024 && name.split(['/', '\\']).all(is_plain)
}
