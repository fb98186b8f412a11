//! The course's site. `routes` lists every path with who may use it, and `access` holds each request
//! to that before a handler sees it.

mod access;
mod api;
mod assets;
mod attempts;
mod buttons;
mod draft_files;
mod grades;
mod handout;
mod layout;
mod routes;
mod sign_in;
mod staff;
mod student;
mod submissions;
mod throttle;
mod visit;

pub use access::CourseSite;
pub use assets::static_file;
pub use throttle::Throttle;
