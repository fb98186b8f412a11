#!/usr/bin/env bash
# Stands in for marksheet: builds it once from the source beside this file, and runs it.
set -e
source=$(dirname "$0")/marksheet-source
built=$source/target/release/marksheet
if [ ! -x "$built" ]; then
    cargo build --quiet --release --manifest-path "$source/Cargo.toml" --target-dir "$source/target"
fi
exec "$built" "$@"
