// Takes a pattern in parts or whole, and shows what it will be while it is typed.

import { domainPicker } from "../components/domain_picker.js";
import { webPatterns } from "../components/domain_status.js";
import { choice, field, fieldRow, input } from "../components/field.js";
import { form } from "../components/form.js";
import { liveCheck } from "../components/live_check.js";
import { notice } from "../components/notice.js";
import { card, stack } from "../components/page.js";
import {
  patternControls,
  patternFields,
  previewOf,
  regexFields,
  spellingGuide,
} from "../components/pattern_fields.js";
import { isAppScheme } from "../components/pattern_text.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, OWN, PATTERNS, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { punycode } from "../core/format.js";
import { caller } from "../core/session.js";

/** @import { Domain, Pattern, PatternCheck } from "../core/types.js" */

const ENTRIES = { parts: ["In parts"], whole: ["As a whole URI"] };
const APP_SPELLING = {
  "com.example.app:/cb": "An app’s scheme: your domain in reverse. Enter it as a whole URI.",
};

const allControls = () => ({
  ...patternControls(),
  subdomain: input({ placeholder: "app", maxlength: 253 }),
  path: input({ placeholder: "/callback", maxlength: 2048 }),
  port: input({ placeholder: "443", maxlength: 5 }),
});

/** @typedef {ReturnType<typeof allControls>} Controls */

/**
 * @param {Controls} controls
 * @param {string} domain
 */
function joinParts(controls, domain) {
  const typed = controls.subdomain.value.trim().toLowerCase().replace(/\.$/, "");
  const isWholeHost = `.${punycode(typed)}`.endsWith(`.${domain}`);
  const host = isWholeHost ? typed : [typed, domain].filter(Boolean).join(".");
  const port = controls.port.value.trim();
  const path = controls.path.value.trim().replace(/^(?=[^/])/, "/");
  return `https://${host}${port && `:${port}`}${path}`;
}

/**
 * Shows the fields of one way to enter a pattern at a time.
 * @param {Controls} controls
 * @param {HTMLElement} picker
 */
function layout(controls, picker) {
  const hasApps = caller().features.app_schemes;
  const entry = choice("Enter it", ENTRIES, "parts");
  const whole = field("URI", controls.whole, "Paste one at a time, as you have it.");
  const subdomain = field("Subdomain", controls.subdomain, "Optional. May hold a *.");
  const path = field("Path", controls.path, "Optional. May end in *.");
  const port = field("Port", controls.port, "* is any port.");
  const summary = h("summary");
  const isWhole = () => entry.value() === "whole";
  const arrange = () => {
    [subdomain, picker, path, port].forEach((part) => (part.hidden = isWhole()));
    whole.hidden = !isWhole();
    controls.whole.required = isWhole();
    summary.textContent = isWhole() ? "Regexes" : "Port and regexes";
  };
  entry.element.classList.add("across");
  entry.element.addEventListener("input", arrange);
  whole.classList.add("wide");
  arrange();
  const element = stack(
    entry.element,
    fieldRow(whole, subdomain, picker, path, field("Matches", controls.match)),
    h("details", {}, summary, fieldRow(port, ...regexFields(controls))),
    spellingGuide(hasApps ? APP_SPELLING : {}),
  );
  return { element, entry: entry.element, isWhole };
}

/**
 * The domain is the one that the pattern falls under, which a subdomain claim can make another
 * than the chosen one.
 * @param {object} fields
 * @returns {Promise<PatternCheck & {domain: Domain | null}>}
 */
export async function examine(fields) {
  const check = await post(`${OWN}/pattern-checks`, fields);
  return { ...check, domain: check.domain_id && (await get(`${DOMAINS}/${check.domain_id}`)) };
}

/**
 * What adding the pattern does to its domain.
 * @param {Awaited<ReturnType<typeof examine>>} check
 */
export function consequence({ pattern, pattern_id: known, domain }) {
  if (known) {
    return notice("info", "You already have this pattern");
  }
  if (!pattern || !domain) {
    return null;
  }
  const name = domain.apex_domain;
  if (isAppScheme({ pattern })) {
    const text = "It is allowed for as long as you hold that domain, and narrows no https:// URL.";
    return notice("info", `This scheme belongs to ${name}`, text);
  }
  const text =
    `Any URL on or under ${name} is allowed now. ` +
    "Once it has a pattern, a URL that matches none is refused.";
  const isOpen = webPatterns(domain) === 0 && !domain.patterns_required;
  return isOpen && notice("warning", `The first pattern narrows all of ${name}`, text);
}

/**
 * @param {Domain | null} first
 * @param {(pattern: Pattern) => unknown} added
 */
export function patternForm(first, added) {
  const controls = allControls();
  const picker = domainPicker("Domain", () => check.now());
  picker.set(first);
  const { element, entry, isWhole } = layout(controls, picker.element);
  const typed = () =>
    isWhole()
      ? controls.whole.value.trim()
      : picker.chosen && joinParts(controls, picker.chosen.apex_domain);
  const fields = () => ({ ...patternFields(controls), pattern: typed() ?? "" });
  const waiting = h("p", "preview muted", "Choose a domain from the list to see the pattern.");
  const check = liveCheck(
    async () => (typed() ? examine(fields()) : null),
    (answer) =>
      answer ? previewOf(answer, fields().pattern, consequence(answer)) : !isWhole() && waiting,
  );
  [entry, ...Object.values(controls)].forEach((each) => each.addEventListener("input", check.soon));

  if (first) {
    check.soon();
  }

  async function submit() {
    if (!isWhole()) {
      await picker.acceptTyped();
      if (!picker.chosen) {
        picker.input.focus();
        picker.input.click();
        return;
      }
    }
    const answer = await check.now();
    if (answer && !answer.error && !answer.pattern_id) {
      const pattern = await post(PATTERNS, fields());
      toast("Pattern added");
      const entries = Object.values(controls).filter((control) => control !== controls.match);
      entries.forEach((control) => (control.value = ""));
      check.clear();
      await added(pattern);
    }
  }

  const body = form({ label: "Add pattern", submit }, element, check.element);
  return { element: card({ title: "Add a pattern" }, body), recheck: check.soon };
}
