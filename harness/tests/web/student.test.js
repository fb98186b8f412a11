// A student's visit, from their link to a restored attempt.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import {
  RIGHT, STARTER, WRONG, answer, editor, finish, notebook, openFile, saved, selection, serveCourse, stored, upload,
} from "./course.js";
import { look, press, scratch, sees } from "./support.js";

const course = await serveCourse({
  python: "attempts_per_day = 5",
  late: "max_attempts = 2",
  closed: "",
  notebook: "",
  rust: "",
});

test("a student runs, checks, hands in twice, and restores the first attempt", async (t) => {
  const page = await course.student(t);
  await sees(page, "main section", /Doubling python\s+nothing handed in\s+due .*\s+5 attempts left, of 5 in any 24 hours/);
  await look(page, "home");
  await page.getByRole("link", { name: "Doubling" }).first().click();
  await sees(page, "h1", "Doubling (python)");
  await sees(page, "#handout", "double");
  await sees(page, "#editor .keyword", "def");
  assert.equal(await editor(page).inputValue(), STARTER);

  await editor(page).fill(STARTER.replace("...", "return n +"));
  await finish(page, "Run");
  await sees(page, "#result", "SyntaxError");
  await look(page, "syntax-error");
  await page.getByRole("link", { name: "work.py:6" }).first().click();
  assert.equal(await selection(page), "    return n +");

  await editor(page).fill(`${WRONG}import os\n`);
  await finish(page, "Check");
  await sees(page, "#result .finding code", /^os$/);
  await page.getByRole("link", { name: "work.py:7" }).click();
  assert.equal(await selection(page), "import os");

  await editor(page).fill(STARTER.replace("...", "print('line\\n' * 500); return n // 0"));
  await finish(page, "Run");
  await sees(page, "#result dd .diagnostic", /^Traceback[^]*n \/\/ 0/);
  assert.ok((await page.locator("#result").boundingBox()).height < 1000, "long output scrolls in its box");
  await look(page, "long-output");

  await editor(page).fill(WRONG);
  await page.getByRole("button", { name: "Mark" }).dblclick({ delay: 50 });
  await sees(page, "#result", /Attempt 1[^]*Fix first[^]*a larger number/);
  assert.doesNotMatch(await page.content(), /4321|8642/);
  await sees(page, "#facts", /4 attempts left, of 5 in any 24 hours\s+Submissions \(1\)/);

  await editor(page).fill(RIGHT);
  await finish(page, "Mark");
  await sees(page, "#facts", "2 / 2");
  await page.reload();
  await press(page, "Result");
  await sees(page, "#result", "Attempt 2 is the one that counts");

  await press(page, "Delete");
  await sees(page, "#files", /^given.pywork_test.py$/);
  page.once("dialog", (dialog) => dialog.dismiss());
  await press(page, "Mark");
  await sees(page, "#progress", /Nothing was handed in. Your files lack work.py,.*restore an attempt/);

  await page.getByRole("link", { name: "Submissions (2)" }).click();
  await sees(page, "#attempt", /work_test\.py[^]*given\.py/);
  await sees(page, "#attempts tr", /Attempt 2[^]*2 \/ 2 counts/);
  await page.getByRole("link", { name: "Attempt 1" }).click();
  await sees(page, "#attempt", /is not the one that counts[^]*return n \* n/);
  await press(page, "Restore as my draft");
  await sees(page, "#editor .colours", "return n * n");
  assert.equal(await editor(page).inputValue(), WRONG);
  await sees(page, "#progress", "Restored. Press Mark to hand it in.");
  assert.doesNotMatch(await page.locator("#result").textContent(), /Attempt/);
});

test("files are added, renamed, downloaded, deleted and uploaded", async (t) => {
  const page = await course.student(t, "python", { failures: ["400"] });
  await openFile(page, "given.py");
  assert.equal(await editor(page).isEditable(), false);
  await answer(page, "New file", "../outside.txt");
  await sees(page, "#message", "is not a path");

  await answer(page, "New file", "notes.txt");
  await page.locator("textarea[aria-label='notes.txt']:focus").waitFor();
  await page.keyboard.type("<b>mine</b>");
  await answer(page, "Rename", "data/<i>.txt");
  await sees(page, "#files [aria-pressed=true]", "data/<i>.txt");
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Download this file")]);
  assert.equal(fs.readFileSync(await file.path(), "utf8"), "<b>mine</b>");

  const [zip] = await Promise.all([page.waitForEvent("download"), press(page, "Download all")]);
  await editor(page).pressSequentially("unsaved");
  await press(page, "Delete");
  await sees(page, "#files", /^given.pywork.pywork_test.py$/);
  await upload(page, "all.zip", fs.readFileSync(await zip.path()));
  await sees(page, "#message", "Uploaded");
  assert.equal(await stored(page, "data/<i>.txt"), "<b>mine</b>");

  await page.setInputFiles("#folder-picker", scratch({ "work.py": RIGHT, "given.py": "", "__pycache__/work.pyc": "" }));
  await sees(page, "#message", /Uploaded 1 file.\s+given.py is the course's file/);
  assert.equal(await editor(page).inputValue(), RIGHT);
});

test("a notebook is uploaded, and a failure links to its cell", async (t) => {
  const page = await course.student(t, "notebook");
  await upload(page, "work (1).ipynb", notebook("zero = 0", "def double(n):\n    return n // zero"));
  await sees(page, "#cells section", /cell 2[^]*n \/\/ zero/);
  await finish(page, "Mark");
  await page.getByRole("link", { name: /cell 2.*2$/ }).first().click();
  await sees(page, "#cells .chosen", "return n // zero");
  await look(page, "notebook");
});

test("Rust that does not compile is mended and marked", async (t) => {
  const page = await course.student(t, "rust", { colorScheme: "dark" });
  await editor(page).fill("");
  await page.keyboard.type("pub fn double(n: i64) -> i64 {\nm * 2\n}\n");
  await finish(page, "Mark");
  await page.getByRole("link", { name: "src/lib.rs:2" }).first().click();
  await look(page, "compile-error");
  assert.equal(await page.locator(".diagnostic").first().evaluate((block) => getComputedStyle(block).whiteSpace), "pre");
  await page.keyboard.type("    n * 2");
  await finish(page, "Mark");
  await sees(page, "#facts", "1 / 1");
  assert.equal(await stored(page, "src/lib.rs"), "pub fn double(n: i64) -> i64 {\n    n * 2\n}\n");

  await press(page, "Delete");
  await page.getByRole("button", { name: "src/lib.rs" }).waitFor({ state: "detached" });
  assert.match(await answer(page, "Mark"), /lack src\/lib.rs,[^]*Hand in anyway\?/);
  await sees(page, "#result", "Attempt 3");
});

test("on a phone, work is late, out of attempts, and closed", async (t) => {
  const options = { viewport: { width: 360, height: 700 }, colorScheme: "dark", failures: ["403", "429"] };
  const page = await course.student(t, "late", options);
  await sees(page, "#facts", "past the deadline");
  await look(page, "narrow-editor");
  await editor(page).fill(RIGHT);
  await finish(page, "Mark");
  await sees(page, "#result", /1.8 \/ 2[^]*1 day late/);
  await look(page, "narrow-result");
  assert.match(await answer(page, "Mark"), /The deadline has passed/);
  await sees(page, "#result", "Attempt 2");
  await sees(page, "#facts", "no attempts left");
  await press(page, "Mark");
  await sees(page, "#progress", "none is left");
  await page.getByRole("link", { name: "Submissions (2)" }).click();
  await sees(page, "#attempts", "1 day late");
  await look(page, "narrow-submissions");

  await page.goto(`${course.server.origin}/assignments/closed`);
  await press(page, "Mark");
  await sees(page, "#progress", "This assignment is closed");
  await look(page, "narrow-closed");
});

function hasWorker(folder) {
  const commandOf = (process) => {
    try {
      return fs.readFileSync(`/proc/${process}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return fs.readdirSync("/proc").map(commandOf).some((command) => command.includes("serve-worker") && command.includes(folder));
}

test("the place in the queue shows, through a reload and a crash of the server", async (t) => {
  const endless = await course.student(t, "python", { failures: ["net::", "404"] });
  await editor(endless).fill(STARTER.replace("...", "__import__('time').sleep(600)"));
  await press(endless, "Run");
  await sees(endless, "#progress", "Working on it now.");

  const page = await course.student(t, "python", { failures: ["net::"] });
  await editor(page).fill(WRONG);
  await press(page, "Mark");
  await sees(page, "#progress", "You are next in the queue.");
  await page.reload();
  await sees(page, "#progress", "You are next in the queue.");
  await look(page, "queue");

  // A wait must not keep anyone from handing in better work before the deadline.
  await editor(page).fill(RIGHT);
  await saved(page);
  assert.match(await answer(page, "Mark"), /Hand in another\?/);
  await sees(page, "#facts", "Submissions (2)");

  await course.server.stop();
  await sees(page, "#progress", "The server cannot be reached. Trying again.");
  for (let tries = 0; hasWorker(course.folder); tries++) {
    assert.ok(tries < 100, "a worker outlives its server");
    await page.waitForTimeout(200);
  }
  await course.server.start();
  await sees(page, "#result", /Attempt 2[^]*2 \/ 2/);
  await sees(endless, "#progress", "Press the button again.");
});
