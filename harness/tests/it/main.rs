//! Tests of the real binary, with the real compiler and the real sandbox.

mod all_pairs;
mod assignments;
mod building;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod bundles;
mod class;
mod dependencies;
mod docs;
mod drafting;
mod drafting_doubts;
mod drafting_tests;
mod errors;
mod fixtures;
mod given;
mod history;
mod init;
mod layout;
mod like_cargo;
mod own_tests;
mod polars;
mod programs;
mod publishing;
mod publishing_suites;
mod random;
mod recipes;
mod replays;
mod reporting;
mod reports;
mod right_work;
mod rules;
mod salvage;
mod sandbox;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod servers;
mod shapes;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod shared_library;
mod shortcuts;
mod signatures;
mod specs;
mod steps;
mod stored;
mod students_files;
mod style;
mod suites;
mod support;
mod tutorials;
mod values;
mod verifying;
mod via;
mod watching;
mod withholding;
