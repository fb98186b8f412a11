// The editor's keys, and the ways in which a student's text could be lost.

import assert from "node:assert/strict";
import { test } from "node:test";

import {
  RIGHT, STARTER, WRONG, editor, openAssignment, openFile, saved, serveCourse, stored, upload,
} from "./course.js";
import { look, press, sees } from "./support.js";

const course = await serveCourse({ python: "" });
const SAVES = /\/file\?.*base=/;

async function keys(page, ...names) {
  for (const name of names) await page.keyboard.press(name);
}

async function append(page, text) {
  await editor(page).press("Control+End");
  await page.keyboard.type(text);
}

/** Checks the text, and that its coloured copy and its line numbers agree with it. */
async function holds(page, text) {
  assert.equal(await editor(page).inputValue(), text);
  const lines = text.split("\n");
  assert.deepEqual(await page.locator("#editor .colours div").allTextContents(), lines);
  assert.equal(await page.locator("#editor .numbers").textContent(), lines.map((_, index) => index + 1).join("\n"));
}

function focused(page) {
  return page.evaluate(() => document.activeElement.id || document.activeElement.tagName);
}

test("the keyboard passes through the editor, indents in it, and leaves it", async (t) => {
  const page = await course.student(t, "python");
  const stops = [];
  while (stops.length < 20 && stops.at(-1) !== "new-file") {
    await keys(page, "Tab");
    stops.push(await focused(page));
  }
  assert.deepEqual(stops.slice(-2), ["TEXTAREA", "new-file"]);
  await holds(page, STARTER);

  await keys(page, "Shift+Tab", "Control+a");
  await page.keyboard.type("if a:\nb\n");
  await keys(page, "Backspace", "c", "Control+a", "Tab");
  await holds(page, "    if a:\n        b\n    c");
  await keys(page, "Shift+Tab", "Shift+Tab");
  await holds(page, "if a:\nb\nc");
  await keys(page, "Control+z");
  await holds(page, "if a:\n    b\nc");
  await keys(page, "Escape", "Tab");
  assert.equal(await focused(page), "new-file");
});

test("each file has its own undo, which also takes back an upload", async (t) => {
  const page = await course.student(t, "python");
  await editor(page).fill(WRONG);
  await openFile(page, "work_test.py");
  await editor(page).fill("# other\n");
  await upload(page, "work.py", RIGHT);
  await sees(page, "#message", "Uploaded 1 file.");
  await holds(page, RIGHT);
  await editor(page).press("Control+z");
  await holds(page, WRONG);
  await keys(page, "Control+z", "Control+z");
  await holds(page, STARTER);
  await keys(page, "Control+Shift+z");
  await saved(page);
  assert.equal(await stored(page, "work.py"), WRONG);
  assert.equal(await stored(page, "work_test.py"), "# other\n");
});

test("other line endings, an input method and a long line all arrive whole", async (t) => {
  const page = await course.student(t, "python");
  await upload(page, "work.py", "\ufeffa = '😀'\r\nb = 1\rc = 2\r\n");
  await sees(page, "#message", "Uploaded 1 file.");
  const text = "a = '😀'\nb = 1\nc = 2\n";
  await holds(page, text);

  await editor(page).press("Control+End");
  const devTools = await page.context().newCDPSession(page);
  for (const text of ["に", "にほ", "にほん"]) {
    await devTools.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
    await saved(page);
  }
  await page.keyboard.insertText("日本");
  await holds(page, `${text}日本`);
  await keys(page, "Control+z");
  await holds(page, text);

  const pasted = `${"#\n".repeat(80)}# ${"long ".repeat(80)}😀`;
  await page.keyboard.insertText(pasted);
  const frame = await page.locator("#editor").boundingBox();
  const end = await page.locator("#editor .colours span").last().boundingBox();
  assert.ok(end.x + end.width <= frame.x + frame.width && end.y + end.height <= frame.y + frame.height);
  await saved(page);
  await holds(page, text + pasted);
  assert.equal(await stored(page, "work.py"), text + pasted);
});

test("text survives a reload before it is saved, and a server that is down", async (t) => {
  const page = await course.student(t, "python", { failures: ["net::"] });
  await append(page, "# one");
  await page.reload();
  await sees(page, "#editor .colours", "# one");

  await course.server.stop();
  await append(page, " two");
  await sees(page, "#saved", "Your text is kept in this browser.");
  await press(page, "Mark");
  await sees(page, "#progress", "Your files are not saved, so nothing was done.");
  await look(page, "server-down");
  const address = page.url();
  await page.close();

  await course.server.start();
  const later = await page.context().newPage();
  await openAssignment(later, address);
  await saved(later);
  assert.equal(await stored(later, "work.py"), `${STARTER}# one two`);
});

test("a save whose answer is lost is no conflict with oneself", async (t) => {
  const page = await course.student(t, "python", { failures: ["net::"] });
  await page.route(SAVES, async (route) => {
    await route.fetch();
    await route.abort();
  });
  await append(page, "# one");
  await sees(page, "#saved", "Not saved yet.");
  await append(page, " two");
  await page.unrouteAll({ behavior: "wait" });
  await page.reload();
  await sees(page, "#editor .colours", "# one two");
  await saved(page);
  assert.equal(await stored(page, "work.py"), `${STARTER}# one two`);
});

test("a second tab never overwrites newer work, and hands in only what it shows", async (t) => {
  const first = await course.student(t, "python", { failures: ["409"] });
  const second = await first.context().newPage();
  await openAssignment(second, first.url());
  const conflict = async (newer, older) => {
    await editor(first).fill(newer);
    await saved(first);
    await editor(second).fill(older);
    await sees(second, "#conflict", "was changed in another tab");
    assert.equal(await stored(first, "work.py"), newer);
  };

  await conflict(RIGHT, WRONG);
  await second.reload();
  await sees(second, "#conflict", "was changed in another tab");
  await look(second, "conflict");
  await press(second, "Keep both");
  await sees(second, "#message", "work.py.mine");
  await holds(second, RIGHT);
  assert.equal(await stored(first, "work.py.mine"), WRONG);

  await conflict("# newer\n", "# older\n");
  await press(second, "Drop the text here");
  await saved(second);
  await holds(second, "# newer\n");

  await conflict("# newest\n", "# chosen\n");
  await press(second, "Keep the text here");
  await saved(second);
  await press(first, "Mark");
  await sees(first, "#progress", "Nothing was handed in");
  await holds(first, "# chosen\n");
});

test("text that was never saved is offered beside a restored attempt", async (t) => {
  const page = await course.student(t, "python", { failures: ["net::", "409"] });
  await press(page, "Mark");
  await sees(page, "#facts", "Submissions (1)");
  await editor(page).fill(WRONG);
  await saved(page);
  await page.context().route(SAVES, (route) => route.abort());
  await editor(page).fill(RIGHT);
  await sees(page, "#saved", "Not saved yet.");
  await page.getByRole("link", { name: "Submissions (1)" }).click();
  await sees(page, "#attempts", "counts");
  await page.context().unrouteAll();
  await press(page, "Restore as my draft");
  await sees(page, "#conflict", "Your changes to work.py are not saved.");
  await sees(page, "#editor .colours", "return 2 * n");
  assert.equal(await stored(page, "work.py"), STARTER);
});
