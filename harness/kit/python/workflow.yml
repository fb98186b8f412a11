name: Mark
on: [push, pull_request]
permissions:
  contents: read
jobs:
  mark:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "@PYTHON@"
      # Rust is needed only to build marksheet, where this repository has no copy of it.
      - if: hashFiles('.github/marksheet-source/Cargo.toml') != ''
        run: rustup toolchain install stable --profile minimal && rustup default stable
@BUILD@      - run: chmod +x .github/marksheet && .github/marksheet mark --format github
