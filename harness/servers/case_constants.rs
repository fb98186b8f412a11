//! Two facts about the process of a case, which the harness and the case server both need.

/// The stack of a case's first thread. It is far more than `cargo test` gives, so recursion that
/// passes there passes here.
pub const STACK_SIZE: usize = 64 << 20;

/// The descriptor on which a confined process replies to the harness.
pub const REPLY_FD: i32 = 3;
