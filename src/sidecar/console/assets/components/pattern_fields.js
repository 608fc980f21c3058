// What the forms for patterns and for grants share: controls, a guide and the preview.

import { h } from "../core/dom.js";
import { field, input, select } from "./field.js";
import { notice } from "./notice.js";
import { code, stack } from "./page.js";
import { MATCHES, matchText, meanings } from "./pattern_text.js";

/** @import { Child } from "../core/dom.js" */
/** @import { Preview } from "../core/types.js" */

const SPELLINGS = {
  "https://example.com/auth/*": "Everything under /auth/. ** is the same.",
  "https://example.com/v2*": "Any ending, such as /v2-beta.",
  "https://pr-*-web.example.com": "One or more characters with no dot, in the first label only.",
  "https://example.com:*/cb": "Any port.",
  "https://example.com/cb?a=1": "A query needs Literal, which admits just that text.",
};

/** @param {Record<string, string>} more meanings by example, which only this form takes */
export function spellingGuide(more) {
  const rows = Object.entries({ ...SPELLINGS, ...more }).map(([example, meaning]) =>
    h("div", {}, h("dt", {}, code(example)), h("dd", {}, meaning)),
  );
  const summary = h("summary", {}, "Ways to write a pattern");
  return h("details", {}, summary, h("dl", "facts guide", ...rows));
}

export function patternControls() {
  return {
    // With no maxlength: a browser would cut a pasted URI short, to a pattern that admits more.
    whole: input({ name: "pattern", inputmode: "url", placeholder: "https://app.example.com/cb" }),
    match: select(MATCHES),
    subdomainRegex: input({ placeholder: String.raw`pr-\d+`, name: "subdomain_regex" }),
    pathRegex: input({ placeholder: String.raw`/users/\d+`, name: "path_regex" }),
  };
}

/** @typedef {ReturnType<typeof patternControls>} PatternControls */

/** @param {PatternControls} controls */
export const regexFields = ({ subdomainRegex, pathRegex }) => [
  field("Subdomain regex", subdomainRegex, "Narrows a * subdomain."),
  field("Path regex", pathRegex, "Must match the whole path."),
];

/** @param {PatternControls} controls */
export const patternFields = ({ whole, match, subdomainRegex, pathRegex }) => ({
  pattern: whole.value.trim(),
  match: match.value,
  subdomain_regex: subdomainRegex.value || null,
  path_regex: pathRegex.value || null,
});

/**
 * @param {Preview} preview
 * @param {string} typed
 * @param {Child} remark for a pattern that is not refused
 */
export function previewOf({ pattern, match, warnings, error }, typed, remark) {
  const fields = pattern && match && { pattern, match };
  return stack(
    h(
      "p",
      "preview",
      h("small", {}, "Preview"),
      code(pattern ?? typed),
      fields && h("small", {}, [matchText(fields), ...meanings(fields)].join(" · ")),
    ),
    error ? notice("danger", error.message, error.hint) : remark,
    warnings.length > 0 && notice("warning", "Take care", ...warnings),
  );
}
