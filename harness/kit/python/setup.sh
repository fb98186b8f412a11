#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the image.
set -euo pipefail
root=${AUTOGRADER_ROOT:-/autograder}
cd "$root/source"

if command -v apt-get >/dev/null; then
    apt-get update -qq
    install="apt-get install -qq --no-install-recommends"
    linker="gcc libc6-dev"
elif command -v dnf >/dev/null; then
    install="dnf install -y -q"
    linker="gcc glibc-devel"
else
    echo "This image has neither apt-get nor dnf. Choose an Ubuntu or a Fedora base image." >&2
    exit 1
fi
$install ca-certificates
# Some images have `curl-minimal`, which conflicts with the package `curl`.
command -v curl >/dev/null || $install curl

# uv supplies the instructor's version of Python, whichever the image has. It is not under root's
# home, where an unprivileged user could not read it.
export UV_UNMANAGED_INSTALL=$root/python/bin UV_PYTHON_INSTALL_DIR=$root/python/versions
export PATH=$root/python/bin:$PATH
curl --proto '=https' -LsSf https://astral.sh/uv/install.sh | sh
uv python install @PYTHON@
python=$(uv python find --managed-python @PYTHON@)
ln -sf "$python" "$root/python/bin/python3"
export MARKSHEET_PYTHON=$root/python/bin/python3

# The instructor's copy is absent if it was for another system, and may need a newer glibc.
# Only then is Rust needed.
if ! { chmod +x marksheet && ./marksheet --version; } 2>/dev/null; then
    echo "Building marksheet from its source. This takes a few minutes."
    $install $linker
    export RUSTUP_HOME=$root/rust CARGO_HOME=$root/rust PATH=$root/rust/bin:$PATH
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --profile minimal
    cargo build --release --manifest-path marksheet-source/Cargo.toml
    mv marksheet-source/target/release/marksheet .
    rm -rf "$root/rust"
fi
rm -rf marksheet-source

# A spec that cannot be marked here fails the build, and not a student. This also installs the
# packages into the cache.
MARKSHEET_CACHE=$root/cache ./marksheet verify assignment/spec.toml
