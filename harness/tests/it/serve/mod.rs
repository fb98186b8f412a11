//! Tests of `serve`, `links` and `submit`, with real servers on loopback and on Unix sockets.

mod connections;
mod database;
mod drafts;
mod failures;
mod limits;
mod one_grader;
mod reloading;
mod roster;
mod routes;
mod safety;
mod sign_in;
mod submit;
pub mod support;
pub mod term;
