//! What is particular to Python, with the real interpreter.

mod checking;
mod classes;
mod functions;
mod own_tests;
mod publishing;
