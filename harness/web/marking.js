// The pages for marking by hand. This file says what each key and each button does.

import { element, find, setWords } from "./dom.js";
import { hold, inTurn, leave, post, tell } from "./marking-server.js";

const HOLD_EVERY_MS = 20_000;
const YEAR_SECONDS = 365 * 24 * 3600;
const { base = "", student = "" } = element("marking").dataset;
const page = student ? await import("./marking-student.js") : undefined;

/** @param {() => void} go */
function leaveOnceSaved(go) {
  inTurn(() => (page?.isSettled() === false ? undefined : leave(go)));
}

async function openNext() {
  const { path, error } = await post("next", { after: student });
  if (path) await leave(() => location.assign(path));
  else tell(error ?? "");
}

/** @type {Record<string, (control: HTMLElement) => void>} By the `data-command` of a control. */
const commands = {
  next: () => inTurn(() => (page?.isSettled() === false ? undefined : openNext())),
  list: () => leaveOnceSaved(() => location.assign(base)),
};
/** @type {Record<string, () => void>} */
const keys = {
  n: () => commands.next(document.body),
  u: () => commands.list(document.body),
};

if (page) {
  const { lines } = page;
  const done = () =>
    inTurn(async () => {
      if (page.isSettled() && (await page.setDone("done"))) await openNext();
    });
  const reopen = () => inTurn(async () => void (await page.setDone("reopen")));
  const help = () => find("#help", HTMLDialogElement).showModal();
  /** @param {HTMLElement} control */
  const rowOf = (control) => control.parentElement ?? control;

  Object.assign(commands, { done, reopen, help, comment: page.writeComment });
  commands.give = (control) => page.toggleEntry(rowOf(control).dataset.entry ?? "");
  commands["edit-entry"] = (control) => page.editEntry(rowOf(control));
  commands["edit-comment"] = (control) => page.editComment(rowOf(control));

  Object.assign(keys, {
    j: () => lines.move(1, false),
    k: () => lines.move(-1, false),
    J: () => lines.move(1, true),
    K: () => lines.move(-1, true),
    "}": () => lines.moveByBlock(1),
    "{": () => lines.moveByBlock(-1),
    "]": () => lines.moveByFile(1),
    "[": () => lines.moveByFile(-1),
    Escape: () => {
      lines.clear();
      tell("");
      if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    },
    c: page.writeComment,
    e: page.editCommentAtCursor,
    g: () => /** @type {HTMLElement | null} */ (document.querySelector("#panel [data-command]"))?.focus(),
    C: () => page.focusCell("#closing"),
    i: page.focusNextItem,
    a: () => page.focusCell("#adjustment"),
    o: () => page.focusCell("#override"),
    t: () => page.focusCell("#total"),
    d: done,
    D: reopen,
    p: () => leaveOnceSaved(() => (history.length > 1 ? history.back() : location.assign(base))),
    w: () => element("marking").classList.toggle("with-findings"),
    "?": help,
  });

  element("content").addEventListener("click", ({ target, shiftKey }) => {
    const line = target instanceof Element ? target.closest("#source .source pre") : null;
    if (!line) return;
    // Dragging over some lines selects them all.
    const start = getSelection()?.anchorNode?.parentElement?.closest("#source .source pre");
    if (start && !shiftKey) lines.choose(start, false);
    lines.choose(line, shiftKey || Boolean(start));
  });
}

/** @param {KeyboardEvent} event */
function keyOf({ key, shiftKey }) {
  const letter = { ArrowDown: "j", ArrowUp: "k" }[key];
  if (!letter) return key;
  return shiftKey ? letter.toUpperCase() : letter;
}

document.addEventListener("keydown", (event) => {
  if (!element("marking").hasAttribute("data-ready")) return;
  page?.forgetRefusal();
  if (event.target instanceof HTMLElement && event.target.closest("input, textarea, select, dialog")) {
    if (event.target.dataset.setting && ["Enter", "Escape"].includes(event.key)) event.target.blur();
    if (!event.target.closest("#help")) page?.pressInForm(event);
    return;
  }
  // On some keyboards, a bracket needs AltGr, which counts as Ctrl and Alt.
  if (event.metaKey || (event.ctrlKey !== event.altKey && !"[]{}".includes(event.key))) return;
  const key = keyOf(event);
  const entry = [...document.querySelectorAll("[data-key]")].find((row) => row.getAttribute("data-key") === key);
  // A key that is held down moves the cursor again, and does nothing else again.
  if (event.repeat && !"jkJK[]{}".includes(key)) return;
  if (entry) page?.toggleEntry(entry.getAttribute("data-entry") ?? "");
  else if (Object.hasOwn(keys, key)) keys[key]();
  else return;
  event.preventDefault();
});

document.addEventListener("click", (event) => {
  const control = event.target instanceof Element ? event.target.closest("[data-command]") : null;
  if (!(control instanceof HTMLElement)) return;
  event.preventDefault();
  page?.forgetRefusal();
  commands[control.dataset.command ?? ""](control);
});

// The server reads a marker's choices from cookies.
document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement) || !target.dataset.setting) return;
  const isOff = target instanceof HTMLInputElement && target.type === "checkbox" && !target.checked;
  const value = encodeURIComponent(isOff ? "" : target.value);
  document.cookie = `marksheet-${target.dataset.setting}=${value}; Path=/; Max-Age=${YEAR_SECONDS}; SameSite=Lax`;
  if (target.dataset.setting === "marker") return;
  history.replaceState({ focused: target.dataset.setting }, "");
  location.reload();
});
/** @type {HTMLElement | null} */ (document.querySelector(`[data-setting="${history.state?.focused}"]`))?.focus();
history.replaceState(null, "");

async function renewClaim() {
  const other = await hold();
  if (!page) return;
  element("other-marker").hidden = !other;
  setWords(element("other-marker"), `${other} has this student open too. Press n for one whom nobody has.`);
}

element("marking").toggleAttribute("data-ready", true);
// It comes before any request for the next student, whose claim it would otherwise give up.
inTurn(renewClaim);
if (page) setInterval(() => inTurn(renewClaim), HOLD_EVERY_MS);
