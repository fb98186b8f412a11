//! Tests of marking by hand: the pages of `review` and of `serve`, their files, and the release.

mod edited_tables;
mod guards;
mod markers;
mod namesakes;
mod releasing;
mod rubric;
mod serving;
mod spreadsheets;
mod support;
mod teams;
