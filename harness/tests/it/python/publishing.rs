//! `publish` for a Python assignment.
