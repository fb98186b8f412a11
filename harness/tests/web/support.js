// Starts the real binary and Chromium for a test, and stops both when the test ends.
//
// The binary is target/debug/marksheet, or the one that MARKSHEET names. If SCREENSHOTS names a folder,
// `look` saves each screen there.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";

import { chromium } from "playwright-core";

const BINARY = path.resolve(process.env.MARKSHEET ?? path.join(import.meta.dirname, "../../../target/debug/marksheet"));
/** Only a failing test waits this long. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);

const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
});
const cleanUps = [() => browser.close()];
after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Writes `{ path: text }` into a folder. */
export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}

/** A folder with these files, which lasts until the file's tests are over. */
export function scratch(files = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "marksheet-web-"));
  cleanUps.push(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  write(folder, files);
  return folder;
}

/** Runs a command to its end, and gives what it printed. */
export function marksheet(folder, args) {
  return execFileSync(BINARY, args, { cwd: folder, encoding: "utf8" });
}

/** A command that serves pages, such as `serve`, on a free port of loopback. */
export class Server {
  origin = "http://127.0.0.1:0";
  #process;

  constructor(folder, args) {
    this.folder = folder;
    this.args = args;
    cleanUps.push(() => this.stop());
  }

  /** Gives the first address that the command prints. A second start takes the same port. */
  async start() {
    // With setpriv, it ends even if the tests are killed.
    const command = ["--pdeathsig", "KILL", BINARY, ...this.args, "--listen", new URL(this.origin).host];
    this.#process = spawn("setpriv", command, { cwd: this.folder, stdio: ["ignore", "pipe", "pipe"] });
    let log = "";
    this.#process.stderr.on("data", (text) => (log += text));
    const address = await new Promise((resolve, reject) => {
      createInterface(this.#process.stdout).on("line", (line) => {
        const found = line.match(/http:\/\/\S+/);
        if (found) resolve(found[0]);
      });
      this.#process.on("error", reject);
      this.#process.on("close", () => reject(new Error(`marksheet did not start:\n${log}`)));
    });
    this.origin = new URL(address).origin;
    return address;
  }

  /** As a crash would. */
  async stop() {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "exit");
  }
}

/**
 * Opens an address in a browser profile of its own, which says yes to every question. The test `t` fails on
 * any error in the console, and on any request to another server.
 *
 * Chromium logs each request that is refused or lost. `failures` lists those that the test means to cause, by
 * their status or as "net::".
 */
export async function visit(t, address, { failures = [], ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const problems = [];
  context.on("weberror", (error) => problems.push(error.error().stack));
  context.on("console", (message) => {
    const text = message.text();
    const isMeant = text.startsWith("Failed to load resource") && failures.some((failure) => text.includes(failure));
    if (message.type() === "error" && !isMeant) problems.push(`${text} (${message.location().url})`);
  });
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(address).origin) problems.push(`It asked for ${request.url()}`);
  });
  context.on("dialog", (dialog) => {
    if (dialog.page().listenerCount("dialog") === 0) dialog.accept();
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(problems, []);
  });
  const page = await context.newPage();
  await page.goto(address);
  return page;
}

/** Presses the button with exactly this name. */
export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Waits until the part of the page shows the text, which is a string or a pattern. */
export async function sees(page, selector, text) {
  try {
    await page.locator(selector).filter({ hasText: text }).first().waitFor();
  } catch (cause) {
    const shown = await page.locator(selector).allInnerTexts();
    throw new Error(`${selector} does not show ${text}, but:\n${shown.join("\n")}`, { cause });
  }
}

/** Checks that the page is no wider than its window. */
export async function look(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide`);
}
