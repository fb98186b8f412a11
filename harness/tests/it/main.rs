//! Tests of the real binary, with the real compiler and the real sandbox.

mod assignments;
mod building;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod bundles;
mod confinement;
mod deadlines;
mod dependencies;
mod docs;
mod downloads;
mod grading;
mod history;
mod init;
mod layout;
mod misbehaviour;
mod own_tests;
mod platforms;
mod publishing;
mod random;
mod reports;
mod rules;
mod salvage;
mod shapes;
mod sheets;
mod signatures;
mod specs;
mod steps;
mod stored;
mod style;
mod support;
mod values;
mod verifying;
