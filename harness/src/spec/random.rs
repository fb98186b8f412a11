//! A function's `random`: how many inputs, and what each argument may be.

use std::borrow::Cow;

use regex_syntax::hir::Hir;
use toml::de::DeTable;

use super::callable::Callable;
use super::reader::{Node, Reader, suggest};
use super::settings::{HEADING_KEYS, Heading};
use crate::common::text::unraw;
use crate::interface::Signature;
use crate::value::{AdtKind, Text, Type, Value};

const KEYS: [&str; 6] = ["count", "args", "generator", "edits", "panics", "raises"];
const CONSTRAINT_KEYS: [&str; 11] = [
    "min", "max", "min_len", "max_len", "alphabet", "pattern", "one_of", "sorted", "each",
    "fields", "file",
];
const DEFAULT_COUNT: usize = 200;
const MAX_COUNT: usize = 100_000;
const MAX_LEN: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Random {
    pub count: usize,
    /// One for each parameter.
    pub arguments: Vec<Constraints>,
    pub generator: Option<Generator>,
    /// Whether some of the inputs are small edits of the written cases.
    pub edits: bool,
    /// Whether an input on which the reference panics is kept, and must make the student's
    /// function panic too.
    pub panics: bool,
    /// All the inputs together count as one case.
    pub heading: Heading,
    /// Whether it is no fault if the reference takes none of the inputs.
    pub may_be_empty: bool,
}

/// A function of the reference that makes the arguments from random bytes.
#[derive(Clone, Debug)]
pub struct Generator(pub Callable);

#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub alphabet: Option<String>,
    pub pattern: Option<Hir>,
    pub min_len: Option<usize>,
    pub max_len: Option<usize>,
    pub sorted: bool,
    pub one_of: Vec<Value>,
    /// The argument names a file, whose text this narrows.
    pub file: Option<Box<Constraints>>,
    each: Option<Box<Constraints>>,
    fields: Vec<(usize, Constraints)>,
}

impl Random {
    pub fn unconstrained(signature: &Signature) -> Random {
        Random {
            count: DEFAULT_COUNT,
            arguments: vec![Constraints::default(); signature.parameters.len()],
            generator: None,
            edits: false,
            panics: false,
            heading: Heading { name: "random inputs".to_owned(), ..Heading::default() },
            may_be_empty: false,
        }
    }
}

impl Constraints {
    /// For the field at a position, or for an element. What is said of numbers and letters holds at
    /// any depth.
    pub fn for_part(&self, position: Option<usize>) -> Cow<'_, Constraints> {
        let field =
            self.fields.iter().find(|(at, _)| Some(*at) == position).map(|(_, field)| field);
        let inherited = || Constraints {
            min: self.min,
            max: self.max,
            alphabet: self.alphabet.clone(),
            pattern: self.pattern.clone(),
            ..Constraints::default()
        };
        field.or(self.each.as_deref()).map_or_else(|| Cow::Owned(inherited()), Cow::Borrowed)
    }

    /// Whether a value of `ty` has a part of the type `Any` for which no values are listed.
    pub(super) fn leaves_any(&self, ty: &Type) -> bool {
        let ty = ty.peeled();
        if !self.one_of.is_empty() {
            return false;
        }
        if self.each.is_none() && self.fields.is_empty() {
            return ty.contains(Type::is_any);
        }
        let mut fields = fields(ty).into_iter().enumerate();
        element(ty).is_some_and(|element| self.for_part(None).leaves_any(element))
            || fields.any(|(at, (_, field))| self.for_part(Some(at)).leaves_any(field))
    }

    pub fn allows_any_text(&self) -> bool {
        self.alphabet.is_none()
            && self.pattern.is_none()
            && self.min_len.is_none()
            && self.max_len.is_none()
    }
}

impl Reader<'_> {
    pub(super) fn random(&mut self, node: &Node, signature: &Signature) -> Option<Random> {
        let mut random = Random::unconstrained(signature);
        let known = [&KEYS[..], &HEADING_KEYS].concat();
        let is_table = node.get_ref().is_table();
        let table = if is_table { self.table_of_language(node, &known)? } else { &DeTable::new() };
        let count = if is_table { table.get("count") } else { Some(node) };
        if count.is_some() {
            random.count = self.number(count, 1.0..=MAX_COUNT as f64)? as usize;
        }
        let generator = table.get("generator").and_then(|node| self.code_path(node));
        random.generator = generator.map(|path| {
            Generator(self.reference_function(&path, &self.generator_signature(signature)))
        });
        random.edits = self.boolean(table.get("edits")).unwrap_or(false);
        random.panics = self.boolean(table.get(self.syntax.words().failing.key)).unwrap_or(false);
        if random.edits
            && random.generator.is_some()
            && let Some(edits) = table.get("edits")
        {
            let message = "the generator makes all the arguments";
            self.note(edits.span(), message, "remove `edits` or `generator`");
        }
        random.heading = self.heading(node, table, random.heading);
        if let Some(args) = table.get("args") {
            self.narrow(args, &mut random, signature)?;
        }
        let mut parameters = signature.parameters.iter().zip(&random.arguments);
        if random.generator.is_none()
            && let Some((parameter, _)) =
                parameters.find(|(parameter, constraints)| constraints.leaves_any(&parameter.ty))
        {
            let name = &parameter.name;
            let message = format!("no random value can be made for the `Any` of `{name}`");
            let help = format!(
                "name a `generator`, or list the values: `args = {{ {name} = {{ one_of = [...] }} }}`"
            );
            return self.mistake(node.span(), message, help);
        }
        // Its rows would be made, edited and shrunk one by one, and so would differ in length.
        let mut parameters = signature.parameters.iter().zip(&random.arguments);
        if random.generator.is_none()
            && let Some((parameter, _)) = parameters.find(|(parameter, constraints)| {
                parameter.ty.contains(Type::is_matrix) && constraints.one_of.is_empty()
            })
        {
            let message = format!(
                "no random array of several dimensions can be made for `{}`",
                parameter.name
            );
            return self.mistake(
                node.span(),
                message,
                "name a `generator`, or list the values with `one_of`",
            );
        }
        Some(random)
    }

    /// Reads `args`.
    pub(super) fn narrow(
        &mut self,
        node: &Node,
        random: &mut Random,
        signature: &Signature,
    ) -> Option<()> {
        if random.generator.is_some() {
            let message = "the generator makes all the arguments";
            return self.mistake(node.span(), message, "remove `args` or `generator`");
        }
        for (name, node) in self.any_table(node, "write `args = { n = { min = 1 } }`")? {
            if let Some(position) = self.parameter(name.get_ref(), name.span(), signature) {
                let ty = &signature.parameters[position].ty;
                random.arguments[position] = self.constraints(node, ty, true).unwrap_or_default();
            }
        }
        Some(())
    }

    fn constraints(&mut self, node: &Node, ty: &Type, is_argument: bool) -> Option<Constraints> {
        let table = self.table(node, &CONSTRAINT_KEYS)?;
        let ty = ty.peeled();
        self.check_keys_apply_to(table, ty, is_argument);
        let get = |key: &str| table.get(key);
        let min = self.number(get("min"), -1e30..=1e30);
        let max = self.number(get("max"), -1e30..=1e30);
        let [min_len, max_len] = ["min_len", "max_len"]
            .map(|key| self.number(get(key), 0.0..=MAX_LEN as f64).map(|len| len as usize));
        if min.zip(max).is_some_and(|(min, max)| min > max)
            || min_len.zip(max_len).is_some_and(|(min, max)| min > max)
        {
            return self.mistake(node.span(), "the least is more than the most", "swap them");
        }
        let one_of = self.items(get("one_of"));
        Some(Constraints {
            one_of: one_of.iter().filter_map(|node| self.value(node, ty)).collect(),
            alphabet: get("alphabet").and_then(|node| self.alphabet(node)),
            pattern: get("pattern").and_then(|node| self.pattern(node)),
            sorted: self.boolean(get("sorted")).unwrap_or(false),
            file: get("file")
                .and_then(|node| self.constraints(node, &Type::Text(Text::String), false))
                .map(Box::new),
            each: get("each")
                .zip(element(ty))
                .and_then(|(node, element)| self.constraints(node, element, false))
                .map(Box::new),
            fields: get("fields")
                .and_then(|node| self.field_constraints(node, ty))
                .unwrap_or_default(),
            min,
            max,
            min_len,
            max_len,
        })
    }

    fn check_keys_apply_to(&mut self, table: &DeTable, ty: &Type, is_argument: bool) {
        let (is_text, is_list) = (matches!(ty, Type::Text(_)), matches!(ty, Type::Collection(..)));
        for (key, _) in table {
            let applies = match key.get_ref().as_ref() {
                "min" | "max" => ty.contains(Type::is_number),
                "alphabet" => ty.contains(|ty| matches!(ty, Type::Text(_) | Type::Char)),
                "pattern" => ty.contains(|ty| matches!(ty, Type::Text(_))),
                "min_len" | "max_len" if is_text && table.contains_key("pattern") => {
                    let help = "remove this, and write `{1,3}` in the pattern";
                    self.note(key.span(), "the `pattern` decides the length", help);
                    true
                }
                "min_len" | "max_len" => is_list || is_text,
                "sorted" => is_list,
                "each" => element(ty).is_some(),
                "fields" => !fields(ty).is_empty(),
                "file" => is_text && is_argument,
                _ => true,
            };
            if !applies {
                let message =
                    format!("`{}` has no meaning for this `{}`", key.get_ref(), self.type_name(ty));
                self.note(key.span(), message, "remove it, or move it under `each` or `fields`");
            }
        }
    }

    fn alphabet(&mut self, node: &Node) -> Option<String> {
        match self.string(Some(node))? {
            "" => self.mistake(node.span(), "this alphabet is empty", "list the characters to use"),
            letters => Some(letters.to_owned()),
        }
    }

    fn pattern(&mut self, node: &Node) -> Option<Hir> {
        let help = "write a regular expression of modest length, such as `[a-c]{1,3}`";
        match regex_syntax::parse(self.string(Some(node))?) {
            Ok(pattern) if pattern.properties().minimum_len().is_some_and(|len| len <= MAX_LEN) => {
                Some(pattern)
            }
            Ok(_) => self.mistake(node.span(), "no short text matches this pattern", help),
            Err(error) => self.mistake(
                node.span(),
                error.to_string().rsplit("error: ").next().unwrap_or_default(),
                help,
            ),
        }
    }

    fn field_constraints(&mut self, node: &Node, ty: &Type) -> Option<Vec<(usize, Constraints)>> {
        let table = self.any_table(node, "write `fields = { level = { min = 1 } }`")?;
        let fields = fields(ty);
        let each = table.iter().filter_map(|(name, node)| {
            let Some(position) = fields.iter().position(|(known, _)| known == name.get_ref())
            else {
                let names: Vec<_> = fields.iter().map(|(name, _)| name.as_str()).collect();
                let message = format!("`{}` has no field `{}`", self.type_name(ty), name.get_ref());
                let help = suggest(name.get_ref(), &names, "it has");
                return self.mistake(name.span(), message, help);
            };
            Some((position, self.constraints(node, fields[position].1, false)?))
        });
        Some(each.collect())
    }
}

/// What a collection or an `Option` holds.
fn element(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Collection(_, element) => Some(element),
        Type::Adt(adt) if adt.kind == AdtKind::Option => adt.arguments.first(),
        _ => None,
    }
}

fn fields(ty: &Type) -> Vec<(String, &Type)> {
    match ty {
        Type::Tuple(parts) => {
            parts.iter().enumerate().map(|(position, part)| (position.to_string(), part)).collect()
        }
        Type::Adt(adt) if adt.kind == AdtKind::Struct => {
            let fields = adt.variants()[0].fields.iter();
            fields.map(|field| (unraw(&field.name).to_owned(), &field.ty)).collect()
        }
        _ => Vec::new(),
    }
}
