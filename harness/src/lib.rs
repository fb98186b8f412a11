pub mod text; pub mod value; pub mod spec; pub mod sandbox; pub mod worker;
pub mod submission;
