//! What the solution takes from outside that a drafted case would not give it.
//!
//! Code that finds no file or no input often returns a default or prints its usage. That is no
//! crash, so a trial would take it for the right answer.

use serde::Deserialize;

/// What some code uses, itself or through the definitions that it names.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct ExternalInputs {
    pub files: bool,
    pub stdin: bool,
    pub arguments: bool,
    pub clock: bool,
    /// Random numbers that are seeded alike in every run, so that a trial cannot see them vary.
    pub random: bool,
}

pub const DRAWS_RANDOM_NUMBERS: &str =
    "the solution draws random numbers, and right work may draw them in another way";

impl ExternalInputs {
    /// Why a call's made-up arguments do not decide its answer.
    pub fn doubt_about_call(&self) -> Option<&'static str> {
        if self.clock {
            Some("the solution reads the clock, so today's answers may be wrong tomorrow")
        } else if self.random {
            Some(DRAWS_RANDOM_NUMBERS)
        } else if self.files {
            Some("the solution uses files, which no drafted case would give it or check")
        } else if self.stdin {
            Some("the solution reads standard input, which no drafted case would give it")
        } else {
            None
        }
    }
}
