//! A student's own tests in Python.
