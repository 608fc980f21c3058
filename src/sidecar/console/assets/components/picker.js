// A combobox that searches on the server, so it serves any number of records.

import { fill, h, uniqueId } from "../core/dom.js";
import { turns, typingPause } from "../core/latest.js";
import { field, input } from "./field.js";

export const PICKER_ROWS = 20;

/**
 * @template Item
 * @typedef {object} Source
 * @property {string} label
 * @property {(text: string) => Promise<{items: Item[], more: boolean}>} search
 * @property {(item: Item) => string} name
 * @property {(item: Item) => string} [detail]
 * @property {(item: Item | null) => unknown} changed null when the text no longer names one
 */

/** @template Item */
export class Picker {
  /** @type {Item | null} */
  chosen = null;
  /** @type {Item[]} */
  #items = [];
  #active = -1;
  #takeTurn = turns();
  #source;
  #list;
  #note = h("p", { class: "help", role: "status" });
  #popup;

  /** @param {Source<Item>} source */
  constructor(source) {
    this.#source = source;
    this.#list = h("ul", { role: "listbox", id: uniqueId(), "aria-label": source.label });
    this.#popup = h("div", { class: "popup", hidden: true, tabindex: -1 }, this.#list, this.#note);
    this.input = input({
      role: "combobox",
      placeholder: "Type to search",
      maxlength: 253,
      "aria-autocomplete": "list",
      "aria-expanded": "false",
      "aria-controls": this.#list.id,
    });
    this.element = h("div", "picker", field(source.label, this.input), this.#popup);
    this.input.addEventListener("input", () => this.#typed());
    this.input.addEventListener("click", () => this.#search());
    this.input.addEventListener("keydown", (event) => this.#pressed(event));
    this.input.addEventListener("blur", () => this.#close());
    // Keeps the focus in the input.
    this.#popup.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /** @param {Item | null} item */
  set(item) {
    this.chosen = item;
    this.input.value = item ? this.#source.name(item) : "";
    this.#close();
  }

  /** Chooses the record whose whole name was typed, for someone who passes over the list. */
  async acceptTyped() {
    const text = this.input.value;
    const name = text.trim().toLowerCase();
    if (this.chosen || name === "") {
      return;
    }
    // If the search fails, nothing is chosen, and opening the list shows why.
    const { items } = await this.#source.search(name).catch(() => ({ items: [] }));
    const item = items.find((each) => this.#source.name(each) === name);
    if (item && !this.chosen && this.input.value === text) {
      this.#choose(item);
    }
  }

  /** @param {Item} item */
  #choose(item) {
    this.set(item);
    this.#source.changed(item);
  }

  async #typed() {
    this.#activate(-1);
    this.#items = [];
    if (this.chosen) {
      this.chosen = null;
      this.#source.changed(null);
    }
    const isLatest = this.#takeTurn();
    await typingPause();
    if (isLatest()) {
      await this.#search();
    }
  }

  async #search() {
    const isLatest = this.#takeTurn();
    const found = await this.#source.search(this.chosen ? "" : this.input.value.trim()).then(
      ({ items, more }) => ({ items, note: more ? "Type more to narrow the list." : "" }),
      (error) => ({ items: [], note: String(error.message) }),
    );
    if (isLatest()) {
      this.#open(found.items, found.note || (found.items.length > 0 ? "" : "Nothing matches."));
    }
  }

  /**
   * @param {Item[]} items
   * @param {string} note
   */
  #open(items, note) {
    const { name, detail } = this.#source;
    const options = items.map((item) => {
      const aside = detail && h("small", {}, detail(item));
      const option = h("li", { role: "option", id: uniqueId() }, name(item), aside);
      option.addEventListener("click", () => this.#choose(item));
      return option;
    });
    this.#items = items;
    fill(this.#list, ...options);
    this.#list.hidden = items.length === 0;
    this.#popup.hidden = false;
    this.#note.textContent = note;
    this.input.setAttribute("aria-expanded", "true");
    this.#activate(items.length > 0 ? 0 : -1);
  }

  #close() {
    this.#takeTurn();
    this.#activate(-1);
    this.#popup.hidden = true;
    this.input.setAttribute("aria-expanded", "false");
  }

  /** @param {number} index */
  #activate(index) {
    this.#list.children[this.#active]?.removeAttribute("aria-selected");
    this.input.removeAttribute("aria-activedescendant");
    this.#active = index;
    const option = this.#list.children[index];
    if (option) {
      option.setAttribute("aria-selected", "true");
      option.scrollIntoView({ block: "nearest" });
      this.input.setAttribute("aria-activedescendant", option.id);
    }
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const isOpen = !this.#popup.hidden;
    const total = this.#items.length;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      if (!isOpen) {
        this.#search();
      } else if (total > 0) {
        this.#activate((this.#active + (event.key === "ArrowDown" ? 1 : total - 1)) % total);
      }
    } else if (event.key === "Enter" && !this.chosen && this.#active < 0) {
      this.#search();
    } else if (event.key === "Enter" && this.#active >= 0) {
      this.#choose(this.#items[this.#active]);
    } else if (event.key === "Escape" && isOpen) {
      this.#close();
    } else {
      return;
    }
    event.preventDefault();
  }
}
