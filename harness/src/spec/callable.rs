//! Something that the harness can call in a built library, and how its answers are compared.

use super::case::Case;
use super::language::Syntax;
use super::reader::Reader;
use crate::interface::{Argument, Export, ExportId, Parameter, Signature};
use crate::value::{Collection, Comparison, IntType, Text, Type};

/// A student's function, method or variable, or a function of the reference.
#[derive(Clone, Debug)]
pub struct Callable {
    pub syntax: &'static dyn Syntax,
    pub export: ExportId,
    /// The name with its module.
    pub name: String,
    pub signature: Signature,
    pub comparison: Comparison,
    /// The body that the instructor wrote for it, if it is no function of the student's own.
    pub via: Option<String>,
    /// Whether it is only read, and never called.
    pub is_variable: bool,
}

impl Callable {
    pub fn call(&self, case: &Case) -> String {
        let mut arguments: Vec<_> = case.passed(&self.signature).collect();
        if self.via.is_some() {
            // Its body needs a value for each name, even for one that the case leaves out.
            let pairs = self.signature.parameters.iter().zip(&case.arguments);
            arguments = pairs
                .map(|(parameter, value)| Argument { parameter, value, is_keyword: false })
                .collect();
        }
        self.syntax.write_call(&self.name, self.via.as_deref(), &arguments)
    }

    /// Whether there can be a float in what is compared.
    pub fn gives_floats(&self) -> bool {
        let mutable = self.signature.mutable_parameters().map(|(_, ty)| ty);
        mutable.chain([&self.signature.returns]).any(|ty| ty.contains(Type::is_float))
    }

    /// Whether printing is the only effect that a call could have.
    pub fn only_prints(&self) -> bool {
        self.signature.returns == Type::UNIT && !self.signature.types().any(Type::is_mutable)
    }
}

impl Reader<'_> {
    /// Exports the reference's function at `path`, with these parameters and this result.
    pub(super) fn reference_function(&mut self, path: &str, signature: &Signature) -> Callable {
        let (module, name) = path
            .rsplit_once(self.syntax.words().separator)
            .map_or((None, path), |(module, name)| (Some(module), name));
        let signature = renamed(signature, name);
        let export =
            Export::Function { module: module.map(str::to_owned), signature: signature.clone() };
        Callable {
            syntax: self.syntax,
            export: self.reference_export(export),
            name: path.to_owned(),
            signature,
            comparison: Comparison { tolerance: 0.0, unordered: false },
            via: None,
            is_variable: false,
        }
    }

    /// The signature of a checker for a function. A checker takes the arguments, then each
    /// mutable argument as it was left, then the result unless that is `()`. It takes all by
    /// position, and gets the default of an argument that a case leaves out.
    pub(super) fn checker_signature(&self, function: &Signature) -> Signature {
        let shared = |name: String, ty: &Type| match ty {
            Type::RefMut(inner) => Parameter::new(name, Type::Ref(inner.clone())),
            _ => Parameter::new(name, ty.clone()),
        };
        let given =
            function.parameters.iter().map(|Parameter { name, ty, .. }| shared(name.clone(), ty));
        let mutable = function.parameters.iter().filter(|given| given.ty.is_mutable());
        let left = mutable.map(|Parameter { name, ty, .. }| shared(format!("{name}_after"), ty));
        let result = (function.returns != Type::UNIT)
            .then(|| shared("result".to_owned(), &function.returns));
        let parameters = given.chain(left).chain(result).collect();
        self.signature_of("checker", parameters, Type::option(Type::Text(Text::String)))
    }

    /// The signature of a generator, which makes a function's arguments from random bytes.
    pub(super) fn generator_signature(&self, function: &Signature) -> Signature {
        let bytes = IntType::named("u8").map(|byte| {
            Type::Ref(Box::new(Type::Collection(Collection::Slice, Box::new(Type::Int(byte)))))
        });
        let parameters = bytes.into_iter().map(|ty| Parameter::new("bytes", ty));
        let arguments = function.parameters.iter().map(|parameter| parameter.ty.owned()).collect();
        self.signature_of("generator", parameters.collect(), Type::Tuple(arguments))
    }

    pub(super) fn signature_of(
        &self,
        name: &str,
        parameters: Vec<Parameter>,
        returns: Type,
    ) -> Signature {
        let text = self.syntax.write_signature(name, &parameters, &returns);
        Signature { name: name.to_owned(), text, parameters, returns }
    }
}

fn renamed(signature: &Signature, name: &str) -> Signature {
    let (text, old) = (&signature.text, &signature.name);
    let at = ['(', '<'].iter().filter_map(|opener| text.find(&format!(" {old}{opener}"))).min();
    let mut text = text.clone();
    if let Some(at) = at {
        text.replace_range(at + 1..=at + old.len(), name);
    }
    Signature { name: name.to_owned(), text, ..signature.clone() }
}
