// A click on a passage outlines it on both sides, and scrolls the other side level with it.
document.addEventListener("click", (event) => {
  const clicked = event.target.closest("mark[data-passage]");
  if (!clicked) return;
  const selector = `[data-passage="${clicked.dataset.passage}"]`;
  const sides = clicked.closest(".sides");
  sides.querySelectorAll(".chosen").forEach((mark) => mark.classList.remove("chosen"));
  sides.querySelectorAll(selector).forEach((mark) => mark.classList.add("chosen"));

  const own = clicked.closest(".excerpt");
  const other = [...sides.querySelectorAll(".excerpt")].find((side) => side !== own);
  const depth = (side) => side.querySelector(selector).getBoundingClientRect().top - side.getBoundingClientRect().top;
  if (other.querySelector(selector)) other.scrollTop += depth(other) - depth(own);
});

// A link to a pair opens it.
function openLinkedPair() {
  document.querySelector("details:target")?.setAttribute("open", "");
}
addEventListener("hashchange", openLinkedPair);
addEventListener("load", openLinkedPair);
