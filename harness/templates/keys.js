// Each link in the navigation names its key. The arrows do the same as "p" and "n".
const ARROWS = { ArrowLeft: "p", ArrowRight: "n" };

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const key = ARROWS[event.key] ?? event.key;
  [...document.querySelectorAll("nav a")].find((link) => link.dataset.key === key)?.click();
});
