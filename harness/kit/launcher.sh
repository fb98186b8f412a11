#!/usr/bin/env bash
# Stands in for marksheet: builds it from the source beside this file, and runs it.
exec cargo run --quiet --release --manifest-path "$(dirname "$0")/marksheet-source/Cargo.toml" -- "$@"
