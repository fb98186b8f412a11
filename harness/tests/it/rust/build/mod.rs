//! Tests of how a crate is compiled, linked and cached.

mod compiler_and_cache;
mod dependencies;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod fork_servers;
mod like_cargo;
mod salvage;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod shared_library;
mod shortcuts;
