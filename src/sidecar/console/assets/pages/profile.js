// The business details that end users are shown.

import { field, input } from "../components/field.js";
import { form } from "../components/form.js";
import { imageField } from "../components/image_field.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, page, stack } from "../components/page.js";
import { findProvedDomains } from "../components/domain_picker.js";
import { preview } from "../components/preview.js";
import { toast } from "../components/toast.js";
import { get, PROFILE, put } from "../core/api.js";
import { h } from "../core/dom.js";
import { isOwner } from "../core/session.js";

/** @import { Domain, Profile } from "../core/types.js" */

/** @param {[Profile, {items: Domain[]}]} loaded */
function draw([profile, proved]) {
  /** @param {"legal_name" | "jurisdiction" | "registration_number"} name */
  const entry = (name) => input({ name, value: profile[name], maxlength: 1024 });
  const legalName = entry("legal_name");
  const jurisdiction = entry("jurisdiction");
  const registration = entry("registration_number");
  const fields = () => ({
    legal_name: legalName.value,
    jurisdiction: jurisdiction.value,
    registration_number: registration.value,
  });
  /** @type {Blob | null} */
  let logo = null;
  const example = preview(profile.public);
  const domain = proved.items[0]?.apex_domain ?? "example.com";
  const refresh = () => example.show({ profile: fields(), domain, logo });
  refresh();

  const submit = () => put(PROFILE, fields()).then(() => toast("Details saved"));
  const details = form(
    { label: "Save details", submit, readOnly: !isOwner() },
    field("Legal name", legalName),
    field("Jurisdiction", jurisdiction, "Where the business is registered."),
    field("Registration number", registration),
  );
  details.addEventListener("input", refresh);
  const image = imageField("Logo", `${PROFILE}/logo`, profile.has_logo, (blob) => {
    logo = blob;
    refresh();
  });
  const hidden = notice("info", "Not public yet", "These appear once a domain is verified by DNS.");
  const left = stack(card({ title: "Business" }, details), card(null, image));
  return stack(!profile.public && hidden, h("div", "columns", left, example.element));
}

export function profilePage() {
  const load = () => Promise.all([get(PROFILE), findProvedDomains("")]);
  const lead =
    "Who you are, for the people who sign in. Public only while you have a verified domain.";
  return page({ title: "Public details", lead }, loader(load, draw).element);
}
