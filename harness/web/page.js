// What every page of the server does: it asks before a form that cannot be undone, and keeps its live
// parts up to date.
//
// While some element has `data-refresh`, the page is fetched again after that many seconds. Each
// element with `data-live` is then replaced by the new one with its id, if that differs.

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

/** The HTML of each live part as the server last sent it, since the reader may have sorted it. */
const sent = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));

async function refresh() {
  const response = await fetch(location.pathname, { headers: { accept: "text/html" } });
  if (!response.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of page.querySelectorAll("[data-live]")) {
    const old = document.getElementById(part.id);
    if (!old || sent.get(part.id) === part.outerHTML) continue;
    sent.set(part.id, part.outerHTML);
    const focused = controlsOf(old).indexOf(document.activeElement);
    old.replaceWith(part);
    part.dispatchEvent(new Event("refreshed", { bubbles: true }));
    controlsOf(part)[focused]?.focus({ preventScroll: true });
  }
}

/** @param {Element} part */
function controlsOf(part) {
  return [...part.querySelectorAll("a, button")];
}

function schedule() {
  const seconds = document.querySelector("[data-refresh]")?.dataset.refresh;
  if (!seconds) return;
  setTimeout(async () => {
    // If the server is out of reach, the page stays as it is until the next try.
    if (!document.hidden) await refresh().catch(() => {});
    schedule();
  }, seconds * 1000);
}

schedule();
