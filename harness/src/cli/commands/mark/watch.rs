//! Waits until a student saves something that would be marked.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::common::text;
use crate::marking::context::{HandedIn, SubmissionReader};
use crate::spec::Spec;

/// Editors save in several steps, so a change counts once it has stayed the same for this long.
const SETTLE: Duration = Duration::from_millis(100);
/// Network drives and some containers send no notice of a change, so the files are also read again
/// this often.
const WITHOUT_NOTICE: Duration = Duration::from_secs(1);

/// Returns once the work in `folder`, the spec or a file that the spec names differs from what was
/// `marked`. Build output and the history are not marked, so they set nothing off.
pub fn wait_for_a_change(spec: &Spec, folder: &Path, marked: HandedIn) {
    let (sender, notices) = mpsc::sync_channel(1);
    let _watcher = watch(folder, &spec.path, sender.clone());
    let named = &spec.data_files;
    let read = || {
        let source = std::fs::read(&spec.path).map(|bytes| text::decode(&bytes).text);
        let hash = |path| std::fs::read(path).ok().map(|bytes| blake3::hash(&bytes));
        (
            SubmissionReader::new(spec).read(folder).ok(),
            source.ok(),
            named.keys().map(hash).collect::<Vec<_>>(),
        )
    };
    let hashes: Vec<_> = named.values().copied().map(Some).collect();
    let marked = (Some(marked), Some(spec.source.to_string()), hashes);
    loop {
        let now = read();
        if now == marked {
            let _ = notices.recv_timeout(WITHOUT_NOTICE);
        }
        std::thread::sleep(SETTLE);
        if now != marked && now == read() {
            return;
        }
    }
}

/// Sends a notice whenever a file is written. Gives `None` if the system cannot tell of that.
fn watch(folder: &Path, spec: &Path, sender: mpsc::SyncSender<()>) -> Option<RecommendedWatcher> {
    let notify = move |event: notify::Result<Event>| {
        if event.is_ok_and(|event| !event.kind.is_access()) {
            let _ = sender.try_send(());
        }
    };
    let mut watcher = notify::recommended_watcher(notify).ok()?;
    // The whole folder is not watched, since `target` can hold many thousands of files.
    let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
    for place in [&folder.join("src"), &folder.join("tests"), spec] {
        let _ = watcher.watch(place, RecursiveMode::Recursive);
    }
    Some(watcher)
}
