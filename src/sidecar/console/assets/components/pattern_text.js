// A pattern, with all that narrows it.

import { h } from "../core/dom.js";
import { code } from "./page.js";

/** @param {import("../core/types.js").Pattern} pattern */
export function patternText({ pattern, subdomain_regex: subdomain, path_regex: path }) {
  return h(
    "div",
    "lines",
    code(pattern),
    subdomain && h("small", {}, "Subdomain matches ", code(subdomain)),
    path && h("small", {}, "Path matches ", code(path)),
  );
}

export const MATCHES = { prefix: "Path and below", exact: "Exact path" };

/** @param {import("../core/types.js").Pattern} pattern */
export const matchText = ({ match }) => MATCHES[match];
