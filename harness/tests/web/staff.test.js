// The staff's pages, while students hand in and the spec changes.

import assert from "node:assert/strict";
import { test } from "node:test";

import { RIGHT, SPEC, editor, finish, serveCourse } from "./course.js";
import { look, press, sees, write } from "./support.js";

const course = await serveCourse({ python: "", notebook: "opens = 2999-01-01T00:00:00Z" });
const { origin } = course.server;

test("staff watch work come in, mend the spec, and mark everyone again", async (t) => {
  const staff = await course.staff(t);
  await staff.getByRole("link", { name: "Staff", exact: true }).click();
  await sees(staff, "#course", "The queue is empty");
  write(course.folder, { "python.toml": SPEC.replace("8642", "8643").replace("Doubling", "Mistaken") });
  await staff.getByRole("link", { name: "Mistaken" }).click();
  await staff.getByRole("searchbox").fill("s1@");

  const student = await course.student(t, "python");
  await editor(student).fill(RIGHT);
  await finish(student, "Mark");
  await sees(student, "#result", "Fix first");
  await sees(staff, "#state", "1 attempt");
  assert.equal(await staff.locator("#rows tr:visible").count(), 1);
  await look(staff, "overview");
  await staff.locator("#rows").getByRole("link", { name: "Student 1", exact: true }).click();
  await sees(staff, "#attempt", /4321[^]*8643[^]*return 2 \* n/);
  await look(staff, "staff-attempts");

  await staff.goto(`${origin}/staff`);
  write(course.folder, { "python.toml": SPEC.replace("expect = 4", "expcet = 4") });
  await sees(staff, "#course", /cannot be used[^]*expcet/);
  await look(staff, "broken-spec");
  await student.reload();
  await sees(student, "h1", "Mistaken");

  write(course.folder, { "python.toml": SPEC });
  await sees(staff, "#course", "The spec has changed since 1 of the attempts was marked.");
  await staff.getByRole("button", { name: "Mark everyone again" }).first().click();
  await staff.goto(`${origin}/staff`);
  await sees(staff, "#course", "The queue is empty");
  await staff.getByRole("link", { name: "All scores" }).click();
  await sees(staff, "#students tr", /Student 1\s+2\s/);
  await look(staff, "scores");
  await student.reload();
  await sees(student, "#facts", "2 / 2");
});

test("staff try an assignment that students cannot open yet", async (t) => {
  const staff = await course.staff(t);
  await staff.goto(`${origin}/staff`);
  await staff.getByRole("link", { name: "Try it as a student" }).last().click();
  await finish(staff, "Mark");
  await sees(staff, "#result", "0 / 1");

  const student = await course.student(t, undefined, { failures: ["401", "403", "404"] });
  assert.equal((await student.goto(`${origin}/assignments/notebook`)).status(), 404);
  assert.equal((await student.goto(`${origin}/staff`)).status(), 403);
  await student.getByRole("link", { name: "Programming" }).click();
  await press(student, "Sign out");
  await sees(student, "main", /link/);
  assert.equal((await student.goto(origin)).status(), 401);
  await look(student, "signed-out");
});

test("a live page says when it is out of date", async (t) => {
  const staff = await course.staff(t, { failures: ["net::"] });
  await staff.goto(`${origin}/staff`);
  await course.server.stop();
  await staff.locator("#outdated").waitFor();
  await course.server.start();
  await staff.locator("#outdated").waitFor({ state: "hidden" });
});
