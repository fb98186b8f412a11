//! What the editor asks of a draft: to list, open, save, rename, delete, upload and download files.

use askama::Template;
use serde::Serialize;
use serde_json::json;

use super::api::zip_for_student;
use super::visit::Visit;
use crate::common::path::split;
use crate::common::text::{self, backticked};
use crate::course::grade::pages::ShownFiles;
use crate::course::grade::work::Sources;
use crate::course::publish::Tree;
use crate::marking::report::Report;
use crate::serve::archive::{self, MAX_UPLOAD_MB};
use crate::serve::draft::{self, Draft, MAX_FILES};
use crate::serve::http::{HttpError, Reply, Response};
use crate::spec::Spec;
use crate::submission::upload_version;

/// A longer file can be uploaded and downloaded, and is not shown.
const MAX_EDITED_KB: usize = 256;
const NAMES_SHOWN: usize = 8;

/// Where one of the files that a student chose would go.
#[derive(Serialize)]
struct PlannedFile {
    /// Its position among the chosen files.
    position: usize,
    path: String,
    /// The version of the file that it would replace, or nothing.
    base: String,
}

pub fn read_draft<T>(
    visit: &Visit,
    work: impl FnOnce(&Draft) -> Result<T, HttpError>,
) -> Result<T, HttpError> {
    visit.server.store.read(|db| work(&Draft::open(db, visit.assignment()?, visit.member.id)?))
}

/// If `work` fails, none of its changes is kept.
pub fn change_draft(visit: &Visit, work: impl FnOnce(&mut Draft) -> Reply) -> Reply {
    visit.server.store.write(|db| work(&mut Draft::open(db, visit.assignment()?, visit.member.id)?))
}

pub fn list(visit: &Visit) -> Reply {
    let spec = visit.assignment()?.spec();
    read_draft(visit, |draft| {
        Response::json(&json!({ "files": draft.files, "first": first_to_open(spec, draft) }))
    })
}

fn first_to_open<'d>(spec: &Spec, draft: &'d Draft) -> Option<&'d String> {
    let (names, named) = (spec.syntax.names(), spec.syntax.named_files(&spec.interface));
    let editable = draft.files.iter().filter(|(_, file)| !file.is_given).map(|(path, _)| path);
    editable.min_by_key(|path| {
        let rank = named.iter().position(|file| file == *path).unwrap_or(usize::MAX);
        (rank, **path != names.main_file(), !names.is_code(path))
    })
}

/// Gives `text` to edit, or a notebook's `cells` as HTML, or else a `notice`.
pub fn open(visit: &Visit) -> Reply {
    let (spec, path) = (visit.assignment()?.spec(), visit.query("path"));
    let (bytes, version) =
        read_draft(visit, |draft| Ok((draft.read(&path)?, draft.files[&path].version.clone())))?;
    if spec.syntax.names().is_notebook(&path) {
        let sources =
            Sources::new(spec, &[(path, text::decode(&bytes).text)].into(), [].into_iter());
        let cells =
            ShownFiles::new(&sources, &Report::default(), visit.server.highlight).render()?;
        let notice = "These are the notebook's code cells. To change it, download it, edit it in \
                      Jupyter, and upload it again.";
        return Response::json(&json!({ "version": version, "cells": cells, "notice": notice }));
    }
    let Some(text) = editable_text(&bytes) else {
        let notice = format!(
            "Only text of up to {MAX_EDITED_KB} KB is shown here. You can download this file, and \
             upload another."
        );
        return Response::json(&json!({ "version": version, "notice": notice }));
    };
    Response::json(
        &json!({ "version": version, "colours": colours(visit, &path, &text), "text": text }),
    )
}

fn editable_text(bytes: &[u8]) -> Option<String> {
    if bytes.len() > MAX_EDITED_KB << 10 {
        return None;
    }
    Some(text::decode(bytes).text).filter(|text| !text.contains('\0'))
}

/// Each run of one CSS class, with its length as a browser counts it.
fn colours(visit: &Visit, path: &str, text: &str) -> Vec<(&'static str, usize)> {
    let mut runs: Vec<(&str, usize)> = Vec::new();
    for (class, piece) in (visit.server.highlight)(path, text) {
        let length = piece.encode_utf16().count();
        match runs.last_mut() {
            Some((last, total)) if *last == class => *total += length,
            _ => runs.push((class, length)),
        }
    }
    runs
}

pub fn save(visit: &Visit) -> Reply {
    let (path, bytes) = (visit.query("path"), visit.request.bytes()?);
    let colours = editable_text(&bytes).map(|text| colours(visit, &path, &text));
    change_draft(visit, |draft| {
        // A save whose answer was lost may be sent again.
        if !draft.has(&path, &bytes) {
            draft.expect(&path, &visit.query("base"))?;
            draft.write(&path, &bytes)?;
        }
        Response::json(&json!({ "version": draft.files[&path].version, "colours": colours }))
    })
}

pub fn delete(visit: &Visit) -> Reply {
    let path = visit.query("path");
    change_draft(visit, |draft| {
        draft.expect(&path, &visit.query("base"))?;
        draft.remove(&path)?;
        Response::json(&json!({}))
    })
}

pub fn rename(visit: &Visit) -> Reply {
    let (path, new_path) = (visit.query("path"), visit.query("to"));
    change_draft(visit, |draft| {
        let bytes = draft.read(&path)?;
        draft.remove(&path)?;
        draft.expect(&new_path, "")?;
        draft.write(&new_path, &bytes)?;
        Response::json(&json!({}))
    })
}

/// Takes the paths of the files that a student chose, so that a folder's build output is never sent.
pub fn plan_upload(visit: &Visit) -> Reply {
    let syntax = visit.assignment()?.spec().syntax;
    let chosen: Vec<String> = serde_json::from_slice(&visit.request.bytes()?)
        .map_err(|_| HttpError::bad_request("This is not a list of paths."))?;
    let is_wanted = |path: &str| !path.contains('/') || !syntax.is_clutter(path);
    let (positions, paths): (Vec<usize>, Vec<&str>) =
        chosen.iter().map(String::as_str).enumerate().filter(|(_, path)| is_wanted(path)).unzip();
    if paths.len() > MAX_FILES {
        return Err(draft::too_much());
    }
    read_draft(visit, |draft| {
        let wrapping = draft.wrapping_folder(&paths);
        let (mut files, mut left_out) = (Vec::new(), Vec::new());
        for (&position, chosen_path) in positions.iter().zip(&paths) {
            let mut path = chosen_path[wrapping..].to_owned();
            if !chosen_path.contains('/') {
                let (original, _) = upload_version(syntax.names(), &path);
                path = only_file_called(draft, &path)
                    .or(only_file_called(draft, &original))
                    .unwrap_or(path);
            }
            match draft.objection_to(&path) {
                Some(objection) => left_out.push(objection),
                None => {
                    let base = draft.files.get(&path).map(|file| file.version.clone());
                    files.push(PlannedFile { position, path, base: base.unwrap_or_default() });
                }
            }
        }
        Response::json(&json!({ "files": files, "left_out": left_out }))
    })
}

/// A file that is uploaded alone takes the place of the one with its name, in whatever folder.
fn only_file_called(draft: &Draft, name: &str) -> Option<String> {
    let namesakes: Vec<_> = draft.files.keys().filter(|path| split(path).1 == name).collect();
    match namesakes[..] {
        [only] => Some(only.clone()),
        _ => None,
    }
}

/// Adds a zip's files. It replaces none unless the request says so.
pub fn unzip(visit: &Visit) -> Reply {
    let tree = unpack_for_draft(visit, &mut *visit.request.body()?)?;
    change_draft(visit, |draft| {
        let (tree, left_out) = draft.own_files_in(tree);
        let differs = |(path, bytes): &(&String, &Vec<u8>)| {
            draft.files.contains_key(*path) && !draft.has(path, bytes)
        };
        let replaced: Vec<_> = tree.0.iter().filter(differs).map(|(path, _)| path).collect();
        if !replaced.is_empty() && visit.query("replace").is_empty() {
            let names = backticked(replaced.iter().take(NAMES_SHOWN), "and");
            let more = if replaced.len() > NAMES_SHOWN { ", and more" } else { "" };
            return Err(HttpError::conflict(format_args!("The zip would replace {names}{more}.")));
        }
        for (path, bytes) in &tree.0 {
            draft.write(path, bytes)?;
        }
        Response::json(&json!({ "added": tree.0.len(), "left_out": left_out }))
    })
}

pub fn unpack_for_draft(
    visit: &Visit,
    zip: impl std::io::Read + std::io::Seek,
) -> Result<Tree, HttpError> {
    let version = &visit.assignment()?.version;
    let of_starter: usize = version.starter().map(|(_, bytes)| bytes.len()).sum();
    let (most, mut total) = ((MAX_UPLOAD_MB << 20) + of_starter as u64, 0);
    let tree = archive::unpack(zip, version.spec.syntax, |_, size| {
        total += size;
        total <= most
    })?;
    if total > most { Err(draft::too_much()) } else { Ok(tree) }
}

/// One file or, with no `path`, a zip of the draft that can be worked on as the starter can.
pub fn download(visit: &Visit) -> Reply {
    let (assignment, path) = (visit.assignment()?, visit.query("path"));
    if !path.is_empty() {
        let bytes = read_draft(visit, |draft| draft.read(&path))?;
        return Ok(Response::new("application/octet-stream", bytes).saved_as(split(&path).1));
    }
    let mut tree = read_draft(visit, |draft| draft.to_tree())?;
    let mut others = assignment.version.published.clone();
    for (path, _) in assignment.version.starter() {
        others.0.remove(path);
    }
    tree.add_all("", &others);
    zip_for_student(visit, assignment, tree)
}
