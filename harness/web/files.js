// The right half of the page: the list of files, the open one, and whether all is saved.

import { Editor } from "./editor.js";

const element = (id) => document.getElementById(id);

export class FilesView {
  /** @type {import("./draft.js").OpenFile | undefined} */
  current;
  #shownList = "";
  #shownCells = "";

  /** @param {import("./draft.js").Draft} draft */
  constructor(draft) {
    this.draft = draft;
    this.editor = new Editor(element("editor"), () => draft.noteEdit(this.current));
    draft.addEventListener("change", () => this.#render());
  }

  /** The file whose text here and on the server have both changed, if there is one. */
  get conflicted() {
    return this.draft.unsaved.find((file) => file.refusal?.status === 409);
  }

  /** @param {string | null | undefined} path With none, or one that is gone, the main file is opened. */
  async open(path) {
    const chosen = this.#paths().includes(path) ? path : (this.draft.first ?? this.#paths()[0]);
    this.current = chosen === undefined ? undefined : await this.draft.open(chosen);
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
    const cell = [...element("cells").children].find((cell) => cell.dataset.file === name);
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
    Object.assign(element("message"), { textContent: words, className: `banner ${tone}`, hidden: !words });
  }

  #paths() {
    const unsaved = this.draft.unsaved.map((file) => file.path);
    return [...new Set([...this.draft.listed.keys(), ...unsaved])].sort();
  }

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
        const className = this.#isGiven(path) ? "given" : "";
        return Object.assign(document.createElement("button"), { textContent: path, value: path, className });
      });
      list.replaceChildren(...buttons);
    }
    for (const button of list.children) button.setAttribute("aria-pressed", button.value === this.current?.path);
  }

  #renderFile() {
    const file = this.current;
    const isGiven = this.#isGiven(file?.path);
    let notice = file ? (file.notice ?? "") : "You have no files. Make a new one, or upload some.";
    if (isGiven) notice = `This file is the course's, so you cannot change it. ${notice}`;
    Object.assign(element("notice"), { textContent: notice, hidden: !notice });
    element("rename").disabled = element("delete").disabled = !file || isGiven;
    element("download").disabled = !file;

    element("editor").hidden = !file?.buffer;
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
    const { unsaved, trouble, isBackedUp } = this.draft;
    const refusal = unsaved.find((file) => file.refusal)?.refusal;
    let words = unsaved.length > 0 ? "Saving…" : "Saved";
    if (refusal) {
      words = refusal.status === 409 ? "Not saved" : `Not saved. ${refusal.message}`;
    } else if (trouble && unsaved.length > 0) {
      const kept = isBackedUp ? "Your text is kept in this browser." : "Keep this page open.";
      words = `Not saved yet. ${trouble.message} ${kept}`;
    }
    const saved = element("saved");
    if (saved.textContent !== words) saved.textContent = words;
    saved.className = words.startsWith("Not") ? "bad" : "faint";

    const { conflicted } = this;
    element("conflict").hidden = !conflicted;
    if (conflicted) element("conflict-words").textContent = `${conflicted.refusal.message} Your text here is not saved.`;
  }
}
