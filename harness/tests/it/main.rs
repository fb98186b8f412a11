//! Tests of the real binary, with the real compiler and the real sandbox.

mod assignments;
mod building;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod bundles;
mod class;
mod dependencies;
mod docs;
mod drafting;
mod history;
mod init;
mod layout;
mod own_tests;
mod polars;
mod publishing;
mod publishing_suites;
mod random;
mod recipes;
mod reporting;
mod reports;
mod rules;
mod salvage;
mod sandbox;
mod shapes;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod shared_library;
mod signatures;
mod specs;
mod steps;
mod stored;
mod style;
mod support;
mod tutorials;
mod values;
mod verifying;
