const table = document.getElementById("students");
const rows = () => [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const collator = new Intl.Collator(undefined, { numeric: true });
const plain = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function compare(a, b) {
  if ("value" in a.dataset) return a.dataset.value - b.dataset.value;
  return collator.compare(a.textContent, b.textContent);
}

function sort() {
  const column = headings.findIndex((heading) => heading.hasAttribute("aria-sort"));
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? 1 : -1;
  table.tBodies[0].append(...rows().sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}

headings.forEach((heading) => {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    sort();
  });
});

const search = document.getElementById("search");
// This box is on the page only while someone awaits marks.
const awaiting = document.getElementById("awaiting");

function filter() {
  const words = plain(search.value).split(/\s+/);
  for (const row of rows()) {
    const text = plain(row.dataset.search);
    const isLeftOut = awaiting?.checked && !("awaiting" in row.dataset);
    row.hidden = isLeftOut || !words.every((word) => text.includes(word));
  }
  const all = rows().length;
  const shown = rows().filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = shown < all ? `${shown} of ${all}` : "";
}

search.addEventListener("input", filter);
awaiting?.addEventListener("change", filter);
// On going back, the browser restores both controls without an event.
addEventListener("pageshow", filter);
// The server's pages replace the rows as results come in.
table.addEventListener("refreshed", () => {
  sort();
  filter();
});
