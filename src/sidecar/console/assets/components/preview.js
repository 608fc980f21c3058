// A sign-in page as end users might see it, with and without a verified domain.

import { fill, h } from "../core/dom.js";
import { organization } from "../core/session.js";
import { picture } from "./image_field.js";
import { badge } from "./notice.js";
import { card } from "./page.js";

/** @import { Brand, Profile } from "../core/types.js" */

/**
 * @typedef {object} Appearance
 * @property {Omit<Profile, "public" | "has_logo">} profile
 * @property {string} domain
 * @property {Blob | null} logo
 * @property {Brand} [brand]
 */

/** @type {Record<string, string>} */
const RADII = { square: "0", rounded: "8px", pill: "999px" };

/** @param {string} name */
const initial = (name) => h("span", "initial", [...name][0]?.toUpperCase());

/**
 * @param {string} name
 * @param {Appearance} appearance
 */
function verifiedScreen(name, { profile, domain, logo, brand }) {
  const business = [profile.legal_name, profile.jurisdiction, profile.registration_number];
  const action = h("span", "mock-button", "Continue");
  const screen = h(
    "div",
    "screen",
    logo ? picture(logo, "") : initial(name),
    h("strong", {}, `Sign in to ${name}`),
    badge("success", domain),
    action,
    h("small", {}, business.filter(Boolean).join(" · ")),
  );
  // Each property's own parser drops a value that it does not accept.
  screen.style.fontFamily = brand?.font_family ?? "";
  action.style.borderRadius = RADII[brand?.corner_style ?? ""] ?? "";
  if (brand?.primary_color) {
    action.style.backgroundColor = brand.primary_color;
    action.style.color = brand.button_text_light ? "#fff" : "#000";
  }
  return screen;
}

/** @param {string} name */
const plainScreen = (name) =>
  h(
    "div",
    "screen",
    initial(name),
    h("strong", {}, `Sign in to ${name}`),
    badge("neutral", "Not verified"),
    h("span", "mock-button", "Continue"),
  );

/** @param {boolean} isPublic whether users see the verified form now */
export function preview(isPublic) {
  const name = organization()?.name ?? "";
  const verified = h("div");
  /** @type {(title: string, isCurrent: boolean, screen: HTMLElement) => HTMLElement} */
  const figure = (title, isCurrent, screen) =>
    h("figure", {}, h("figcaption", {}, title, isCurrent && badge("info", "Shown now")), screen);
  const element = card(
    { title: "What end users see", lead: "An example: your platform draws the real page." },
    figure("With a verified domain", isPublic, verified),
    figure("Without one", !isPublic, plainScreen(name)),
  );
  /** @param {Appearance} appearance */
  const show = (appearance) => fill(verified, verifiedScreen(name, appearance));
  return { element, show };
}
