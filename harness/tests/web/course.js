// A small course to serve, and what a student does on an assignment's page.

import { Server, marksheet, press, scratch, sees, visit } from "./support.js";

export const STARTER = '"""Doubling."""\n\n\ndef double(n):\n    """Returns twice n."""\n    ...\n';
export const RIGHT = STARTER.replace("...", "return 2 * n");
/** It passes the visible case alone. */
export const WRONG = STARTER.replace("...", "return n * n");

export const SPEC = `
title = "Doubling"
starter = "starter"
given = ["given.py"]
limits = { seconds = 60 }

[python]
file = "work.py"
tests = "work_test.py"

[rules]
points = 1
imports = []

[[function]]
signature = "def double(n: int) -> int"
cases = [
  { args = [2], expect = 4 },
  { args = [4321], expect = 8642, visibility = "hidden", name = "a larger number" },
]
`;

export function notebook(...sources) {
  const cells = sources.map((source) => ({ cell_type: "code", metadata: {}, outputs: [], execution_count: null, source }));
  return JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 4 });
}

function hoursFromNow(hours) {
  return new Date(Date.now() + hours * 3_600_000).toISOString();
}

const FILES = {
  "python.toml": `due = ${hoursFromNow(48)}\n${SPEC}`,
  "late.toml": `due = ${hoursFromNow(-2)}\nlate = { percent_per_day = 10 }\n${SPEC}`,
  "closed.toml": `due = ${hoursFromNow(-2)}\n${SPEC}`,
  "starter/work.py": STARTER,
  "starter/given.py": "GIVEN = 1\n",
  "starter/work_test.py": `from work import double


def test_double():
    assert double(3) == 6


if __name__ == "__main__":
    test_double()
`,
  "notebook.toml": `title = "Cells"
starter = "cells"
python = { file = "work.ipynb" }
function = [{ signature = "def double(n: int) -> int", cases = [{ args = [2], expect = 4 }] }]
`,
  "cells/work.ipynb": notebook("def double(n):\n    ..."),
  "rust.toml": `title = "Crate"
starter = "crate"
function = [{ signature = "fn double(n: i64) -> i64", cases = [{ args = [2], expect = 4 }] }]
`,
  "crate/Cargo.toml": '[package]\nname = "work"\nversion = "0.1.0"\nedition = "2024"\n\n[workspace]\n',
  "crate/src/lib.rs": "pub fn double(n: i64) -> i64 {\n    todo!()\n}\n",
};

const STUDENTS = Array.from({ length: 20 }, (_, index) => `Student ${index + 1},${index + 1},s${index + 1}@example.edu\n`);

/** Serves the assignments of `{ name: more of its keys }`, with one job at a time. */
export async function serveCourse(assignments) {
  const tables = Object.entries(assignments).map(
    ([name, keys]) => `[[assignment]]\nname = "${name}"\nspec = "${name}.toml"\n${keys}\n`,
  );
  const folder = scratch({
    ...FILES,
    "roster.csv": `name,id,email\n${STUDENTS.join("")}`,
    "course.toml": `format = 1\ntitle = "Programming"\nroster = "roster.csv"\nstaff = ["staff@example.edu"]\n${tables.join("")}`,
  });
  const server = new Server(folder, ["serve", "course.toml", "--data", "data", "--jobs", "1"]);
  await server.start();
  const rows = marksheet(folder, ["links", "course.toml", "--data", "data"]).split("\n");
  const linkOf = (email) => server.origin + rows.find((row) => row.includes(`,${email},`)).match(/\/in\/\w+/)[0];
  let visitors = 0;
  return {
    folder,
    server,
    staff: (t, options) => visit(t, linkOf("staff@example.edu"), options),
    /** Signs in the next student, and opens the assignment if one is named. */
    async student(t, assignment, options) {
      const page = await visit(t, linkOf(`s${++visitors}@example.edu`), options);
      if (assignment) await openAssignment(page, `${server.origin}/assignments/${assignment}`);
      return page;
    },
  };
}

export async function openAssignment(page, address) {
  await page.goto(address);
  await page.locator("#files [aria-pressed=true]").waitFor();
}

export async function openFile(page, name) {
  await press(page, name);
  await sees(page, "#files [aria-pressed=true]", name);
}

export function editor(page) {
  return page.locator("#editor textarea");
}

export function saved(page) {
  return sees(page, "#saved", /^Saved$/);
}

/** What the server has of a file. */
export async function stored(page, path) {
  const { origin, pathname } = new URL(page.url());
  const response = await page.request.get(`${origin}${pathname}/download`, { params: { path } });
  return response.text();
}

/** Presses Run, Check or Mark, and waits for its result. */
export async function finish(page, name) {
  await press(page, name);
  await sees(page, "#progress", `${name} is done.`);
}

/** Presses a button, and says yes to its question, with any `text`. Gives the question. */
export async function answer(page, button, text) {
  const asked = new Promise((resolve) => {
    page.once("dialog", (dialog) => dialog.accept(text).then(() => resolve(dialog.message())));
  });
  await press(page, button);
  return asked;
}

export function upload(page, name, contents) {
  return page.setInputFiles("#file-picker", { name, mimeType: "application/octet-stream", buffer: Buffer.from(contents) });
}

export function selection(page) {
  return editor(page).evaluate((area) => area.value.slice(area.selectionStart, area.selectionEnd));
}
