// What every page of the server does: it asks before a form that cannot be undone, and keeps its live
// parts up to date.
//
// While some element has `data-refresh`, the page is fetched again after that many seconds. Each
// element with `data-live` is then replaced by the new one with its id, if that differs.

import { element } from "./dom.js";

document.addEventListener("submit", (event) => {
  const question = event.target instanceof HTMLFormElement && event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

/** The HTML of each live part as the server last sent it, since the reader may have sorted it. */
const sent = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));

async function refresh() {
  const response = await fetch(location.pathname, { headers: { accept: "text/html" } });
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of page.querySelectorAll("[data-live]")) {
    const old = document.getElementById(part.id);
    if (!old || sent.get(part.id) === part.outerHTML) continue;
    sent.set(part.id, part.outerHTML);
    const focused = controlsOf(old).findIndex((control) => control === document.activeElement);
    old.replaceWith(part);
    part.dispatchEvent(new Event("refreshed", { bubbles: true }));
    controlsOf(part)[focused]?.focus({ preventScroll: true });
  }
}

/** @param {Element} part */
function controlsOf(part) {
  return [...part.querySelectorAll("a, button")].filter((control) => control instanceof HTMLElement);
}

function schedule() {
  const seconds = Number(document.querySelector("[data-refresh]")?.getAttribute("data-refresh"));
  if (!seconds) return;
  setTimeout(async () => {
    try {
      if (!document.hidden) await refresh();
      element("outdated").hidden = true;
    } catch {
      element("outdated").hidden = false;
    }
    schedule();
  }, seconds * 1000);
}

schedule();
