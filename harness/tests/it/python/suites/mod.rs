//! Suites in Python.

mod marking;
mod real_tools;
mod withheld;
