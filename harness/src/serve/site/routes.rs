//! Every route of the server. The tests try each line of this table in every role.

use super::grades::{marking, own_grade};
use super::visit::Visit;
use super::{api, assets, buttons, draft_files, sign_in, staff, student, submissions};
use crate::serve::archive::MAX_UPLOAD_MB;
use crate::serve::by_hand;
use crate::serve::http::{self, Parameters, Reply, Request};
use crate::serve::server::Server;
use Handler::{Anyone, Member, Staff};

type Route = http::Route<Handler>;

/// Who may use a route, and what answers them.
#[derive(Clone, Copy)]
pub enum Handler {
    Anyone(fn(&Server, &Request, &Parameters) -> Reply),
    Member(fn(&Visit) -> Reply),
    Staff(fn(&Visit) -> Reply),
}

#[rustfmt::skip]
pub const ROUTES: &[Route] = &[
    route("GET", "/static/{file}", Anyone(assets::file)),
    route("GET", "/in/{token}", Anyone(sign_in::follow_link)),
    route("POST", "/in/{token}", Anyone(sign_in::confirm)),
    route("POST", "/out", Member(sign_in::sign_out)),

    // These are public interface.
    route("GET", "/api/assignments", Member(api::assignments)),
    upload("POST", "/api/assignments/{name}/attempts", Member(api::hand_in)),
    route("GET", "/api/assignments/{name}/attempts", Member(api::attempts)),
    route("GET", "/api/assignments/{name}/attempts/{number}", Member(api::attempt)),
    route("GET", "/api/assignments/{name}/starter.zip", Member(api::starter)),
    route("GET", "/api/assignments/{name}/grades.csv", Staff(api::grades)),
    route("GET", "/api/assignments/{name}/submissions.zip", Staff(api::submissions)),

    route("GET", "/", Member(student::home)),
    route("GET", "/assignments/{name}", Member(student::workspace)),
    route("GET", "/assignments/{name}/files", Member(draft_files::list)),
    route("GET", "/assignments/{name}/file", Member(draft_files::open)),
    upload("PUT", "/assignments/{name}/file", Member(draft_files::save)),
    route("DELETE", "/assignments/{name}/file", Member(draft_files::delete)),
    route("POST", "/assignments/{name}/rename", Member(draft_files::rename)),
    Route { body_mb: 2, ..route("POST", "/assignments/{name}/upload-plan", Member(draft_files::plan_upload)) },
    upload("POST", "/assignments/{name}/unzip", Member(draft_files::unzip)),
    route("GET", "/assignments/{name}/download", Member(draft_files::download)),
    route("POST", "/assignments/{name}/run", Member(buttons::run)),
    route("POST", "/assignments/{name}/check", Member(buttons::check)),
    route("POST", "/assignments/{name}/mark", Member(buttons::mark)),
    route("GET", "/assignments/{name}/previews/{number}", Member(buttons::preview_progress)),
    route("GET", "/assignments/{name}/submissions", Member(submissions::own_page)),
    route("GET", "/assignments/{name}/submissions/{number}", Member(submissions::own_page)),
    route("GET", "/assignments/{name}/submissions/{number}/progress", Member(buttons::mark_progress)),
    route("GET", "/assignments/{name}/submissions/{number}/files.zip", Member(submissions::own_files)),
    route("POST", "/assignments/{name}/submissions/{number}/restore", Member(submissions::restore)),
    route("GET", "/assignments/{name}/grade", Member(own_grade)),

    route("GET", "/staff", Staff(staff::home)),
    route("GET", "/staff/scores", Staff(staff::scores)),
    route("GET", "/staff/scores.csv", Staff(staff::scores_csv)),
    route("GET", "/staff/assignments/{name}/overview", Staff(staff::overview)),
    route("POST", "/staff/assignments/{name}/regrade", Staff(staff::regrade)),
    route("GET", "/staff/assignments/{name}/students/{key}.html", Staff(submissions::students_page)),
    route("GET", "/staff/assignments/{name}/students/{key}/{number}", Staff(submissions::students_page)),
    route("GET", "/staff/assignments/{name}/students/{key}/{number}/files.zip", Staff(submissions::students_files)),

    route("GET", "/staff/assignments/{name}/marking", Staff(|visit| marking(visit, by_hand::list))),
    route("GET", "/staff/assignments/{name}/marking/log", Staff(|visit| marking(visit, by_hand::log))),
    route("GET", "/staff/assignments/{name}/marking/marks.zip", Staff(|visit| marking(visit, by_hand::files))),
    route("POST", "/staff/assignments/{name}/marking/next", Staff(|visit| marking(visit, by_hand::next))),
    route("POST", "/staff/assignments/{name}/marking/hold", Staff(|visit| marking(visit, by_hand::hold))),
    route("POST", "/staff/assignments/{name}/marking/release", Staff(|visit| marking(visit, by_hand::release))),
    route("GET", "/staff/assignments/{name}/marking/students/{student}", Staff(|visit| marking(visit, by_hand::show))),
    Route { body_mb: 1, ..route("POST", "/staff/assignments/{name}/marking/students/{student}", Staff(|visit| marking(visit, by_hand::act))) },
];

const fn route(method: &'static str, path: &'static str, handler: Handler) -> Route {
    Route::new(method, path, handler)
}

const fn upload(method: &'static str, path: &'static str, handler: Handler) -> Route {
    Route { method, path, handler, body_mb: MAX_UPLOAD_MB }
}
