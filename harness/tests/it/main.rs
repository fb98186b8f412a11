//! Tests of the real binary, with the real compiler and the real sandbox.

mod assignments;
#[cfg(target_os = "linux")]
mod by_hand;
mod class;
mod docs;
mod fixtures;
mod init;
mod layout;
mod marking;
mod own_tests;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod processes;
mod publishing;
mod python;
mod reporting;
mod rust;
mod sandbox;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod serve;
mod specs;
mod stored;
mod support;
mod verifying;
