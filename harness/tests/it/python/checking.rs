//! `check` in Python: flake8, docstrings, the main pattern and the rules.
