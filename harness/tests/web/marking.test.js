// A sitting with two markers and no mouse, then a regrade, then the release.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { RIGHT, SPEC, WRONG, editor, finish, serveCourse } from "./course.js";
import { Server, look, marksheet, press, scratch, sees, visit, write } from "./support.js";

const MANUAL = `
[[manual]]
name = "design"
points = 3
doc = "Helpers with one job each."
rubric = [{ points = -1, text = "The same logic stands in two places." }]
`;
const SIMPLE_SPEC = `title = "Doubling"
python.file = "work.py"
[[function]]
signature = "def double(n: int) -> int"
cases = [{ args = [2], expect = 4 }, { args = [4321], expect = 8642, visibility = "secret" }]
${MANUAL}`;

/** Waits until the student's page takes keys. */
async function opens(page, name) {
  await sees(page, "#sitting h1", name);
  await page.locator("#marking[data-ready]").waitFor();
}

async function keys(page, ...pressed) {
  for (const key of pressed) await page.keyboard.press(key);
}

async function startAs(t, link, name, options) {
  const page = await visit(t, link, options);
  await page.locator("#marking[data-ready]").waitFor();
  await page.getByLabel("Your name").fill(name);
  await page.getByLabel("Your name").blur();
  return page;
}

function total(page, value) {
  return page.locator(`#total [name=before][value="${value}"]`).waitFor({ state: "attached" });
}

function gradedClass() {
  const folder = scratch({
    "spec.toml": SIMPLE_SPEC,
    "class/Ana/work.py": RIGHT,
    "class/Bo/work.py": WRONG,
    "class/Cy/work.py": RIGHT,
  });
  const grade = (...flags) => marksheet(folder, ["grade", "spec.toml", "class", "--out", "out", ...flags]);
  grade();
  const scores = () => fs.readFileSync(path.join(folder, "out/grades.csv"), "utf8").trim().split("\n").slice(1);
  return { folder, grade, scores: () => scores().map((row) => row.split(",")[1]), server: new Server(folder, ["review", "out"]) };
}

test("two markers mark a class by keyboard, and it is regraded and released", async (t) => {
  const { folder, grade, scores, server } = gradedClass();
  const link = await server.start();
  const kim = await startAs(t, link, "Kim", { failures: ["409"] });
  const lee = await startAs(t, link, "Lee", { failures: ["409"], colorScheme: "dark" });
  await look(kim, "marking-list");
  await keys(kim, "n");
  await opens(kim, "Ana");
  await keys(lee, "n");
  await opens(lee, "Bo");

  await keys(kim, "}", "j", "J", "c");
  await sees(kim, "#composer", "work.py, lines 5 to 6");
  await kim.keyboard.type("Say <b>why</b> it is twice.");
  await keys(kim, "Tab");
  await kim.keyboard.type("-0.5");
  await look(kim, "marking-comment");
  await keys(kim, "Control+Enter");
  await sees(kim, "#source .by-hand", "Say <b>why</b> it is twice.");
  await keys(kim, "Escape", "1", "1", "1");
  await total(kim, "2.5");
  await look(kim, "marking-student");
  await keys(kim, "d");
  await opens(kim, "Cy");

  await lee.reload();
  await opens(lee, "Bo");
  await keys(lee, "j", "2", "t");
  await total(lee, "3");
  await lee.locator("#total [name=text]").fill("3.25");
  await keys(lee, "Tab");
  await lee.keyboard.type("A good try.");
  await keys(lee, "Enter", "d");
  await sees(lee, "#marking", "open on another marker's page");

  await keys(kim, "g", "Tab", "Tab", "Tab", "Enter");
  await sees(kim, "#composer", "for everyone who has it");
  await kim.locator("#composer [name=points]").fill("-1");
  await keys(kim, "Enter");
  await sees(kim, ".entry", "-1 Say");
  await keys(kim, "Escape", "d");
  await sees(kim, "#marking", "Everyone is done.");
  await kim.getByRole("link", { name: "The log" }).click();
  await sees(kim, ".log", /Kim[^]*rubric[^]*Lee\s+Bo\s+adjustment\s+0.25\s+A good try./);
  await look(kim, "marking-log");

  write(folder, { "class/Cy/work.py": WRONG });
  assert.match(grade(), /Cy: graded: the work changed/);
  assert.deepEqual(scores(), ["2", "2.75", "3.5"]);
  await lee.reload();
  await lee.locator("#marking[data-ready]").waitFor();
  await lee.getByLabel("Hide names").check();
  await sees(lee, "#class", "Student ");
  await lee.locator("#marking[data-ready]").waitFor();
  await press(lee, "Mark the next student n");
  await opens(lee, "Student ");
  await sees(lee, "#sitting nav", "the work changed");
  await keys(lee, "d");
  await sees(lee, "#marking", "Everyone is done.");
  await press(lee, "Release the grades");
  await sees(lee, "#release", "The grades are released.");

  const feedback = await kim.context().newPage();
  await feedback.setContent(fs.readFileSync(path.join(folder, "out/feedback/ana.html"), "utf8"));
  await sees(feedback, ".figure", /^2 \/ 4$/);
  await sees(feedback, ".source .by-hand", "design -1 Say <b>why</b> it is twice.");
  await look(feedback, "released");
});

test("nothing typed is lost to a reload, a stale edit or a server that has stopped", async (t) => {
  const { server } = gradedClass();
  const link = await server.start();
  const kim = await startAs(t, link, "Kim", { failures: ["409", "400", "401", "net::"] });
  const lee = await startAs(t, link, "Lee", { viewport: { width: 400, height: 700 } });
  for (const page of [kim, lee]) {
    await page.getByRole("link", { name: "Ana" }).click();
    await opens(page, "Ana");
  }
  await sees(lee, "#other-marker", "Kim has this student open too");
  await look(lee, "marking-narrow");

  await keys(kim, "a", "2");
  await keys(lee, "a", "1", "Enter");
  await total(lee, "5");
  await kim.reload();
  await opens(kim, "Ana");
  await keys(kim, "d");
  await sees(kim, "#message", "This is not saved yet.");
  await keys(kim, "Enter");
  await sees(kim, "#message", "was changed by someone else, and is now `1`");
  await look(kim, "marking-stale");
  await keys(kim, "Enter");
  await total(kim, "6");
  await lee.context().close();

  await keys(kim, "j", "c");
  await kim.keyboard.type("Half a thought");
  await kim.reload();
  await kim.locator("#composer[open]").waitFor();
  await server.stop();
  await keys(kim, "End");
  await kim.keyboard.type(", finished.");
  await keys(kim, "Enter", "Escape", "1");
  await sees(kim, "#message", "Not saved yet.");
  const address = kim.url();
  await kim.goto("about:blank");
  await kim.context().request.get(await server.start());
  await kim.goto(address);
  await sees(kim, "#source .by-hand", "Half a thought, finished.");
  await total(kim, "5");

  // Keys work while a comment is on its way, but a refused one comes back and stops them.
  await keys(kim, "c", "x", "Tab", "y", "Enter", "d");
  await sees(kim, "#composer-message", "`y`");
  await kim.locator("#composer [name=points]").fill("-1");
  await keys(kim, "Enter", "a", "3", "Enter", "d");
  await opens(kim, "Bo");
  await keys(kim, "p");
  await sees(kim, "#sitting nav", /Ana\s+done/);
  await total(kim, "5");
});

test("staff mark inside the server, and a student gets the grade there", async (t) => {
  const course = await serveCourse({ python: "" });
  const staff = await course.staff(t);
  write(course.folder, { "python.toml": SPEC.replace("Doubling", "With a rubric") + MANUAL });
  await sees(staff, "#course", "With a rubric");
  const student = await course.student(t, "python");
  await editor(student).fill(RIGHT);
  await finish(student, "Mark");

  await staff.getByRole("link", { name: "Mark by hand" }).click();
  await staff.locator("#marking[data-ready]").waitFor();
  await keys(staff, "n");
  await opens(staff, "Student 1");
  await keys(staff, "j", "1", "d");
  await sees(staff, "#marking", "Everyone is done.");
  await student.reload();
  await sees(student, "#facts", "2 / 2 so far");
  await press(staff, "Release the grades");
  await sees(staff, "#release", "The grades are released.");
  await student.reload();
  await student.getByRole("link", { name: "Your grade" }).click();
  await sees(student, ".figure", /^4 \/ 5$/);
  await sees(student, ".source .by-hand", "The same logic");
  await look(student, "grade");
});
