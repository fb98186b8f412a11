//! A module for each command. Each parses its arguments, calls what does the work, and prints.

pub mod check;
pub mod doctor;
pub mod grade;
pub mod history;
pub mod init;
pub mod mark;
pub mod merge;
pub mod publish;
pub mod review;
pub mod run;
pub mod serve;
pub mod similar;
pub mod submit;
pub mod verify;
