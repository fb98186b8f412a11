//! `marksheet submit`: hands in a folder to a course's server, and waits for its report.

mod client;
mod link;
mod origin;
mod reply;

use std::path::Path;

use anyhow::{Result, bail};

pub use client::Client;
pub use link::Link;
pub use origin::Origin;
pub use reply::AttemptReply;

use crate::common::input_error::InputError;
use crate::course::publish::tree::{Listing, Tree};
use crate::submission::Layout;

/// Past this, a folder is refused before it is read.
const MAX_FOLDER_MB: u64 = 64;

/// The files to hand in, as a zip, without build output and hidden files. Also gives the names of the
/// links that were left out.
pub fn pack(layout: &dyn Layout, folder: &Path) -> Result<(Vec<u8>, Vec<String>)> {
    let listing = Listing::of(layout, folder)?;
    let size: u64 =
        listing.files.iter().flat_map(|file| file.metadata()).map(|file| file.len()).sum();
    if size > MAX_FOLDER_MB << 20 {
        bail!(InputError::new(
            format_args!("{} holds more than the limit of {MAX_FOLDER_MB} MB", folder.display()),
            "name the assignment's own folder, and move any large data out of it"
        ));
    }
    let mut tree = Tree::default();
    tree.copy(layout, folder, "")?;
    let links = listing.links_left_out.iter().map(|link| link.display().to_string());
    Ok((tree.to_zip()?, links.collect()))
}
