//! The signature of a function or of a method, as the spec gives it.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::value::{Type, Value};

#[derive(Clone, Debug, Hash)]
pub struct Signature {
    /// The function's name.
    pub name: String,
    /// The signature as it was written, on one line.
    pub text: String,
    pub parameters: Vec<Parameter>,
    pub returns: Type,
}

#[derive(Clone, Debug, Hash)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    /// If it has one, a call may leave the argument out.
    pub default: Option<DefaultValue>,
    pub is_keyword_only: bool,
}

#[derive(Clone, Debug)]
pub struct DefaultValue {
    /// As the signature writes it.
    pub source: String,
    pub value: Value,
}

/// An argument that a call passes.
pub struct Argument<'a> {
    pub parameter: &'a Parameter,
    pub value: &'a Value,
    pub is_keyword: bool,
}

/// A type as the spec writes it, such as `Stack` or `Stack<i64>`.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct TypeName(pub String);

#[derive(Clone, Debug, Hash)]
pub struct Method {
    pub owner: TypeName,
    /// The signature without its `self`. Where the result holds the method's own type, that is
    /// opaque, unless the spec declares the type's fields.
    pub signature: Signature,
    pub receiver: Receiver,
    pub access: Access,
    /// Present if the method returns its own type. Later steps then use the returned value.
    pub gives_value: Option<SelfResult>,
    /// Whether this is no method of the student's, but the step that starts from a literal value.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Receiver {
    /// It is called on the type, as a constructor is.
    Absent,
    /// Later steps can still use the value.
    Borrowed,
    /// It uses the value up.
    Taken,
}

/// What a step does with a method's name.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Access {
    Call,
    /// It calls the type itself, which has this method set the new value up.
    Construct,
    /// It reads or writes an attribute of that name.
    Read,
    Write,
}

/// The form in which a method returns its own type.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum SelfResult {
    Plain,
    InOption,
    InResult,
}

impl Signature {
    /// The position and the type of each parameter that a call may change.
    pub fn mutable_parameters(&self) -> impl Iterator<Item = (usize, &Type)> {
        let types = self.parameters.iter().map(|parameter| &parameter.ty);
        types.enumerate().filter(|(_, ty)| ty.is_mutable())
    }

    /// The type of each parameter, then the type of the result.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.ty).chain([&self.returns])
    }
}

impl Parameter {
    /// One that every call passes, and may pass by position.
    pub fn new(name: impl Into<String>, ty: Type) -> Parameter {
        Parameter { name: name.into(), ty, default: None, is_keyword_only: false }
    }
}

impl Hash for DefaultValue {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.source.hash(hasher);
    }
}

impl TypeName {
    /// The name without any type arguments.
    pub fn name(&self) -> &str {
        self.0.split('<').next().unwrap_or_default().trim()
    }

    /// The type arguments with their angle brackets, or nothing.
    pub fn arguments(&self) -> &str {
        self.0.find('<').map_or("", |at| &self.0[at..])
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
