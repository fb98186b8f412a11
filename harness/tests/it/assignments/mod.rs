//! Tests of the assignments in `specs`, and of their samples in `submissions`.

mod polars;
mod samples;
