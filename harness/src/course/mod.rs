//! Everything about classes and course sites: what is handed out, who handed in what, and the grades.
//!
//! Each module uses only those above it.

mod chart;
pub mod progress;

pub mod class;
pub mod formats;

pub mod grade;
pub mod similar;

pub mod publish;
