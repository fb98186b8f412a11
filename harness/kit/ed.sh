#!/usr/bin/env bash
# Ed's marking command. It marks the work in the current folder, or in the one that is named.
here=$(dirname "$0")/.marking
chmod +x "$here/marksheet"
results=$("$here/marksheet" mark "$here/assignment/spec.toml" "${1:-.}" --format ed)
failed='{"testcases": [{"name": "Not graded", "passed": false, "ok": false, "feedback": "The autograder did not finish. Please tell your instructor."}]}'
printf '%s\n' "${results:-$failed}"
