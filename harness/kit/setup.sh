#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the image.
set -euo pipefail
root=${AUTOGRADER_ROOT:-/autograder}
cd "$root/source"

if command -v apt-get >/dev/null; then
    apt-get update -qq
    apt-get install -qq --no-install-recommends ca-certificates curl gcc libc6-dev
elif command -v dnf >/dev/null; then
    # Some images have `curl-minimal`, which conflicts with the package `curl`.
    command -v curl >/dev/null || dnf install -y -q curl
    dnf install -y -q ca-certificates gcc glibc-devel
else
    echo "This image has neither apt-get nor dnf. Choose an Ubuntu or a Fedora base image." >&2
    exit 1
fi
# Not under root's home, where an unprivileged user could not read it.
export RUSTUP_HOME=$root/rust CARGO_HOME=$root/rust PATH=$root/rust/bin:$PATH
curl --proto '=https' -sSf https://sh.rustup.rs |
    sh -s -- -y --no-modify-path --profile minimal -c rustfmt,clippy --default-toolchain @RUST@

# The instructor's copy is absent if it was for another system, and may need a newer glibc.
if ! { chmod +x marksheet && ./marksheet --version; } 2>/dev/null; then
    echo "Building marksheet from its source. This takes a few minutes."
    cargo build --release --manifest-path marksheet-source/Cargo.toml
    mv marksheet-source/target/release/marksheet .
fi
rm -rf marksheet-source

# A spec that cannot be marked here fails the build, and not a student. This also fills the cache.
MARKSHEET_CACHE=$root/cache ./marksheet verify assignment/spec.toml
