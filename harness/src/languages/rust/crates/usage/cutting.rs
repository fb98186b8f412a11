//! Takes parts out of their files, with the comments that are about them. Every line stays.

use std::ops::Range;

use crate::languages::rust::source::{Item, comments};

/// Deletes the ranges but keeps their line breaks. They may lie inside each other.
pub(super) fn without(source: &str, mut ranges: Vec<&Range<usize>>) -> String {
    ranges.sort_by_key(|range| range.start);
    let (mut text, mut done) = (String::new(), 0);
    for range in ranges {
        if range.end <= done {
            continue;
        }
        let start = range.start.max(done);
        text += &source[done..start];
        text.extend(source[start..range.end].matches('\n'));
        done = range.end;
    }
    text + &source[done..]
}

/// The comments that are about each of the `items`, which are all that stand `within` these bytes.
pub(super) fn comments_of_each(
    source: &str,
    items: &[Item],
    within: Range<usize>,
) -> Vec<Vec<Range<usize>>> {
    let mut all = vec![Vec::new(); items.len()];
    for bytes in comments(&source[within.clone()]) {
        let comment = within.start + bytes.start..within.start + bytes.end;
        let next = items.partition_point(|item| item.range.start < comment.end);
        let before = next.checked_sub(1).map(|previous| items[previous].range.end);
        let is_of_module =
            ["//!", "/*!"].iter().any(|mark| source[comment.clone()].starts_with(mark));
        if is_of_module || before.is_some_and(|end| end > comment.start) {
            continue;
        }
        let before = before.map(|end| &source[end..comment.start]);
        let after = items.get(next).map(|item| &source[comment.end..item.range.start]);
        let owner = match (before, after) {
            (Some(_), None) => next - 1,
            (Some(before), _) if !before.contains('\n') => next - 1,
            (Some(before), Some(after)) if !has_empty_line(before) && has_empty_line(after) => {
                next - 1
            }
            // What stands apart at the top of a file is about the whole file.
            (None, Some(after)) if within.start == 0 && has_empty_line(after) => continue,
            (_, Some(_)) => next,
            (None, None) => continue,
        };
        all[owner].push(comment);
    }
    all
}

fn has_empty_line(gap: &str) -> bool {
    gap.split_inclusive('\n').skip(1).any(|line| line.ends_with('\n') && line.trim().is_empty())
}
