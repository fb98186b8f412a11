//! The one place that writes Rust text for the compiler. The macros are those of `runtime/`.
//!
//! Every name that is made here starts with `__marksheet`, and every type of the standard library
//! is named by a full path, so no name of the student's can collide with one of ours. Text that
//! goes into a student's file has no line break, so that the file's line numbers stay its own.

use crate::common::text::unraw;
use crate::interface::{Declarations, ExportId, Method, Receiver, SelfResult, Signature};
use crate::languages::rust::Rust;
use crate::languages::rust::source::{SyntaxKind, Token, mentions, tokens};
use crate::value::{Adt, AdtKind, Collection, Notation, Text, Type};

/// The compiler leaves out a crate that nothing names, and every submission needs the runtime.
pub const LINK_RUNTIME: &str = "extern crate __marksheet as _;";
/// What a crate needs at its root for [`from_crate_root`].
pub const NAME_RUNTIME: &str = "extern crate __marksheet;";
pub const TEST_ENTRY: &str = "__marksheet::test_entry!{}";
/// A shared `std` would not use an allocator that the crate declares. This declaration changes
/// nothing, but makes the compiler refuse any other.
pub const ALLOCATOR: &str = "__marksheet::default_allocator!{}";
/// Undoes, for one module, the commonest ways in which a crate makes errors of its warnings.
pub const USUAL_LINTS: &str = "#[warn(warnings, unused)]";
pub const VIA_MODULE: &str = "__marksheet_via";
/// What a crate's library is called where our own code names it.
pub const UNNAMED_LIBRARY: &str = "__marksheet_library";
const NAMES: &str = "__marksheet::names";

/// The method of each trait that is not in the prelude of every edition.
const TRAIT_METHODS: [(&str, &str); 28] = [
    ("add", "ops::Add"),
    ("add_assign", "ops::AddAssign"),
    ("bitand", "ops::BitAnd"),
    ("bitand_assign", "ops::BitAndAssign"),
    ("bitor", "ops::BitOr"),
    ("bitor_assign", "ops::BitOrAssign"),
    ("bitxor", "ops::BitXor"),
    ("bitxor_assign", "ops::BitXorAssign"),
    ("div", "ops::Div"),
    ("div_assign", "ops::DivAssign"),
    ("from_iter", "FromIterator"),
    ("from_str", "FromStr"),
    ("index", "ops::Index"),
    ("index_mut", "ops::IndexMut"),
    ("mul", "ops::Mul"),
    ("mul_assign", "ops::MulAssign"),
    ("neg", "ops::Neg"),
    ("not", "ops::Not"),
    ("rem", "ops::Rem"),
    ("rem_assign", "ops::RemAssign"),
    ("shl", "ops::Shl"),
    ("shl_assign", "ops::ShlAssign"),
    ("shr", "ops::Shr"),
    ("shr_assign", "ops::ShrAssign"),
    ("sub", "ops::Sub"),
    ("sub_assign", "ops::SubAssign"),
    ("try_from", "TryFrom"),
    ("try_into", "TryInto"),
];

/// What a `via` may use without importing it, whatever the student's crate imports.
const VIA_PRELUDE: [&str; 17] = [
    "BTreeMap",
    "BTreeSet",
    "Cow",
    "Error",
    "FromIterator",
    "FromStr",
    "HashMap",
    "HashSet",
    "ParseFloatError",
    "ParseIntError",
    "Path",
    "PathBuf",
    "TryFrom",
    "TryInto",
    "VecDeque",
    "fmt",
    "io",
];

/// The name under which a library exports the glue that calls `export`.
pub fn symbol(export: ExportId) -> String {
    format!("__marksheet_{}", export.number())
}

/// A type, with `'static` for each lifetime. The runtime leaks arguments, so they live that long.
pub fn ty(ty: &Type) -> String {
    let list = |types: &[Type]| types.iter().map(|part| self::ty(part) + ",").collect::<String>();
    match ty {
        Type::Text(Text::Cow) => format!("{NAMES}::Cow<'static, str>"),
        Type::Text(Text::String | Text::Path | Text::PathBuf) => {
            format!("{NAMES}::{}", Rust.type_name(ty))
        }
        Type::Ref(inner) => format!("&'static {}", self::ty(inner)),
        Type::RefMut(inner) => format!("&'static mut {}", self::ty(inner)),
        Type::Boxed(inner) => standard_type("Box", &self::ty(inner)),
        Type::Tuple(parts) => format!("({})", list(parts)),
        Type::Collection(Collection::Slice, element) => format!("[{}]", self::ty(element)),
        Type::Collection(Collection::Array(len), element) => {
            format!("[{}; {len}]", self::ty(element))
        }
        Type::Collection(kind, element) => match &**element {
            Type::Tuple(pair) if kind.is_map() => standard_type(&format!("{kind:?}"), &list(pair)),
            _ => standard_type(&format!("{kind:?}"), &self::ty(element)),
        },
        Type::Adt(adt) if !adt.arguments.is_empty() => {
            standard_type(&adt.name, &list(&adt.arguments))
        }
        Type::Opaque(_) => "_".to_owned(),
        _ => Rust.type_name(ty),
    }
}

pub fn standard_type(name: &str, arguments: &str) -> String {
    format!("{NAMES}::{name}<{arguments}>")
}

/// The glue for a function that is called `name` in the module where the glue stands. `types` has
/// one for each parameter and then one for the result, each `_` if the compiler can infer it.
pub fn function_entry(export: ExportId, name: &str, returns: &Type, types: &[String]) -> String {
    let call = Call { callee: format!("self::r#{}", unraw(name)), ..Call::default() };
    entry(export, &call, returns, types)
}

/// The same in a shorter form, for a function with this many `parameters`.
pub fn short_entry(export: ExportId, name: &str, parameters: usize) -> String {
    let (symbol, name) = (symbol(export), unraw(name));
    format!("__marksheet::short_entry!{{{symbol} call{parameters} self::r#{name}}}")
}

/// The glue for a method. `type_name` is what its type is called where the glue stands.
pub fn method_entry(
    export: ExportId,
    method: &Method,
    type_name: &str,
    types: &[String],
) -> String {
    let owner = format!("self::{type_name}{}", method.owner.arguments());
    let name = &method.signature.name;
    let receiver = |function: &str| format!("__marksheet::receiver::{function}::<{owner}>");
    let callee = match method.receiver {
        _ if method.is_literal => format!("(|value: {owner}| value)"),
        Receiver::Absent => format!("<{owner}>::r#{name}"),
        Receiver::Borrowed => format!("{}().r#{name}", receiver("borrow")),
        Receiver::Taken => format!("{}().r#{name}", receiver("take")),
    };
    let mut call = Call { callee, ..Call::default() };
    let returns = &method.signature.returns;
    let is_declared =
        returns.contains(|ty| matches!(ty, Type::Adt(adt) if adt.name == method.owner.name()));
    let keep = |otherwise| receiver(if is_declared { "keep_and_show" } else { otherwise });
    match method.gives_value {
        Some(SelfResult::Plain) => call.wrap = keep("keep"),
        Some(_) => call.then = format!(".map({})", keep("keep_inner")),
        None => {}
    }
    call.in_scope = TRAIT_METHODS.iter().find(|(key, _)| key == name).map_or("", |(_, path)| path);
    entry(export, &call, returns, types)
}

/// The parts of the expression `wrap(callee(arguments))then`, and a trait that it needs.
#[derive(Default)]
struct Call {
    in_scope: &'static str,
    wrap: String,
    callee: String,
    then: String,
}

fn entry(export: ExportId, call: &Call, returns: &Type, types: &[String]) -> String {
    let Call { in_scope, wrap, callee, then } = call;
    let codec =
        if returns.has_opaque_error() { "__marksheet_any_error" } else { "__marksheet_codec" };
    let (result, parameters) = types.split_last().map_or(("_", types), |(last, rest)| (last, rest));
    let parameters = parameters.iter().enumerate().map(|(n, ty)| format!("{}: {ty}", argument(n)));
    format!(
        "__marksheet::entry!{{{} [{in_scope}] {codec} ({wrap}) [{callee}]({}) [{then}] -> {result}}}",
        symbol(export),
        parameters.collect::<Vec<_>>().join(", ")
    )
}

/// The glue that encodes and decodes the student's declaration of `adt`. `header` is that
/// declaration's, from its keyword on.
pub fn declared(adt: &Adt, name: &str, header: &str, is_strict: bool) -> String {
    let mut text = format!("__marksheet::declared!{{{name}<{}>;", lifetimes(header, "'_,"));
    for (index, variant) in adt.variants().iter().enumerate() {
        let fields = variant.fields.iter().enumerate().map(|(n, field)| {
            let ty =
                if is_strict { ty(&field.ty).replace("'static", "'_") } else { "_".to_owned() };
            format!("{} __marksheet_field{n}: {ty}", field.name)
        });
        let fields: Vec<_> = fields.collect();
        let path = match adt.kind {
            AdtKind::Enum => format!("Self::{}", variant.name),
            _ => "Self".to_owned(),
        };
        text += &format!(" {index} {} [{path}] {{{}}}", fields.len(), fields.join(", "));
    }
    text + "}"
}

/// Repeats `each` once for every lifetime parameter in the header of a struct or an enum.
fn lifetimes(header: &str, each: &str) -> String {
    let generics = tokens(header).take_while(|token| ![">", "(", "{"].contains(&token.text));
    each.repeat(generics.filter(|token| token.kind == SyntaxKind::LIFETIME_IDENT).count())
}

/// The same glue for a module with `no_implicit_prelude`, where no other crate's name is in scope.
pub fn from_crate_root(glue: &str) -> String {
    glue.replace("__marksheet::", "crate::__marksheet::")
}

pub fn link(library: &str) -> String {
    format!("extern crate {library} as _;")
}

/// The body of a function that does not compile. `error` is the position of the error.
pub fn set_aside(error: usize) -> String {
    format!("{{ __marksheet::set_aside({error}) }}")
}

pub fn deprecated(note: &str) -> String {
    format!("#[deprecated = {note:?}]")
}

/// An attribute that makes a function count as used. An `allow` would not, since lints are forced.
pub fn mark_as_used(file: &str, at: usize) -> String {
    format!("#[unsafe(export_name = {:?})]", format!("{file}:{at}"))
}

/// An item that names lints. On the command line, one that Clippy lacks would pass in silence.
pub fn lint_names_item(lints: &[String]) -> String {
    format!("#[warn({})] const _: () = ();", lints.join(","))
}

pub fn argument(position: usize) -> String {
    format!("__marksheet_argument{position}")
}

/// What a student's function is called once a stand-in has taken its name.
pub fn renamed(name: &str) -> String {
    format!("__marksheet_own_{}", unraw(name))
}

/// One parameter of a stand-in.
pub struct StandInParameter {
    pub names_a_file: bool,
    /// The runtime's function that puts a replayed value into a `&mut` argument.
    pub swap: Option<&'static str>,
}

/// A function that records its calls, and passes them on to the student's. Its `header` calls each
/// parameter by [`argument`].
pub fn stand_in(export: ExportId, header: &str, name: &str, all: &[StandInParameter]) -> String {
    let (mut arguments, mut mutable) = (Vec::new(), String::new());
    for (position, parameter) in all.iter().enumerate() {
        let names = format!("{} __marksheet_codec{position}", argument(position));
        arguments.push(format!("{names} {}", parameter.names_a_file));
        if let Some(swap) = parameter.swap {
            mutable += &format!(" {names} {swap}");
        }
    }
    let (number, name, arguments) = (export.number(), renamed(name), arguments.join(", "));
    format!("{header} {{ __marksheet::stand_in!{{{number} {name}({arguments}){mutable}}} }} ")
}

/// The same in a shorter form, for a function with no `&mut` parameter.
pub fn short_stand_in(
    export: ExportId,
    header: &str,
    name: &str,
    all: &[StandInParameter],
) -> String {
    let each = all.iter().enumerate();
    let arguments =
        each.map(|(at, parameter)| format!(", {}, {}", argument(at), parameter.names_a_file));
    let (count, number, name) = (all.len(), export.number(), renamed(name));
    let arguments: String = arguments.collect();
    format!("{header} {{ __marksheet::short_glue::stand_in{count}({number}, {name}{arguments}) }} ")
}

/// Declares a module at the end of a student's file, where it sees the file's macros. The constant
/// takes any stray attribute that ends the file.
pub fn trailing_module(attributes: &str, name: &str, path: &str) -> String {
    format!("const _: () = (); {attributes} #[path = {path:?}] mod {name};")
}

/// The start of the module that holds each `via`. `code` is all that the instructor wrote, and
/// `is_taken` tells whether the student's crate or the helpers have a name of their own.
pub fn via_imports(code: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let is_trait = |name: &str| name.starts_with("Try") || name.starts_with("From");
    let wanted = VIA_PRELUDE.iter().filter(|name| is_trait(name) || mentions(code, name));
    let imports = wanted.filter(|name| !is_taken(name));
    let imports: String = imports.map(|name| format!(" use self::{NAMES}::{name};")).collect();
    format!("extern crate __marksheet; use super::*;{imports}\n")
}

/// Imports a name into that module, from the student's module at `path`.
pub fn via_import(path: &[&str], name: &str) -> String {
    format!("use super::r#{}::{name};\n", path.join("::r#"))
}

pub fn via_name(export: ExportId) -> String {
    format!("__marksheet_via{}", export.number())
}

/// All that stands before the body of a `via`, up to its opening brace.
pub fn via_header(
    export: ExportId,
    signature: &Signature,
    body: &str,
    types: &Declarations,
) -> String {
    // A declared type that has lifetimes cannot leave them out of a result.
    let in_full = |written: &Type| {
        let declaration = |name: &str| types.adts().find(|(adt, _)| adt.name == name);
        let with_lifetimes = |token: Token| match declaration(token.text) {
            Some((_, source)) => format!("{}<{}>", token.text, lifetimes(source, "'static,")),
            None if token.name().is_some() || token.text == "'static" => format!("{} ", token.text),
            None => token.text.to_owned(),
        };
        tokens(&ty(written)).map(with_lifetimes).collect()
    };
    let parameters = signature.parameters.iter().enumerate().map(|(position, parameter)| {
        let name =
            if parameter.name.contains(' ') { argument(position) } else { parameter.name.clone() };
        format!("mut r#{name}: {}", in_full(&parameter.ty))
    });
    // Only a body with a `?` or an `Ok` of its own needs to be told what the error type is.
    let makes_results = tokens(body).any(|token| ["?", "Ok", "Err"].contains(&token.text));
    let returns = match signature.returns.as_result() {
        Some((ok, Type::Opaque(error))) => {
            let any = format!("impl {NAMES}::Debug");
            let error = if makes_results { error } else { &any };
            standard_type("Result", &format!("{}, {error}", in_full(ok)))
        }
        _ => in_full(&signature.returns),
    };
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    format!("fn {}({parameters}) -> {returns} {{", via_name(export))
}

/// What stands before the name of a standard macro in a suite, so that no other is called.
pub const STANDARD_MACROS: &str = "__marksheet::standard_macros::";

/// Imports all that the library has in the module at `path`, or else all at its root.
pub fn import_from_library(path: &[&str]) -> String {
    let root = format!("pub use {UNNAMED_LIBRARY}::*;");
    match path {
        [] => root,
        _ => format!("pub use {UNNAMED_LIBRARY}::r#{}::*;{root}", path.join("::r#")),
    }
}

pub fn doctest_as_test(name: &str, code: &str, should_panic: bool) -> String {
    if should_panic {
        format!("#[test] #[should_panic] fn {name}() {{\n{code}\n}}\n")
    } else {
        format!("#[test] fn {name}() -> impl {NAMES}::Termination {{\n{code}\n}}\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::languages::rust::signatures::parse_signature;

    #[test]
    fn a_type_is_written_so_that_no_name_of_the_students_can_change_it() {
        let text = "fn f(a: &HashMap<String, (u8,)>, b: &mut [Option<&str>]) -> Box<[f32; 2]>";
        let signature = parse_signature(text, &Declarations::default()).unwrap();
        let written = signature.types().map(|part| ty(part).replace(NAMES, "std"));
        let expected = [
            "&'static std::HashMap<std::String,(u8,),>",
            "&'static mut [std::Option<&'static str,>]",
            "std::Box<[f32; 2]>",
        ];
        assert_eq!(written.collect::<Vec<_>>(), expected);
    }
}
