//! Reads a TOML value as the type that the signature gives it.

use toml::de::{DeTable, DeValue};

use super::csv;
use super::reader::{Node, Reader, all, as_number, suggest};
use super::scalar::{character, float, from_text, integer};
use crate::common::text::{self, backticked, count, unraw};
use crate::value::{
    Adt, AdtKind, Collection, Int, IntType, Shape, Style, Text, Type, Value, Variant,
};

impl Reader<'_> {
    pub(super) fn value(&mut self, node: &Node, written: &Type) -> Option<Value> {
        let ty = written.peeled();
        let checked = match (ty, node.get_ref()) {
            (Type::Bool, DeValue::Boolean(value)) => Ok(Value::Bool(*value)),
            (Type::Int(IntType::UNBOUNDED), DeValue::Integer(int)) if int.radix() == 10 => {
                let digits = int.as_str().trim_start_matches('+');
                Value::integer(digits).ok_or_else(|| "write a whole number".to_owned())
            }
            (Type::Int(int_type), DeValue::Integer(int)) => {
                integer(Int::parse(int.as_str(), int.radix()), *int_type)
            }
            (Type::F32 | Type::F64, DeValue::Integer(_) | DeValue::Float(_)) => {
                float(as_number(node), self.typed(node).contains("inf"), ty)
            }
            (Type::Char, DeValue::String(text)) => character(text),
            (Type::Text(_), DeValue::String(text)) => Ok(Value::text(text)),
            (Type::Text(Text::Bytes), DeValue::Array(nodes)) => {
                return all(nodes.iter().map(|node| self.byte(node))).map(Value::Text);
            }
            (Type::Tuple(types), DeValue::String(text))
                if types.is_empty() && *text == self.type_name(ty) =>
            {
                Ok(Value::List(Vec::new()))
            }
            (Type::Tuple(types), DeValue::Array(_)) => {
                return self.fixed_length(node, types.iter(), ty).map(Value::List);
            }
            (Type::Collection(kind, element), DeValue::Array(_) | DeValue::Table(_)) => {
                return self.collection(node, *kind, element, written);
            }
            _ if ty.is_any() => return self.any(node),
            (Type::Adt(adt), _) => return self.adt(node, adt, written),
            (Type::Opaque(name), _) => {
                let message = format!("a value of `{name}` cannot be written in a spec");
                let help = "write `expect = \"Err\"`, `\"Ok\"` or `\"Some\"`; to look into the value, \
                            use a `via` that turns it into plain data";
                return self.mistake(node.span(), message, help);
            }
            _ => return self.wrong_type(node, written),
        };
        match checked {
            Ok(value) => Some(value),
            Err(help) => {
                let message = format!("this value does not fit in `{}`", self.type_name(ty));
                self.mistake(node.span(), message, help)
            }
        }
    }

    fn byte(&mut self, node: &Node) -> Option<u8> {
        if let DeValue::Integer(int) = node.get_ref()
            && let Ok(byte) = u8::from_str_radix(int.as_str(), int.radix())
        {
            return Some(byte);
        }
        self.expected(node, "a byte", "write a whole number from 0 to 255")
    }

    /// Reads a value by its own type in TOML, or by the tag of a type that TOML lacks.
    fn any(&mut self, node: &Node) -> Option<Value> {
        let (shape, content) = match node.get_ref() {
            DeValue::Boolean(_) => (Shape::Bool, node),
            DeValue::Integer(_) => (Shape::Int, node),
            DeValue::Float(_) => (Shape::Float, node),
            DeValue::String(text) if *text == Shape::None.name() => (Shape::None, node),
            DeValue::String(_) | DeValue::Datetime(_) => (Shape::Str, node),
            DeValue::Array(_) => (Shape::List, node),
            DeValue::Table(table) => match table.iter().next() {
                Some((key, content))
                    if table.len() == 1
                        && let Some(shape) = Shape::tagged(key.get_ref()) =>
                {
                    (shape, content)
                }
                _ => (Shape::Dict, node),
            },
        };
        let Some(ty) = shape.content_type() else { return Some(shape.wrap(None)) };
        Some(shape.wrap(Some(self.value(content, &ty)?)))
    }

    fn wrong_type<T>(&mut self, node: &Node, ty: &Type) -> Option<T> {
        let help = match (ty.peeled(), node.get_ref()) {
            (Type::Text(_) | Type::Char, DeValue::Array(_) | DeValue::Table(_)) => {
                "write one string, in quotes".to_owned()
            }
            (Type::Text(_) | Type::Char, _) => {
                format!("put it in quotes: `\"{}\"`", self.typed(node))
            }
            (Type::Bool, _) => "write `true` or `false`, without quotes".to_owned(),
            (Type::Int(_), _) => "write a whole number, with no quotes or decimal point".to_owned(),
            (Type::F32 | Type::F64, _) => {
                "write a number, `nan` or `inf`, without quotes".to_owned()
            }
            (Type::Collection(kind, _), _) if kind.is_map() => {
                "write a table, or an array of `[key, value]` pairs".to_owned()
            }
            (Type::Adt(adt), _) => {
                let examples = adt.variants().iter().map(|variant| example(adt, variant));
                format!("write {}", backticked(examples, "or"))
            }
            _ => "write an array: `[...]`".to_owned(),
        };
        self.expected(node, &format!("`{}`", self.type_name(ty)), help)
    }

    /// An array with one value for each of `types`.
    fn fixed_length<'t>(
        &mut self,
        node: &Node,
        types: impl ExactSizeIterator<Item = &'t Type>,
        whole: &Type,
    ) -> Option<Vec<Value>> {
        let nodes = self.array(node)?;
        self.check_len(node, nodes.len(), types.len(), whole)?;
        all(nodes.iter().zip(types).map(|(node, ty)| self.value(node, ty)))
    }

    fn check_len(&mut self, node: &Node, found: usize, wanted: usize, ty: &Type) -> Option<()> {
        if found != wanted {
            let holds = count(wanted, "value");
            let message = format!("`{}` holds {holds}, and this has {found}", self.type_name(ty));
            return self.mistake(node.span(), message, format!("give exactly {wanted}"));
        }
        Some(())
    }

    fn collection(
        &mut self,
        node: &Node,
        kind: Collection,
        element: &Type,
        whole: &Type,
    ) -> Option<Value> {
        let mut items = match (node.get_ref(), element.as_pair(), element.peeled()) {
            (DeValue::Array(nodes), ..) => all(nodes.iter().map(|node| self.value(node, element))),
            (DeValue::Table(table), Some((key, value)), _) if kind.is_map() => {
                self.pairs(table, key, value)
            }
            (DeValue::Table(_), _, Type::Adt(adt)) if adt.kind == AdtKind::Struct => {
                self.csv_rows(node, adt)
            }
            _ => self.wrong_type(node, whole),
        }?;
        if let Collection::Array(len) = kind {
            self.check_len(node, items.len(), len, whole)?;
        }
        if whole.peeled().is_matrix()
            && items.windows(2).any(|pair| shape(&pair[0]) != shape(&pair[1]))
        {
            let help = "give each the same length, or use a list of arrays";
            return self.mistake(node.span(), "the rows of this array differ in length", help);
        }
        if !kind.is_ordered() {
            if !kind.remembers_key_order() {
                items.sort();
            }
            let key_type = match element.as_pair() {
                Some((key, _)) if kind.is_map() => key,
                _ => element,
            };
            let mut keys: Vec<_> = items
                .iter()
                .map(|item| if kind.is_map() { &item.parts()[0] } else { item })
                .collect();
            if let Some(key) = keys.iter().find(|key| key.is_unhashable(key_type)) {
                let key = self.syntax.show(key, key_type);
                let message = format!("{key} cannot be a key or be in a set, since it can change");
                return self.mistake(node.span(), message, "write a tuple: `{ tuple = [...] }`");
            }
            keys.sort();
            if let Some(twice) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
                let type_name = self.type_name(whole.peeled());
                let holder = type_name.split(['<', '[']).next().unwrap_or_default();
                let key = self.syntax.show(twice[0], key_type);
                let message = format!("{key} is in this `{holder}` twice");
                return self.mistake(node.span(), message, "remove one of them");
            }
        }
        Some(Value::List(items))
    }

    fn pairs(&mut self, table: &DeTable, key_type: &Type, value_type: &Type) -> Option<Vec<Value>> {
        let mut as_written: Vec<_> = table.iter().collect();
        as_written.sort_by_key(|(key, _)| key.span().start);
        all(as_written.into_iter().map(|(key, node)| {
            let value = self.value(node, value_type);
            match from_text(self.syntax, key.get_ref(), key_type) {
                Ok(key) => Some(Value::List(vec![key, value?])),
                Err(help) => {
                    let help =
                        format!("{help}; any map can also be an array of `[key, value]` pairs");
                    let message = format!("this key is not a `{}`", self.type_name(key_type));
                    self.mistake(key.span(), message, help)
                }
            }
        }))
    }

    fn csv_rows(&mut self, node: &Node, row_type: &Adt) -> Option<Vec<Value>> {
        let Some(path_node) = node.get_ref().get("csv") else {
            let wanted = format!("a list of `{}`", row_type.name);
            let help = "write an array of tables, or `{ csv = \"data/rows.csv\" }`";
            return self.expected(node, &wanted, help);
        };
        self.table(node, &["csv"]);
        let (path, bytes) = self.file(path_node)?;
        let key = (path.clone(), row_type.name.clone());
        if let Some(rows) = self.rows_of_files.get(&key) {
            return Some(rows.clone());
        }
        let decoded = text::decode(&bytes);
        if let Some(warning) = decoded.warning(&path) {
            self.warn_once(warning);
        }
        match csv::rows(self.syntax, &decoded.text, row_type.variants().first()?) {
            Ok(rows) => Some(self.rows_of_files.entry(key).or_insert(rows).clone()),
            Err(problems) => {
                for csv::Problem { what, help } in problems {
                    self.note(path_node.span(), format!("{}{what}", path.display()), help);
                }
                None
            }
        }
    }

    fn adt(&mut self, node: &Node, adt: &Adt, whole: &Type) -> Option<Value> {
        let variants = adt.variants();
        // A variant is named by a string alone, or by the only key of a table.
        let (name, payload) = match node.get_ref() {
            _ if adt.kind == AdtKind::Struct => (Some(adt.name.as_str()), Some(node)),
            DeValue::String(name) => (Some(name.as_ref()), None),
            DeValue::Table(table) if table.len() == 1 => {
                table.iter().next().map(|(key, node)| (key.get_ref().as_ref(), node)).unzip()
            }
            _ => (None, None),
        };
        let named = variants.iter().position(|variant| Some(variant.name.as_str()) == name);
        let fits = |index: &usize| payload.is_some() || variants[*index].fields.is_empty();
        match (named.filter(fits), name) {
            (Some(index), _) => {
                let fields = payload
                    .map_or(Some(Vec::new()), |node| self.fields(node, &variants[index], whole));
                Some(Value::Variant(index, fields?))
            }
            _ if adt.kind == AdtKind::Option => {
                Some(Value::Variant(1, vec![self.value(node, &adt.arguments[0])?]))
            }
            (None, Some(name))
                if named.is_none() && (payload.is_some() || adt.kind == AdtKind::Enum) =>
            {
                let names: Vec<_> = variants.iter().map(|variant| variant.name.as_str()).collect();
                let help = suggest(name, &names, "its variants are");
                self.mistake(node.span(), format!("`{}` has no variant `{name}`", adt.name), help)
            }
            _ => self.wrong_type(node, whole),
        }
    }

    fn fields(&mut self, node: &Node, variant: &Variant, whole: &Type) -> Option<Vec<Value>> {
        match (variant.style, &variant.fields[..], node.get_ref()) {
            (Style::Tuple, [only], _) => Some(vec![self.value(node, &only.ty)?]),
            (Style::Tuple | Style::Unit, fields, DeValue::Array(_)) => {
                self.fixed_length(node, fields.iter().map(|f| &f.ty), whole)
            }
            (Style::Named | Style::Unit, fields, DeValue::Table(table)) => {
                let names: Vec<_> = fields.iter().map(|field| unraw(&field.name)).collect();
                self.check_keys(table, &names);
                let absent: Vec<_> =
                    names.iter().filter(|name| !table.contains_key(**name)).collect();
                if !absent.is_empty() {
                    let message =
                        format!("this `{}` lacks {}", variant.name, backticked(absent, "and"));
                    self.note(node.span(), message, "give every field a value");
                }
                let fields = fields.iter().zip(names);
                all(fields.map(|(field, name)| self.value(table.get(name)?, &field.ty)))
            }
            _ => self.wrong_type(node, whole),
        }
    }
}

/// How a variant is written in a spec.
fn example(adt: &Adt, variant: &Variant) -> String {
    let fields: Vec<_> =
        variant.fields.iter().map(|field| format!("{} = ...", unraw(&field.name))).collect();
    let payload = match (variant.style, fields.len()) {
        (Style::Unit, _) if adt.kind != AdtKind::Struct => return format!("\"{}\"", variant.name),
        (Style::Tuple, 1) => "...".to_owned(),
        (Style::Tuple, _) => "[...]".to_owned(),
        _ => format!("{{ {} }}", fields.join(", ")),
    };
    if adt.kind == AdtKind::Struct {
        payload
    } else {
        format!("{{ {} = {payload} }}", variant.name)
    }
}

/// The length of an array in each of its dimensions.
fn shape(array: &Value) -> Vec<usize> {
    let levels = std::iter::successors(Some(array), |level| level.parts().first());
    levels.map(|level| level.parts().len()).collect()
}
