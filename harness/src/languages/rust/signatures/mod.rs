//! Reads the Rust that a spec holds: signatures, methods, declared types and allowed crates.

mod declarations;
mod dependencies;
mod method;
mod resolve;
mod signature;

pub use declarations::parse_declarations;
pub use method::{parse_method, parse_type_name, receiver_of};
pub use resolve::reported_type;
pub use signature::{Fit, fit, parse_header, parse_signature};

/// The checks at run time that a Cargo profile can turn off.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Checks {
    pub overflow: bool,
    pub debug_assertions: bool,
}

impl Default for Checks {
    fn default() -> Checks {
        Checks { overflow: true, debug_assertions: true }
    }
}

impl Checks {
    pub fn flags(self) -> [String; 2] {
        [
            format!("-Coverflow-checks={}", self.overflow),
            format!("-Cdebug-assertions={}", self.debug_assertions),
        ]
    }
}
