//! What the threads of a running server share.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::course::Course;
use super::http::Address;
use super::jobs::{Previews, Queue};
use super::store::Store;
use super::tokens::Tokens;
use crate::common::parallel::locked;
use crate::course::grade::pages::Highlight;

pub struct Server {
    pub store: Arc<Store>,
    pub tokens: Tokens,
    pub queue: Queue,
    pub previews: Previews,
    pub course: Arc<Mutex<Arc<Course>>>,
    pub address: Address,
    /// In the data folder. It is emptied at each start.
    pub temporary_folder: PathBuf,
    /// marksheet's binary.
    pub program: PathBuf,
    /// How many jobs run at once.
    pub jobs: usize,
    pub highlight: Highlight,
    /// Writes to the server's log.
    pub warn: fn(&str),
}

impl Server {
    /// The course as it is now. One request or job keeps to what this gave.
    pub fn course(&self) -> Arc<Course> {
        locked(&self.course).clone()
    }
}
