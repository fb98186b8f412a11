//! What is particular to Python, with the real interpreter.

mod arguments;
mod assignments;
mod checking;
mod classes;
mod functions;
mod loading;
mod own_tests;
mod publishing;
mod variables;
mod work;
