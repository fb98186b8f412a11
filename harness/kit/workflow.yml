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
      - run: rustup toolchain install @RUST@ --profile minimal -c rustfmt,clippy && rustup default @RUST@
@BUILD@      - run: chmod +x .github/marksheet && .github/marksheet mark --format github
