// A place for something that has to be fetched: loading, then the content or the failure.

import { fill, h } from "../core/dom.js";
import { turns } from "../core/latest.js";
import { failure } from "./notice.js";

function skeleton() {
  const bars = [1, 2, 3].map(() => h("span"));
  return h("div", { class: "skeleton", role: "status" }, h("p", "unseen", "Loading…"), ...bars);
}

/**
 * A reload keeps the old content in view until the new has come.
 * @template Data
 * @param {() => Promise<Data>} load
 * @param {(data: Data) => import("../core/dom.js").Child} draw
 */
export function loader(load, draw) {
  const element = h("div", "loader", skeleton());
  const takeTurn = turns();

  async function reload() {
    const isLatest = takeTurn();
    element.setAttribute("aria-busy", "true");
    try {
      const data = await load();
      if (isLatest() && element.isConnected) {
        fill(element, draw(data));
      }
    } catch (error) {
      if (isLatest()) {
        fill(element, failure(error, reload));
      }
    }
    if (isLatest()) {
      element.removeAttribute("aria-busy");
    }
  }

  reload();
  return { element, reload };
}
