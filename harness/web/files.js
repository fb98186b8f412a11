// The right half of the page: the list of files, the open one, and whether all is saved.

import { button, element, setWords, withCode } from "./dom.js";
import { Editor } from "./editor.js";

export class FilesView {
  /** @type {import("./draft.js").OpenFile | undefined} */
  current;
  #shownList = "";
  #shownCells = "";
  /** Counts the files that were asked for. Only the latest is shown. */
  #requests = 0;

  /** @param {import("./draft.js").Draft} draft */
  constructor(draft) {
    this.draft = draft;
    this.editor = new Editor(element("editor"), () => this.current && draft.noteEdit(this.current));
    draft.addEventListener("change", () => this.#render());
  }

  /** @param {string} [path] With none, or one that is gone, the main file is opened. */
  async open(path = "") {
    const request = ++this.#requests;
    const chosen = this.#paths().includes(path) ? path : (this.draft.first ?? this.#paths().at(0));
    const file = chosen === undefined ? undefined : await this.draft.open(chosen);
    if (request !== this.#requests) return;
    this.current = file;
    history.replaceState(null, "", chosen === undefined ? "#" : `#${encodeURIComponent(chosen)}`);
    this.#render();
  }

  /**
   * @param {string} name A file, or a notebook's cell as `work.ipynb, cell 3`.
   * @param {number} line
   */
  async goTo(name, line) {
    await this.open(this.#paths().includes(name) ? name : name.replace(/, cell \d+$/, ""));
    if (this.current?.buffer) {
      this.editor.selectLine(line);
      return;
    }
    const cell = [...element("cells").children].find((cell) => cell.getAttribute("data-file") === name);
    const chosen = cell?.querySelectorAll(".source pre")[line - 1];
    element("cells").querySelector(".chosen")?.classList.remove("chosen");
    chosen?.classList.add("chosen");
    chosen?.scrollIntoView({ block: "center" });
  }

  /**
   * @param {string} words With none, the last message is hidden.
   * @param {"bad" | "partly" | "good"} [tone]
   */
  tell(words, tone = "partly") {
    Object.assign(element("message"), { className: `banner ${tone}`, hidden: !words });
    element("message").replaceChildren(...withCode(words));
  }

  #paths() {
    const unsaved = this.draft.unsaved.map((file) => file.path);
    return [...new Set([...this.draft.listed.keys(), ...unsaved])].sort();
  }

  /** @param {string} path */
  #isGiven(path) {
    return this.draft.listed.get(path)?.is_given ?? false;
  }

  #render() {
    this.#renderList();
    this.#renderFile();
    this.#renderSaving();
  }

  #renderList() {
    const list = element("files");
    const paths = this.#paths();
    // The buttons are kept while the files are the same, so that none loses the focus.
    if (this.#shownList !== JSON.stringify(paths)) {
      this.#shownList = JSON.stringify(paths);
      const buttons = paths.map((path) => {
        const tab = Object.assign(document.createElement("button"), { textContent: path, value: path });
        if (this.#isGiven(path)) Object.assign(tab, { className: "given", title: "The course's file, which you cannot change" });
        return tab;
      });
      list.replaceChildren(...buttons);
    }
    for (const tab of list.querySelectorAll("button")) tab.ariaPressed = String(tab.value === this.current?.path);
  }

  #renderFile() {
    const file = this.current;
    const isGiven = file !== undefined && this.#isGiven(file.path);
    let notice = file ? (file.notice ?? "") : "You have no files. Make a new one, or upload some.";
    if (isGiven) notice = `This file is the course's, so you cannot change it. ${notice}`;
    Object.assign(element("notice"), { textContent: notice, hidden: !notice });
    button("rename").disabled = button("delete").disabled = !file || isGiven;
    button("download").disabled = !file;

    element("editor").hidden = !file?.buffer;
    element("keys").hidden = !file?.buffer || isGiven;
    const { editor } = this;
    if (file?.buffer && (editor.buffer !== file.buffer || editor.area.value !== file.buffer.text)) {
      editor.show(file.buffer, file.path, isGiven);
    } else if (file?.buffer && file.savedText === file.buffer.text) {
      editor.paint();
    }
    element("cells").hidden = file?.cells === undefined;
    if (this.#shownCells !== (file?.cells ?? "")) {
      this.#shownCells = file?.cells ?? "";
      element("cells").innerHTML = this.#shownCells;
    }
  }

  #renderSaving() {
    const { unsaved, refused, trouble, isBackedUp } = this.draft;
    let words = unsaved.length > 0 ? "Saving…" : "Saved";
    if (refused) {
      words = "Not saved";
    } else if (trouble && unsaved.length > 0) {
      const kept = isBackedUp ? "Your text is kept in this browser." : "Keep this page open.";
      words = `Not saved yet. ${trouble.message} ${kept}`;
    }
    setWords(element("saved"), words);
    element("saved").className = words.startsWith("Not") ? "bad" : "faint";

    element("conflict").hidden = !refused;
    if (!refused?.refusal) return;
    const { message, status } = refused.refusal;
    setWords(element("conflict-words"), `Your changes to ${refused.path} are not saved. ${message}`);
    element("keep-both").hidden = element("keep-mine").hidden = status !== 409;
  }
}
