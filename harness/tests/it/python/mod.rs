//! What is particular to Python, with the real interpreter.

mod arguments;
mod assignments;
mod checking;
mod classes;
mod drafts;
mod functions;
mod libraries;
mod loading;
mod mutants;
mod own_tests;
mod programs;
mod publishing;
mod suites;
mod types;
mod variables;
mod via;
mod work;
