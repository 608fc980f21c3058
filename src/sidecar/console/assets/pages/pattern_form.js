// Builds a pattern from its parts, and shows what it will be while it is typed.

import { field, fieldRow, input, select } from "../components/field.js";
import { form } from "../components/form.js";
import { liveCheck } from "../components/live_check.js";
import { notice } from "../components/notice.js";
import { card, code, stack } from "../components/page.js";
import { MATCHES } from "../components/pattern_text.js";
import { domainPicker } from "../components/domain_picker.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, OWN, PATTERNS, post } from "../core/api.js";
import { h } from "../core/dom.js";

/** @import { Domain, Pattern, PatternCheck } from "../core/types.js" */

function patternControls() {
  return {
    subdomain: input({ placeholder: "app", maxlength: 253 }),
    path: input({ placeholder: "/callback", maxlength: 2048 }),
    match: select(MATCHES),
    port: input({ placeholder: "443", inputmode: "numeric", maxlength: 5 }),
    subdomainRegex: input({ placeholder: String.raw`pr-\d+`, name: "subdomain_regex" }),
    pathRegex: input({ placeholder: String.raw`/users/\d+`, name: "path_regex" }),
  };
}

/** @typedef {ReturnType<typeof patternControls>} Controls */

/**
 * @param {Controls} controls
 * @param {string} domain
 */
function fieldsOf(controls, domain) {
  const typed = controls.subdomain.value.trim().toLowerCase().replace(/\.$/, "");
  const isWholeHost = `.${typed}`.endsWith(`.${domain}`);
  const host = isWholeHost ? typed : [typed, domain].filter(Boolean).join(".");
  const port = controls.port.value.trim();
  const path = controls.path.value.trim().replace(/^(?=[^/])/, "/");
  return {
    pattern: `https://${host}${port && `:${port}`}${path}`,
    match: controls.match.value,
    subdomain_regex: controls.subdomainRegex.value || null,
    path_regex: controls.pathRegex.value || null,
  };
}

/**
 * @param {Controls} controls
 * @param {HTMLElement} picker
 */
function layout({ subdomain, path, match, port, subdomainRegex, pathRegex }, picker) {
  const advanced = fieldRow(
    field("Port", port),
    field("Subdomain regex", subdomainRegex, "Narrows a * subdomain."),
    field("Path regex", pathRegex, "Must match the whole path."),
  );
  return stack(
    fieldRow(
      field("Subdomain", subdomain, "Optional. * is any one label."),
      picker,
      field("Path", path, "Optional."),
      field("Matches", match),
    ),
    h("details", {}, h("summary", {}, "Port and regexes"), advanced),
  );
}

/**
 * The domain is the one that the pattern falls under, which a subdomain claim can make another
 * than the chosen one.
 * @param {object} fields
 * @returns {Promise<PatternCheck & {domain: Domain | null}>}
 */
async function examine(fields) {
  const check = await post(`${OWN}/pattern-checks`, fields);
  return { ...check, domain: check.domain_id && (await get(`${DOMAINS}/${check.domain_id}`)) };
}

/** @param {Domain} domain */
function firstPatternWarning({
  apex_domain: name,
  total_patterns: total,
  patterns_required: isClosed,
}) {
  const text =
    `Any URL on or under ${name} is allowed now. ` +
    "Once it has a pattern, a URL that matches none is refused.";
  return (
    total === 0 && !isClosed && notice("warning", `The first pattern narrows all of ${name}`, text)
  );
}

/**
 * @param {Awaited<ReturnType<typeof examine>> | null} check null while no domain is chosen
 * @param {string} typed
 */
function previewOf(check, typed) {
  if (!check) {
    return h("p", "preview muted", "Choose a domain from the list to see the pattern.");
  }
  const line = h("p", "preview", h("small", {}, "Preview"), code(check.pattern ?? typed));
  if (check.error) {
    return stack(line, notice("danger", check.error.message, check.error.hint));
  }
  if (check.pattern_id) {
    return stack(line, notice("info", "You already have this pattern"));
  }
  return stack(line, check.domain && firstPatternWarning(check.domain));
}

/**
 * @param {Domain | null} first
 * @param {(pattern: Pattern) => unknown} added
 */
export function patternForm(first, added) {
  const controls = patternControls();
  const picker = domainPicker("Domain", () => check.now());
  picker.set(first);
  const fields = () => fieldsOf(controls, picker.chosen?.apex_domain ?? "");
  const ask = async () => picker.chosen && examine(fields());
  const check = liveCheck(ask, (answer) => previewOf(answer, fields().pattern));
  Object.values(controls).forEach((control) => control.addEventListener("input", check.soon));

  if (first) {
    check.soon();
  }

  async function submit() {
    await picker.acceptTyped();
    if (!picker.chosen) {
      picker.input.focus();
      picker.input.click();
      return;
    }
    const answer = await check.now();
    if (answer && !answer.error && !answer.pattern_id) {
      const pattern = await post(PATTERNS, fields());
      toast("Pattern added");
      const { subdomain, path, port, subdomainRegex, pathRegex } = controls;
      [subdomain, path, port, subdomainRegex, pathRegex].forEach((control) => (control.value = ""));
      check.clear();
      await added(pattern);
    }
  }

  const body = form(
    { label: "Add pattern", submit },
    layout(controls, picker.element),
    check.element,
  );
  return { element: card({ title: "Add a pattern" }, body), recheck: check.soon };
}
