//! Decides how each of the spec's functions is reached, and writes the glue that exports it.
//!
//! Glue goes into the module that holds the function or type, so privacy never stands in its way.
//! It goes before the first item, where no stray attribute of the student's can attach to it.

use super::metadata::{Definition, Status};
use super::patch::{Edit, Piece};
use super::{generics, missing};
use crate::common::text::{self, rust};
use crate::rust::submission::{Found, Item, Kind, Module, Outline};
use crate::spec::{Function, Method, Receiver, Spec};
use crate::value::{Adt, AdtKind};

pub struct Glue<'a> {
    spec: &'a Spec,
    outline: &'a Outline<'a>,
    pub targets: Vec<Target<'a>>,
    types: Vec<Declared<'a>>,
}

/// Where one of the spec's functions was found.
pub struct Target<'a> {
    function: &'a Function,
    pub status: Status,
    pub module: Option<&'a Module<'a>>,
    pub item: Option<&'a Item>,
    text: String,
}

/// The student's declaration of one of the spec's types.
struct Declared<'a> {
    name: &'a str,
    module: &'a Module<'a>,
    item: &'a Item,
    /// Gone once the compiler has found the declaration to differ.
    text: Option<String>,
}

pub fn symbol(function: usize) -> String {
    format!("__marksheet_{function}")
}

/// How the glue reaches a function or a method.
fn callee(function: &Function, name: &str) -> String {
    let Some(Method { owner, receiver, gives_value }) = &function.method else {
        return format!("[self::r#{name}]");
    };
    let keep = if *gives_value {
        format!("(__marksheet::receiver::keep::<{owner}>)")
    } else {
        String::new()
    };
    match receiver {
        Receiver::Absent => format!("{keep} [<{owner}>::r#{name}]"),
        Receiver::Borrowed => {
            format!("{keep} [__marksheet::receiver::borrow::<{owner}>().r#{name}]")
        }
        Receiver::Taken => format!("{keep} [__marksheet::receiver::take::<{owner}>().r#{name}]"),
    }
}

impl<'a> Glue<'a> {
    pub fn new(spec: &'a Spec, outline: &'a Outline<'a>) -> Glue<'a> {
        let mut glue = Glue { spec, outline, targets: Vec::new(), types: Vec::new() };
        glue.targets = spec
            .callables()
            .enumerate()
            .map(|(position, function)| glue.target(position, function))
            .collect();
        for module in &outline.modules {
            for item in module.defined(Kind::Type) {
                let adt = spec.types.adts().find(|(adt, _)| item.is_named(rust::unraw(&adt.name)));
                glue.types.extend(adt.map(|(adt, _)| {
                    let text = Some(glue.declaration(adt, module, item));
                    Declared { name: &adt.name, module, item, text }
                }));
            }
        }
        glue
    }

    /// The glue for all that is still callable, and whose item `is_present`.
    pub fn edits(&self, is_present: impl Fn(&str, &Item) -> bool) -> Vec<Edit<'a>> {
        let functions = self.targets.iter().enumerate().filter_map(|(position, target)| {
            let text = matches!(target.status, Status::Callable(_)).then_some(&target.text)?;
            Some((Piece::Function(position), target.module?, target.item, text))
        });
        let types = self.types.iter().enumerate().filter_map(|(position, declared)| {
            Some((
                Piece::Type(position),
                declared.module,
                Some(declared.item),
                declared.text.as_ref()?,
            ))
        });
        let edits = functions.chain(types).filter_map(|(piece, module, item, text)| {
            let at = module.items.first().filter(|_| !module.is_broken)?.range.start;
            let edit =
                Edit { file: module.file, range: at..at, text: text.clone(), glue: Some(piece) };
            item.is_none_or(|item| is_present(module.file, item)).then_some(edit)
        });
        edits.collect()
    }

    /// Gives up on glue that did not compile, though the student's own code did.
    pub fn reject(&mut self, piece: Piece, error_code: Option<&str>) {
        match piece {
            Piece::Type(position) => self.types[position].text = None,
            Piece::Function(position) => {
                let Status::Callable(definition) = &self.targets[position].status else { return };
                self.targets[position].status = match error_code {
                    Some("E0425" | "E0423" | "E0618" | "E0599") => {
                        self.missing(self.targets[position].function)
                    }
                    _ => Status::Mismatched(definition.clone()),
                };
            }
        }
    }

    pub fn altered_types(&self) -> Vec<String> {
        let is_faithful = |name: &String| {
            self.types.iter().any(|declared| declared.name == name && declared.text.is_some())
        };
        self.spec
            .types
            .adts()
            .map(|(adt, _)| adt.name.clone())
            .filter(|name| !is_faithful(name))
            .collect()
    }

    fn missing(&self, function: &Function) -> Status {
        Status::Missing(missing::absent(function, self.spec, self.outline))
    }

    fn target(&self, position: usize, function: &'a Function) -> Target<'a> {
        let signature = &function.signature;
        let unreached =
            |status| Target { function, status, module: None, item: None, text: String::new() };
        let (module, item) = match self.outline.find(function) {
            Found::Defined(module, item) => (module, Some(item)),
            Found::Perhaps(module) => (module, None),
            Found::Ambiguous(all) => {
                return unreached(Status::Missing(missing::ambiguous(
                    function,
                    &all,
                    self.outline,
                )));
            }
            Found::Absent => return unreached(self.missing(function)),
        };
        if function.is_type {
            return Target { module: Some(module), item, ..unreached(Status::Callable(None)) };
        }
        // Of a method, only its type's place is known.
        let own_item = item.filter(|_| function.method.is_none());
        let header = own_item.map(|item| &self.outline.source(module.file)[item.header.clone()]);
        let definition = item.zip(header).map(|(item, header)| Definition {
            file: module.file.to_owned(),
            line: self.outline.submission.line(module.file, item.header.start),
            header: text::shorten(&rust::on_one_line(header), 0, 400).text,
        });
        // Where the header cannot be read, the compiler has the last word.
        let types = match header.and_then(|header| rust::parse::<syn::Signature>(header).ok()) {
            Some(theirs) => generics::annotations(&theirs, signature, self.spec.strict_signatures),
            None => Some(signature.types().map(|_| "_".to_owned()).collect()),
        };
        let Some((returns, parameters)) = types.as_deref().and_then(<[String]>::split_last) else {
            return Target {
                module: Some(module),
                item,
                ..unreached(Status::Mismatched(definition))
            };
        };
        let parameters = parameters.iter().enumerate().map(|(n, ty)| format!("__a{n}: {ty}"));
        let name = own_item.map_or(signature.name.as_str(), |item| rust::unraw(&item.name));
        let text = format!(
            "__marksheet::entry!{{{} = {}({}) -> {returns}}}",
            symbol(position),
            callee(function, name),
            Vec::from_iter(parameters).join(", "),
        );
        Target { function, status: Status::Callable(definition), module: Some(module), item, text }
    }

    fn declaration(&self, adt: &Adt, module: &Module, item: &Item) -> String {
        let header = &self.outline.source(module.file)[item.header.clone()];
        let generics =
            rust::tokens(header).skip(2).take_while(|token| ![">", "("].contains(&token.text));
        let lifetimes = generics.filter(|token| token.text.starts_with('\'')).map(|_| "'_,");
        let mut text =
            format!("__marksheet::declared!{{{}<{}>;", item.name, String::from_iter(lifetimes));
        for (index, variant) in adt.variants().iter().enumerate() {
            let fields = variant.fields.iter().enumerate().map(|(n, field)| {
                let ty =
                    if self.spec.strict_signatures { field.ty.to_string() } else { "_".to_owned() };
                format!("{} __f{n}: {ty}", field.name)
            });
            let fields = Vec::from_iter(fields);
            let path = match adt.kind {
                AdtKind::Enum => format!("Self::{}", variant.name),
                _ => "Self".to_owned(),
            };
            text += &format!(" {index} {} [{path}] {{{}}}", fields.len(), fields.join(", "));
        }
        text + "}"
    }
}
