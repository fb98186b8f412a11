//! `grade`, its pages and the report formats, for work in Python.
