// How the sign-in pages of each domain look.

import { link } from "../components/button.js";
import { checkbox, field, fieldRow, input, option, select } from "../components/field.js";
import { form } from "../components/form.js";
import { imageField } from "../components/image_field.js";
import { loader } from "../components/loader.js";
import { card, emptyState, page, stack } from "../components/page.js";
import { domainPicker, findProvedDomains } from "../components/domain_picker.js";
import { preview } from "../components/preview.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, PROFILE, put } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { renamePlace } from "../core/place.js";
import { isOwner } from "../core/session.js";

/** @import { Brand, Domain, Profile } from "../core/types.js" */

const PLATFORM_HELP = "Your platform decides what this opens.";
const CORNERS = { "": "Default", rounded: "Rounded", square: "Square", pill: "Pill" };

/** @param {string | null} value */
function colorField(value) {
  const text = input({
    name: "primary_color",
    value,
    placeholder: "#1a73e8",
    pattern: "#([0-9a-fA-F]{3}){1,2}",
    title: "#rgb or #rrggbb",
  });
  const swatch = h("input", { type: "color", "aria-label": "Pick a color" });
  const follow = () => {
    const long = text.value.replace(/^#(.)(.)(.)$/, "#$1$1$2$2$3$3");
    swatch.value = /^#[\da-f]{6}$/i.test(long) ? long : "#000000";
  };
  follow();
  text.addEventListener("input", follow);
  swatch.addEventListener("input", () => (text.value = swatch.value));
  return { text, element: h("div", "color-field", field("Primary color", text), swatch) };
}

/** @param {Brand} brand */
function settings(brand) {
  const color = colorField(brand.primary_color);
  const font = input({
    name: "font_family",
    value: brand.font_family,
    placeholder: "Inter, sans-serif",
  });
  const corners = select(CORNERS, brand.corner_style);
  const locale = input({ name: "locale", value: brand.locale, placeholder: "en-US" });
  const lightText = checkbox(brand.button_text_light);
  const homepage = checkbox(brand.allow_public_homepage);
  const api = checkbox(brand.allow_public_api);
  const element = stack(
    fieldRow(color.element, field("Corners", corners)),
    fieldRow(field("Font", font), field("Language", locale)),
    option(lightText, "Light text on buttons"),
    option(homepage, "Allow a public homepage", PLATFORM_HELP),
    option(api, "Allow the public API", PLATFORM_HELP),
  );
  const read = () => ({
    primary_color: color.text.value || null,
    font_family: font.value.trim() || null,
    corner_style: corners.value || null,
    locale: locale.value.trim() || null,
    button_text_light: lightText.checked,
    allow_public_homepage: homepage.checked,
    allow_public_api: api.checked,
  });
  return { element, read };
}

/**
 * @param {Domain} domain
 * @param {[Profile, Brand & {public: boolean, has_logo: boolean, has_icon: boolean}]} loaded
 */
function editor(domain, [profile, brand]) {
  const path = `${DOMAINS}/${domain.id}`;
  const { element, read } = settings(brand);
  const example = preview(brand.public);
  /** @type {Blob | null} */
  let logo = null;
  const refresh = () => example.show({ profile, domain: domain.apex_domain, logo, brand: read() });
  refresh();
  element.addEventListener("input", refresh);
  const submit = () => put(`${path}/brand`, read()).then(() => toast("Branding saved"));
  const look = form({ label: "Save branding", submit, readOnly: !isOwner() }, element);
  const images = card(
    null,
    imageField("Logo", `${path}/logo`, brand.has_logo, (blob) => {
      logo = blob;
      refresh();
    }),
    imageField("Icon", `${path}/icon`, brand.has_icon, () => {}),
  );
  const left = stack(card({ title: `Look of ${domain.apex_domain}` }, look), images);
  return h("div", "columns", left, example.element);
}

/** @param {Domain | undefined} first */
function draw(first) {
  if (!first) {
    const text = "Each domain that is verified by DNS has a look of its own.";
    return card(null, emptyState("Verify a domain first", text, link("See domains", "#/domains")));
  }
  const holder = h("div");
  /** @param {Domain} domain */
  const open = (domain) => {
    const load = () => Promise.all([get(PROFILE), get(`${DOMAINS}/${domain.id}/brand`)]);
    fill(holder, loader(load, (loaded) => editor(domain, loaded)).element);
  };
  const picker = domainPicker("Domain", (domain) => {
    if (domain) {
      renamePlace(`#/branding/${domain.id}`);
      open(domain);
    }
  });
  picker.set(first);
  open(first);
  return stack(h("div", "toolbar", picker.element), holder);
}

/** @param {string} domainId empty for the first domain */
export function brandingPage(domainId) {
  const load = async () =>
    domainId ? get(`${DOMAINS}/${domainId}`) : (await findProvedDomains("")).items[0];
  const lead = "The look of a domain’s sign-in pages. Public only while that domain is verified.";
  return page({ title: "Branding", lead }, loader(load, draw).element);
}
