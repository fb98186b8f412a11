// An assignment's page. This file says what each control does.

import { address, messageOf, request } from "./api.js";
import { press, resume, showPane, showRestored } from "./buttons.js";
import { element, find } from "./dom.js";
import { Draft } from "./draft.js";
import { FilesView } from "./files.js";
import { upload } from "./upload.js";

const draft = new Draft();
const view = new FilesView(draft);

/**
 * Has a control do something, and shows why if that fails.
 * @param {string} id
 * @param {(event: Event) => unknown} action
 * @param {string} [type]
 */
function on(id, action, type = "click") {
  element(id).addEventListener(type, async (event) => {
    try {
      view.tell("");
      await action(event);
    } catch (error) {
      view.tell(messageOf(error), "bad");
    }
  });
}

/** @param {string} [path] The file to show afterwards. */
async function reload(path = view.current?.path) {
  const changed = await draft.refresh();
  await view.open(path);
  return changed;
}

/** Takes in what another tab has saved, and says so. */
async function catchUp() {
  const changed = await draft.refresh();
  if (changed.length === 0) return false;
  await view.open(view.current?.path);
  view.tell(`${changed.join(", ")} changed in another tab or on another computer. This page now has the newer text.`);
  return true;
}

/** Throws if the draft lacks a file that marking needs, unless the student still wants to hand it in. */
function confirmMissingFiles() {
  const needed = element("workspace").dataset.neededFiles?.split("\n") ?? [];
  const missing = needed.filter((path) => path && !draft.listed.has(path));
  if (missing.length === 0) return;
  const problem =
    `Your files lack ${missing.join(" and ")}, which this assignment needs. To get a file back, restore an ` +
    "attempt under Submissions, or press Download the starter and upload the file from it.";
  if (!confirm(`${problem}\n\nHand in anyway? This uses an attempt, which may count in place of an earlier one.`)) {
    throw new Error(`Nothing was handed in. ${problem}`);
  }
}

for (const name of ["Run", "Check", "Mark"]) {
  on(name.toLowerCase(), async (event) => {
    // A double click must not cost two attempts.
    if (event instanceof MouseEvent && event.detail > 1) return;
    await press(name, async () => {
      await draft.flush();
      if ((await catchUp()) && name === "Mark") {
        throw new Error("Nothing was handed in, since your files had changed elsewhere. Look at them, and press Mark again.");
      }
      if (name === "Mark") confirmMissingFiles();
    });
  });
}
on("show-handout", () => showPane("handout"));
on("show-result", () => showPane("result"));
on("files", ({ target }) => target instanceof HTMLButtonElement && view.open(target.value));
on("result", async (event) => {
  const link = event.target instanceof Element && event.target.closest("a[data-file]");
  if (!(link instanceof HTMLElement)) return;
  event.preventDefault();
  await view.goTo(link.dataset.file ?? "", Number(link.dataset.line));
});

on("new-file", async () => {
  const path = prompt("The new file's name, with its folder if it has one:")?.trim();
  if (!path) return;
  await request("PUT", "file", { path, base: "" }, "");
  await reload(path);
  view.editor.focus();
});

on("rename", async () => {
  if (!view.current) return;
  const { path } = view.current;
  const to = prompt("The file's new name:", path)?.trim();
  if (!to || to === path) return;
  await draft.flush();
  await request("POST", "rename", { path, to });
  await reload(to);
});

on("delete", async () => {
  const file = view.current;
  if (!file || !confirm(`Delete ${file.path}? This cannot be undone.`)) return;
  await draft.save();
  await request("DELETE", "file", { path: file.path, base: file.version });
  await draft.keepTheirs(file);
  await reload();
});

on("upload-files", () => element("file-picker").click());
on("upload-folder", () => element("folder-picker").click());
for (const id of ["file-picker", "folder-picker"]) on(id, () => uploadFrom(find(`#${id}`, HTMLInputElement)), "change");

/** @param {HTMLInputElement} picker */
async function uploadFrom(picker) {
  const chosen = [...(picker.files ?? [])];
  picker.value = "";
  if (chosen.length === 0) return;
  await draft.flush();
  view.tell("Uploading…");
  const result = await upload(chosen);
  view.tell("");
  if (!result) return;
  await reload(result.last);
  const added = `Uploaded ${result.added} ${result.added === 1 ? "file" : "files"}.`;
  view.tell([added, ...result.left_out].join("\n"), result.left_out.length > 0 ? "partly" : "good");
}

on("download", () => {
  if (!view.current) return;
  const { path } = view.current;
  // Text that is not saved is downloaded as it is here, which also works with no connection.
  const unsaved = draft.unsaved.find((file) => file.path === path);
  const href = unsaved ? URL.createObjectURL(new Blob([unsaved.buffer.text])) : address("download", { path });
  Object.assign(document.createElement("a"), { href, download: path.split("/").at(-1) }).click();
});

on("download-all", async () => {
  await draft.flush();
  Object.assign(document.createElement("a"), { href: address("download"), download: "" }).click();
});

on("keep-mine", () => draft.refused && draft.keepMine(draft.refused));
on("keep-theirs", async () => {
  if (draft.refused) await draft.keepTheirs(draft.refused);
  await reload();
});
on("keep-both", async () => {
  const file = draft.refused;
  if (!file) return;
  await draft.refresh();
  // This ending keeps the copy from being taken for code.
  let copy = `${file.path}.mine`;
  while (draft.listed.has(copy)) copy += "2";
  await request("PUT", "file", { path: copy, base: "" }, file.buffer.text);
  await draft.keepTheirs(file);
  await reload(file.path);
  view.tell(`The text that was here is now in ${copy}.`);
});

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
  event.preventDefault();
  draft.save();
});
addEventListener("online", () => draft.save());
// The student may go on at another computer, so the last keys do not wait for a pause.
element("editor").addEventListener("focusout", () => draft.save());
document.addEventListener("visibilitychange", () => draft.save());
// With no connection there is nothing to catch up with.
addEventListener("focus", () => catchUp().catch(() => {}));
addEventListener("beforeunload", (event) => {
  const isStuck = draft.trouble || !draft.isBackedUp || draft.refused;
  if (draft.unsaved.length > 0 && isStuck) event.preventDefault();
});

const attempts = Number(element("workspace").dataset.attempts);
if (attempts > 0) resume(attempts);
if (location.search === "?restored") {
  history.replaceState(null, "", location.pathname);
  showRestored();
}

try {
  draft.recover();
  await draft.save();
  await reload(draft.refused?.path ?? decodeURIComponent(location.hash.slice(1)));
} catch (error) {
  view.tell(`${messageOf(error)} Reload the page to try again.`, "bad");
}
