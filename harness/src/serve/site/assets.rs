//! The pages' styles and scripts, which the binary carries.

use crate::serve::http::{HttpError, Parameters, Reply, Request, Response};
use crate::serve::server::Server;

const FILES: &[(&str, &str)] = &[
    ("style.css", include_str!("../../../templates/style.css")),
    ("table.js", include_str!("../../../templates/table.js")),
    ("serve.css", include_str!("../../../web/serve.css")),
    ("api.js", include_str!("../../../web/api.js")),
    ("buffer.js", include_str!("../../../web/buffer.js")),
    ("buttons.js", include_str!("../../../web/buttons.js")),
    ("dom.js", include_str!("../../../web/dom.js")),
    ("draft.js", include_str!("../../../web/draft.js")),
    ("editor.js", include_str!("../../../web/editor.js")),
    ("files.js", include_str!("../../../web/files.js")),
    ("marking.css", include_str!("../../../web/marking.css")),
    ("marking.js", include_str!("../../../web/marking.js")),
    ("marking-drafts.js", include_str!("../../../web/marking-drafts.js")),
    ("marking-lines.js", include_str!("../../../web/marking-lines.js")),
    ("marking-server.js", include_str!("../../../web/marking-server.js")),
    ("marking-student.js", include_str!("../../../web/marking-student.js")),
    ("page.js", include_str!("../../../web/page.js")),
    ("painter.js", include_str!("../../../web/painter.js")),
    ("upload.js", include_str!("../../../web/upload.js")),
    ("workspace.js", include_str!("../../../web/workspace.js")),
];

pub fn file(_: &Server, _: &Request, parameters: &Parameters) -> Reply {
    static_file(parameters.get("file"))
}

pub fn static_file(wanted: &str) -> Reply {
    let Some((name, text)) = FILES.iter().find(|(name, _)| *name == wanted) else {
        return Err(HttpError::not_found("There is nothing at this address."));
    };
    let kind = if name.ends_with(".css") { "text/css" } else { "text/javascript" };
    Ok(Response::new(&format!("{kind}; charset=utf-8"), *text))
}
