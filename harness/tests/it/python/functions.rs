//! Marking functions in Python.
