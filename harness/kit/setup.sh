#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the image.
set -euo pipefail
cd "$(dirname "$0")"

apt-get update -qq
apt-get install -qq --no-install-recommends ca-certificates curl gcc libc6-dev
# Not under root's home, where an unprivileged user could not read it.
export RUSTUP_HOME=/opt/rustup CARGO_HOME=/opt/cargo
curl --proto '=https' -sSf https://sh.rustup.rs |
    sh -s -- -y --no-modify-path --profile minimal -c rustfmt,clippy --default-toolchain @RUST@

chmod +x marksheet run_autograder
# This fails the build if the copy of marksheet does not run here. It also fills the cache.
PATH=/opt/cargo/bin:$PATH MARKSHEET_CACHE=/autograder/cache ./marksheet verify assignment/spec.toml
