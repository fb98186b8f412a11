//! Tests of `serve`, `links` and `submit`, with real servers on loopback and on Unix sockets.

mod routes;
mod safety;
mod sign_in;
pub mod support;
pub mod term;
