// A pattern or a grant in words: what it admits, all that narrows it, and the API's warnings.

import { h } from "../core/dom.js";
import { icon } from "./icon.js";
import { code } from "./page.js";

/** @import { PatternFields } from "../core/types.js" */

export const MATCHES = {
  prefix: "Path and below",
  exact: "Exact path",
  literal: "Literal, with its query",
};

/** @param {{pattern: string}} fields in the API's spelling */
export const isAppScheme = ({ pattern }) => !/^https?:/i.test(pattern);

/** @param {string} label the first of a host */
function wildcardMeaning(label) {
  return label === "*" ? "* is any one label" : "* is one or more characters, with no dot";
}

/**
 * What the spelling stands for, where that is more than the text itself.
 * @param {PatternFields} fields in the API's spelling
 */
export function meanings(fields) {
  const address = fields.match === "literal" ? "" : fields.pattern;
  const authority = /^[^/]*\/\/([^/]*)/.exec(address)?.[1] ?? "";
  const [label] = authority.split(/[.:]/);
  return [
    isAppScheme(fields) && "Opens an app",
    label.includes("*") && wildcardMeaning(label),
    authority.endsWith(":*") && "Any port",
  ].filter((each) => each !== false);
}

/** @param {PatternFields} fields in the API's spelling */
export const matchText = ({ pattern, match }) =>
  match === "prefix" && pattern.endsWith("*") && !/^[^/]*\/\/[^/]*$/.test(pattern)
    ? "Any ending"
    : MATCHES[match];

/** @param {string} text */
const warningLine = (text) => h("p", "caution warning", icon("warning"), h("span", {}, text));

/** @param {PatternFields & {warnings: string[]}} fields */
export function patternText(fields) {
  const { pattern, subdomain_regex: subdomain, path_regex: path, warnings } = fields;
  const meaning = meanings(fields).join(" · ");
  return h(
    "div",
    "lines",
    code(pattern),
    meaning && h("small", {}, meaning),
    subdomain && h("small", {}, "Subdomain matches ", code(subdomain)),
    path && h("small", {}, "Path matches ", code(path)),
    ...warnings.map(warningLine),
  );
}
