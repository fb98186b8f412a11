//! Tests of `verify`, which checks a spec against its reference and its starter.

mod answers;
mod reference_and_mutants;
mod sections;
