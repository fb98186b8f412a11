if [ -d "$root/rust" ]; then export RUSTUP_HOME=$root/rust CARGO_HOME=$root/rust PATH=$root/rust/bin:$PATH; fi
