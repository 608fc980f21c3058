// For a platform's own pages: an organization's name opens a dialog that says what it has proved.
//
//   <script type="module" src="https://guard.example.com/v1/public/organization.js"></script>
//   <redirect-guard-organization organization="org_acme">Acme</redirect-guard-organization>
//
// It imports nothing, so that a proxy need publish only /v1/public/.

const TAG = "redirect-guard-organization";
const TIMEOUT_MS = 10_000;
const FIRST_DOMAINS = 5;
const MORE_DOMAINS = 100;
const MAX_CHARACTERS = 120;
const OWN_WORDS = /** @type {const} */ ([
  ["name", "Name"],
  ["legal_name", "Legal name"],
  ["jurisdiction", "Jurisdiction"],
  ["registration_number", "Registration number"],
]);

/**
 * @typedef {Record<(typeof OWN_WORDS)[number][0], string | null>} OwnWords
 * @typedef {OwnWords & {verified_domains: string[], next_cursor: string | null}} Profile
 */

/**
 * A constructed sheet needs nothing from a page's `style-src`.
 * @param {string} rules
 */
function sheetOf(rules) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(rules);
  return sheet;
}

const NAME_STYLE = sheetOf(`
  button { all: unset; unicode-bidi: isolate; overflow-wrap: anywhere; cursor: pointer;
    text-decoration: underline dotted; text-underline-offset: 0.2em; }
  button:focus-visible { outline: 2px solid; outline-offset: 2px; }
`);

// An important rule here beats any of the page's. Sizes are in px, since the page sets the rem.
const DIALOG_STYLE = sheetOf(`
  :host { all: initial !important; direction: ltr !important; }
  :host::before, :host::after { content: none !important; }
  * { box-sizing: border-box; }
  dialog { width: 440px; max-width: calc(100% - 24px); padding: 20px; border: 1px solid #c3c9d4;
    border-radius: 12px; background: #fff; color: #171b26; color-scheme: light;
    font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
  dialog::backdrop { background: rgb(0 0 0 / 50%); }
  h2, h3, p, ul, dl, dd { margin: 0; padding: 0; }
  h2 { font-size: 18px; outline: none; }
  h3 { font-size: 15px; }
  section { display: grid; gap: 6px; margin-top: 14px; }
  p, dt { color: #485163; font-size: 13px; }
  .verified, .unverified { padding: 12px 14px; border: 1px solid; border-radius: 10px; }
  .verified { background: #e6f6ec; color: #12663a; }
  .unverified { background: #fdf4dd; color: #82500a; }
  ul { display: grid; gap: 6px; list-style: none; }
  li { color: #171b26; font: 600 17px/1.3 ui-monospace, monospace; word-break: break-all; }
  dd { margin-bottom: 6px; overflow: hidden; }
  button { justify-self: start; min-height: 36px; padding: 0 14px; border: 1px solid #8b93a3;
    border-radius: 8px; background: #fff; color: #171b26; font: inherit; cursor: pointer; }
  :is(button, li):focus-visible { outline: 2px solid #4f46e5; outline-offset: 2px; }
  dialog > button { display: block; margin: 14px 0 0 auto; }
`);

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * One short line, without what could reorder text, draw over it, or pass for a seal of approval.
 * @param {string} text
 */
function plain(text) {
  const characters = [
    ...text
      // Persian and Indic scripts need the two joiners.
      .replace(/(?!\u200c|\u200d)[\p{Cf}\p{Variation_Selector}]/gu, "")
      .replace(/(?![©®™°№])[\p{So}\p{Co}\p{Cc}\p{Me}\p{Emoji_Presentation}√]/gu, " ")
      .replace(/(\p{M}{4})\p{M}+/gu, "$1")
      .replace(/[\s\u115f\u1160\u3164\uffa0]+/gu, " ")
      .trim(),
  ];
  const kept = characters.slice(0, MAX_CHARACTERS).join("");
  return characters.length > MAX_CHARACTERS ? `${kept}…` : kept;
}

/**
 * @param {string} id
 * @param {string | null} cursor
 * @returns {Promise<Profile | null>} null if no organization has the ID
 */
async function readProfile(id, cursor) {
  const url = new URL(`orgs/${encodeURIComponent(id)}`, import.meta.url);
  url.searchParams.set("limit", String(cursor ? MORE_DOMAINS : FIRST_DOMAINS));
  url.searchParams.set("cursor", cursor ?? "");
  const response = await fetch(url, {
    credentials: "omit",
    referrerPolicy: "no-referrer",
    cache: "no-store",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const { data, error } = await response.json();
  if (error?.code === "ORGANIZATION_NOT_FOUND") {
    return null;
  }
  // Punycode only: in Unicode, one name can look like another.
  const isPunycode = (/** @type {string} */ name) => /^[a-z0-9._-]+$/.test(name);
  if (!response.ok || !data.verified_domains.every(isPunycode)) {
    throw new Error(`${url.pathname} did not answer with a profile`);
  }
  return data;
}

/**
 * @param {string} title
 * @param {string} text
 * @param {...Node} more
 */
const unverified = (title, text, ...more) =>
  make("section", { className: "unverified" }, make("h3", {}, title), make("p", {}, text), ...more);

/**
 * A domain is never cut short, since its end says whose it is.
 * @param {string[]} names
 * @param {...Node} more
 */
function verified(names, ...more) {
  const items = names.map((name) => make("li", { translate: false, tabIndex: -1 }, name));
  const [title, these] =
    names.length > 1 ? ["Verified domains", "these domains"] : ["Verified domain", "this domain"];
  const notes = [
    `This platform has confirmed that the organization controls ${these}.`,
    "Check the spelling against the one that you expect.",
    names.some((name) => /(^|\.)xn--/.test(name))
      ? "“xn--” marks an international name, shown encoded so that it cannot pass for another."
      : "",
  ];
  const parts = [make("h3", {}, title), make("ul", {}, ...items), ...more];
  return make("section", { className: "verified" }, ...parts, make("p", {}, notes.join(" ")));
}

/** @param {OwnWords} profile */
function ownWords(profile) {
  const entries = OWN_WORDS.flatMap(([field, label]) => {
    const text = plain(profile[field] ?? "");
    const quoted = make("dd", {}, "“", make("bdi", { translate: false }, text), "”");
    return text ? [make("dt", {}, label), quoted] : [];
  });
  const title = make("h3", {}, "In its own words (not verified)");
  const note = make("p", {}, "The organization chose these words. No one has checked them.");
  return entries.length > 0 ? [make("section", {}, title, note, make("dl", {}, ...entries))] : [];
}

/**
 * Fills the dialog. Whatever goes wrong, nothing is left in it as verified.
 * @param {HTMLElement} body
 * @param {string} id
 * @param {string[]} [known] the domains before `cursor`
 * @param {string | null} [cursor]
 */
async function show(body, id, known = [], cursor = null) {
  /** @type {(label: string, names?: string[], next?: string | null) => HTMLElement} */
  const again = (label, names = [], next = null) => {
    const onclick = async () => {
      body.closest("dialog")?.querySelector("h2")?.focus();
      await show(body, id, names, next);
      if (next) {
        body.querySelectorAll("li")[names.length]?.focus();
      }
    };
    return make("button", { onclick }, label);
  };
  body.replaceChildren(make("section", {}, "Checking…"));
  try {
    const profile = await readProfile(id, cursor);
    if (!profile) {
      const text = "This platform has no record of it. Nothing about it is verified.";
      body.replaceChildren(unverified("Unknown organization", text));
      return;
    }
    const names = [...known, ...profile.verified_domains];
    const more = profile.next_cursor ? [again("Show more", names, profile.next_cursor)] : [];
    const none = "This organization has not proved that it controls any domain.";
    body.replaceChildren(
      names.length > 0 ? verified(names, ...more) : unverified("No verified domain", none),
      ...ownWords(profile),
    );
  } catch {
    const text = "The details could not be loaded. Treat this organization as not verified.";
    body.replaceChildren(unverified("Could not check", text, again("Try again")));
  }
}

/**
 * The dialog stands apart from the name, out of reach of any form, link or style around that.
 * @param {string} id
 * @param {HTMLElement} opener
 */
function openDialog(id, opener) {
  const title = make("h2", { id: "title", tabIndex: -1 }, "About this organization");
  const body = make("div", {});
  body.setAttribute("aria-live", "polite");
  const close = make("button", { onclick: () => dialog.close() }, "Close");
  const dialog = make("dialog", { lang: "en" }, title, body, close);
  dialog.setAttribute("aria-labelledby", title.id);
  const host = document.createElement("redirect-guard-dialog");
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [DIALOG_STYLE];
  root.append(dialog);
  dialog.addEventListener("close", () => {
    host.remove();
    opener.focus();
  });
  document.body.append(host);
  dialog.showModal();
  title.focus();
  show(body, id);
}

class OrganizationName extends HTMLElement {
  constructor() {
    super();
    const button = make("button", { type: "button" }, make("slot", {}, "About this organization"));
    button.setAttribute("aria-haspopup", "dialog");
    button.addEventListener("click", (event) => {
      // The name may stand in a label or a link.
      event.preventDefault();
      openDialog(this.getAttribute("organization") ?? "", button);
    });
    const root = this.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [NAME_STYLE];
    root.append(button);
  }
}

if (!customElements.get(TAG)) {
  customElements.define(TAG, OrganizationName);
}
