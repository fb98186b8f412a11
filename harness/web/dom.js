// Finds the parts of the page, and fails at once if a script and its template disagree.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${type.name} at ${selector}.`);
  return found;
}

/** @param {string} id */
export function element(id) {
  return find(`#${id}`, HTMLElement);
}

/** @param {string} id */
export function button(id) {
  return find(`#${id}`, HTMLButtonElement);
}

/**
 * Setting the same words again would have a screen reader repeat them.
 * @param {HTMLElement} target
 * @param {string} words
 */
export function setWords(target, words) {
  if (target.textContent !== words) target.textContent = words;
}

/**
 * Splits a message into its words and, as elements, what it has between backticks.
 * @param {string} words
 */
export function withCode(words) {
  return words.split(/`([^`\n]+)`/).map((text, position) => {
    if (position % 2 === 0) return text;
    return Object.assign(document.createElement("code"), { className: "quoted", textContent: text });
  });
}
