// One page of an API list, mostly as a table, so that its size does not grow with the list's.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { actions, button } from "./button.js";
import { loader } from "./loader.js";

/** @import { Child } from "../core/dom.js" */

const PAGE_ROWS = 50;
const ACTIONS = "Actions";

/**
 * @template Row
 * @typedef {object} Source
 * @property {string} label
 * @property {string} path
 * @property {() => Record<string, string>} [query]
 * @property {(data: any) => Row[]} rows finds the rows in an answer
 * @property {() => Child} empty
 * @property {number} [size] rows on a page
 */

/**
 * @template Row
 * @typedef {object} Layout
 * @property {string} label
 * @property {Record<string, (row: Row) => Child>} columns by title
 * @property {((row: Row, reload: () => Promise<void>) => Child[]) | false} [controls]
 */

/**
 * @template Row
 * @param {Layout<Row>} layout
 * @param {Row[]} rows
 * @param {() => Promise<void>} [reload]
 */
export function table({ label, columns, controls }, rows, reload = async () => {}) {
  const titles = Object.keys(columns).map((title) => h("th", { scope: "col" }, title));
  const last = controls && h("th", { scope: "col" }, h("span", "unseen", ACTIONS));
  const lines = rows.map((row) => {
    const cells = Object.entries(columns).map(([title, cell]) =>
      h("td", { "data-label": title }, h("div", {}, cell(row))),
    );
    return h(
      "tr",
      {},
      ...cells,
      controls && h("td", "controls", actions(...controls(row, reload))),
    );
  });
  const head = h("thead", {}, h("tr", {}, ...titles, last));
  return h("table", { "aria-label": label }, head, h("tbody", {}, ...lines));
}

/**
 * @template Row
 * @param {Source<Row>} listing
 * @param {(rows: Row[], reload: () => Promise<void>) => Child} draw
 */
export function pagedList(listing, draw) {
  /** @type {string[]} the cursors that lead to the page in view */
  let trail = [];

  /** @returns {Promise<{rows: Row[], next: string | null}>} */
  async function load() {
    const asked = trail;
    const query = { ...listing.query?.(), limit: listing.size ?? PAGE_ROWS, cursor: asked.at(-1) };
    const data = await get(listing.path, query);
    const rows = listing.rows(data);
    if (rows.length === 0 && asked.length > 0 && asked === trail) {
      trail = asked.slice(0, -1);
      return load();
    }
    return { rows, next: data.next_cursor };
  }

  /**
   * @param {string} label
   * @param {string[] | null} target
   */
  function turner(label, target) {
    const turn = async () => {
      trail = target ?? [];
      await view.reload();
      view.element.scrollIntoView({ block: "nearest" });
    };
    const control = button(label, turn, { kind: "small", about: `page of ${listing.label}` });
    control.disabled = target === null;
    return control;
  }

  /** @param {string | null} next */
  function pager(next) {
    const previous = turner("Previous", trail.length > 0 ? trail.slice(0, -1) : null);
    const turners = actions(previous, turner("Next", next ? [...trail, next] : null));
    return h("div", "pager", h("span", "muted", `Page ${trail.length + 1}`), turners);
  }

  /** @type {ReturnType<typeof loader>} */
  const view = loader(load, ({ rows, next }) =>
    rows.length === 0
      ? listing.empty()
      : h(
          "div",
          "table",
          draw(rows, view.reload),
          (next !== null || trail.length > 0) && pager(next),
        ),
  );

  /** Goes back to the first page, as a new search must. */
  function restart() {
    trail = [];
    return view.reload();
  }

  return { ...view, restart };
}

/**
 * @template Row
 * @param {Source<Row> & Layout<Row>} listing
 */
export const pagedTable = (listing) =>
  pagedList(listing, (rows, reload) => table(listing, rows, reload));
