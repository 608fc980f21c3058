// The frame around every page: navigation, the organization and the account.

import { h } from "../core/dom.js";
import { words } from "../core/format.js";
import { currentPlace, renamePlace, revisit } from "../core/place.js";
import {
  caller,
  chooseOrganization,
  isOperator,
  isOwner,
  organization,
  signOut,
} from "../core/session.js";
import { actions, button } from "./button.js";
import { openDialog } from "./dialog.js";
import { icon } from "./icon.js";
import { organizationPicker } from "./organization_picker.js";

/** @typedef {[name: string, label: string, symbol: import("./icon.js").IconName]} Entry */

/** @type {Record<string, Entry[]>} */
const GROUPS = {
  Redirects: [
    ["domains", "Domains", "globe"],
    ["redirect-uris", "Redirect URIs", "arrow"],
    ["refusals", "Refusals", "barred"],
    ["try", "Try a URL", "play"],
  ],
  Organization: [
    ["profile", "Public details", "card"],
    ["branding", "Branding", "drop"],
    ["members", "Members", "person"],
    ["enrollment", "Enrollment", "personPlus"],
    ["connections", "SSO connections", "lock"],
    ["audit", "Audit log", "list"],
  ],
  Operator: [
    ["organizations", "Organizations", "building"],
    ["keys", "API keys", "key"],
    ["rollout", "Roll-out", "chart"],
    ["grants", "Grants", "shield"],
    ["webhooks", "Webhooks", "send"],
    ["snapshot", "Snapshot", "layers"],
  ],
};

export const wordmark = () =>
  h("div", "wordmark", h("img", { src: "icon.svg", alt: "" }), "Redirect Guard");

/** @param {string} section */
function navigation(section) {
  const groups = Object.entries(GROUPS).filter(([title]) => title !== "Operator" || isOperator());
  const lists = groups.map(([title, entries]) => {
    const offered = entries.filter(([name]) => name !== "members" || isOwner());
    const items = offered.map(([name, label, symbol]) => {
      const attributes = { href: `#/${name}`, "aria-current": name === section && "page" };
      const anchor = h("a", attributes, icon(symbol), label);
      anchor.addEventListener("click", () => revisit(anchor.hash));
      return h("li", {}, anchor);
    });
    return h("div", {}, h("p", {}, title), h("ul", { "aria-label": title }, ...items));
  });
  return h("nav", { "aria-label": "Pages" }, ...lists);
}

/** @param {string} section */
function askForOrganization(section) {
  const picker = organizationPicker("Organization", (chosen) => {
    if (chosen) {
      // An ID in the address belongs to the organization that is being left.
      renamePlace(currentPlace().name && section !== "organizations" ? `#/${section}` : "#/");
      chooseOrganization(chosen);
    }
  });
  openDialog("Switch organization", (close) => [picker.element, actions(button("Cancel", close))]);
  picker.input.click();
}

/** @param {string} section */
function organizationBox(section) {
  const name = h("strong", {}, organization()?.name ?? "None chosen");
  const label = h("small", {}, isOperator() ? "Switch organization" : "Organization");
  if (!isOperator()) {
    return h("div", "organization", h("span", {}, label, name));
  }
  const box = h("button", "organization", h("span", {}, label, name), icon("switch"));
  box.addEventListener("click", () => askForOrganization(section));
  return box;
}

function account() {
  const { email, role } = caller();
  const who = isOperator()
    ? h("span", {}, h("strong", {}, "Operator"))
    : h("span", {}, h("strong", { title: email }, email), h("small", {}, words(role ?? "")));
  return h("div", "account", who, button("Sign out", signOut, { kind: "small" }));
}

/**
 * @param {string} section the navigation entry to mark
 * @param {HTMLElement} content
 */
export function shell(section, content) {
  const panel = h("div", "panel", organizationBox(section), navigation(section), account());
  const toggle = () => menu.setAttribute("aria-expanded", String(panel.classList.toggle("open")));
  const menu = button("Menu", toggle, { kind: "menu", symbol: "menu" });
  menu.setAttribute("aria-expanded", "false");
  const skip = button("Skip to content", () => content.querySelector("h1")?.focus(), {
    kind: "skip",
  });
  const side = h("header", "side", skip, h("div", "masthead", wordmark(), menu), panel);
  return h("div", "shell", side, h("main", {}, content));
}
