//! One thing that a function does, as it is written and before its names are resolved.

pub struct Construct {
    pub kind: ConstructKind,
    /// The byte at which it stands, counted from the start of the item that was scanned.
    pub at: usize,
    pub is_in_loop: bool,
    /// Whether it only makes the message of a failure, as in `panic!` or `expect`.
    pub is_in_message: bool,
}

pub enum ConstructKind {
    Loop,
    Branch,
    Unsafe,
    /// A name that is used as a value, which may be a function.
    Value(Vec<String>),
    /// Any other path, such as a type.
    Path(Vec<String>),
    /// A type in the function's signature, which no rule holds against it.
    Given(Vec<String>),
    Method {
        name: String,
        receiver: Receiver,
    },
    Macro(String),
}

/// What a method is called on.
pub enum Receiver {
    SelfValue,
    /// A variable, or what a function returns.
    Plain,
    Other,
}
