//! HTTP, and nothing of courses: it accepts connections, holds clients to limits, and gives each
//! whole request to a [`Site`] on a thread that may block.

mod address;
mod body;
mod connection;
mod error;
mod permit;
mod request;
mod response;
mod route;

pub use address::{Address, Listener};
pub use connection::{Admission, Site, listen, runtime, serve};
pub use error::HttpError;
pub use hyper::StatusCode;
pub use permit::Permit;
pub use request::{Head, Request};
pub use response::{Reply, Response};
pub use route::{Parameters, Route, find_route};
