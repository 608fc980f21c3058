// The frame of the roll-out's three pages, which share one entry in the navigation.

import { h } from "../core/dom.js";
import { currentPlace } from "../core/place.js";
import { page } from "./page.js";

const TABS = { rollout: "Readiness", "all-refusals": "All refusals", edges: "Edges" };

/**
 * @param {import("./page.js").Heading} heading
 * @param {...import("../core/dom.js").Child} body
 */
export function rolloutFrame(heading, ...body) {
  const links = Object.entries(TABS).map(([name, label]) =>
    h("a", { href: `#/${name}`, "aria-current": name === currentPlace().name && "page" }, label),
  );
  const tabs = h("div", { class: "tabs", role: "navigation", "aria-label": "Roll-out" }, ...links);
  return page(heading, tabs, ...body);
}
