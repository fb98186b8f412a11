//! Tests that run what the manual shows.

pub mod pages;
pub mod recipes;
mod serving;
mod tutorials;
