//! Tests of how a spec is read, and of what it must contain.

mod by_hand_only;
mod reading;
