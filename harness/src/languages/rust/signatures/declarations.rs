//! The structs, enums and aliases that a spec declares in `types`.

use std::sync::Arc;

use crate::interface::{Alias, Declarations, SourceError};
use crate::languages::rust::source::ast::{self, HasGenericParams, HasModuleItem, HasName};
use crate::languages::rust::source::{
    AstNode, Fragment, SyntaxError, bytes_of, parse_as, type_parameter_names,
};
use crate::value::{Adt, AdtKind, Field, IntType, Style, Variant};

const BUILT_IN: [&str; 18] = [
    "bool", "char", "f32", "f64", "str", "String", "Path", "PathBuf", "Cow", "Box", "Option",
    "Result", "Vec", "VecDeque", "HashSet", "BTreeSet", "HashMap", "BTreeMap",
];

/// A type that has been declared, with its variants as they were written.
type UnreadAdt = (Arc<Adt>, Vec<VariantSyntax>);

impl SourceError {
    pub(super) fn at(node: &impl AstNode, message: impl Into<String>, help: &str) -> Self {
        let (message, help) = (message.into(), help.to_owned());
        SourceError { span: bytes_of(node), message, help, needs_via: false }
    }

    pub(super) fn unsupported(node: &impl AstNode, message: impl Into<String>, help: &str) -> Self {
        SourceError { needs_via: true, ..SourceError::at(node, message, help) }
    }

    pub(in crate::languages::rust) fn syntax(error: &SyntaxError, help: &str) -> Self {
        let message = format!("this is not valid Rust: {}", error.message);
        let span = error.at.saturating_sub(1)..error.at;
        SourceError { span, message, help: help.to_owned(), needs_via: false }
    }
}

/// The name and the fields of a struct, or of one variant of an enum.
type VariantSyntax = (String, Option<ast::FieldList>);

/// Reads as much of `source` as it can, and adds what is wrong with the rest to `errors`.
pub fn parse_declarations(source: &str, errors: &mut Vec<SourceError>) -> Declarations {
    let mut declared = Declarations::default();
    let items: Vec<ast::Item> = match parse_as::<ast::SourceFile>(Fragment::File, source) {
        Ok(file) => file.items().collect(),
        Err(error) => {
            let help = "write structs and enums as in a `.rs` file";
            errors.push(SourceError::syntax(&error, help));
            return declared;
        }
    };
    // Every name is declared before any field is read, so that a type can hold itself.
    let mut bodies = Vec::new();
    for item in &items {
        match declared.declare_adt(item) {
            Ok(Some(body)) => bodies.push(body),
            Ok(None) => {}
            Err(error) => errors.push(error),
        }
    }
    for item in &items {
        if let ast::Item::TypeAlias(alias) = item
            && let Err(error) = declared.declare_alias(alias)
        {
            errors.push(error);
        }
    }
    for (adt, variants) in bodies {
        let variants = variants.into_iter().map(|variant| declared.variant(variant, errors));
        adt.set_variants(variants.collect());
    }
    declared
}

impl Declarations {
    /// Every name that a signature may use for a type.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let adts = self.adts.iter().map(|(adt, _)| adt.name.as_str());
        let aliases = self.aliases.iter().map(|alias| alias.name.as_str());
        BUILT_IN.into_iter().chain(IntType::NAMES).chain(adts).chain(aliases)
    }

    /// Declares a struct or an enum, and gives its variants to be read later.
    fn declare_adt(&mut self, item: &ast::Item) -> Result<Option<UnreadAdt>, SourceError> {
        let (syntax, kind, variants) = match item {
            ast::Item::Struct(syntax) => {
                let only = (name_as_written(syntax), syntax.field_list());
                (ast::Adt::Struct(syntax.clone()), AdtKind::Struct, vec![only])
            }
            ast::Item::Enum(syntax) => {
                let variants = syntax.variant_list().into_iter().flat_map(|list| list.variants());
                let variants =
                    variants.map(|variant| (name_as_written(&variant), variant.field_list()));
                (ast::Adt::Enum(syntax.clone()), AdtKind::Enum, variants.collect())
            }
            ast::Item::TypeAlias(_) | ast::Item::Use(_) | ast::Item::Impl(_) => return Ok(None),
            other => {
                let message = "`types` holds only structs, enums and type aliases";
                return Err(SourceError::at(other, message, "remove this item"));
            }
        };
        let Some(name) = syntax.name() else { return Ok(None) };
        if let Some(generics) = syntax.generic_param_list()
            && generics.type_or_const_params().next().is_some()
        {
            let message = "a declared type cannot be generic";
            return Err(SourceError::at(&generics, message, "give each field a concrete type"));
        }
        if self.names().any(|taken| name.to_string() == taken) {
            let message = format!("there is already a type named `{name}`");
            return Err(SourceError::at(&name, message, "give this one another name"));
        }
        let adt = Adt::declared(name.to_string(), kind);
        self.adts.push((adt.clone(), item.to_string()));
        Ok(Some((adt, variants)))
    }

    fn declare_alias(&mut self, syntax: &ast::TypeAlias) -> Result<(), SourceError> {
        let Some((name, meaning)) = syntax.name().zip(syntax.ty()) else {
            return Err(SourceError::at(syntax, "this alias names no type", "add `= ...`"));
        };
        let parameters = type_parameter_names(syntax);
        self.check_alias(&meaning, &parameters)?;
        let meaning = meaning.to_string();
        self.aliases.push(Alias { name: name.to_string(), parameters, meaning });
        Ok(())
    }

    fn variant(&self, (name, list): VariantSyntax, errors: &mut Vec<SourceError>) -> Variant {
        let (style, fields) = match list {
            None => (Style::Unit, Vec::new()),
            Some(ast::FieldList::TupleFieldList(list)) => {
                let numbered = list.fields().enumerate();
                let fields = numbered.filter_map(|(at, field)| Some((at.to_string(), field.ty()?)));
                (Style::Tuple, fields.collect())
            }
            Some(ast::FieldList::RecordFieldList(list)) => {
                let fields =
                    list.fields().filter_map(|field| Some((name_as_written(&field), field.ty()?)));
                (Style::Named, fields.collect())
            }
        };
        let fields = fields.into_iter().filter_map(|(name, ty)| {
            let ty = self.resolve_type(&ty, &[], false).map_err(|error| errors.push(error)).ok()?;
            Some(Field { name, ty })
        });
        Variant { name, style, fields: fields.collect() }
    }
}

/// Unlike `name_of`, this keeps any `r#`.
fn name_as_written(node: &impl HasName) -> String {
    node.name().map(|name| name.to_string()).unwrap_or_default()
}
