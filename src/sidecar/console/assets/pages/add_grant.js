// The dialog in which the operator vouches for a pattern.

import { formDialog } from "../components/dialog.js";
import { choice, field, fieldRow, input } from "../components/field.js";
import { liveCheck } from "../components/live_check.js";
import { notice } from "../components/notice.js";
import { organizationPicker } from "../components/organization_picker.js";
import {
  patternControls,
  patternFields,
  previewOf,
  regexFields,
  spellingGuide,
} from "../components/pattern_fields.js";
import { GRANTS, post } from "../core/api.js";
import { h } from "../core/dom.js";

/** @import { Grant, GrantCheck, Organization } from "../core/types.js" */

const AUDIENCES = {
  one: ["One organization"],
  everyone: ["Everyone", "Every organization, and those added later."],
};

const SPELLINGS = {
  "http://wiki.corp.example:8080/*": "Any host or IP address, over http too.",
  "acme://done": "An app’s scheme.",
};

/**
 * Who gets the grant.
 * @param {Organization | null} first
 * @param {() => unknown} changed
 */
function audienceOf(first, changed) {
  const kind = choice("Grant it to", AUDIENCES, "one");
  const picker = organizationPicker("Organization", changed);
  const isEveryone = () => kind.value() === "everyone";
  picker.set(first);
  kind.element.addEventListener("input", () => {
    picker.element.hidden = isEveryone();
    changed();
  });
  /** Null until an organization is chosen: no slip may make a grant everyone's. */
  const fields = () =>
    isEveryone() ? { everyone: true } : picker.chosen && { organization_id: picker.chosen.id };
  return { kind, picker, fields };
}

/**
 * @param {GrantCheck | null} check null while no organization is chosen
 * @param {string} typed
 */
function grantPreview(check, typed) {
  if (!check) {
    return h("p", "preview muted", "Choose an organization from the list to see the grant.");
  }
  return previewOf(check, typed, check.grant_id && notice("info", "This is granted already"));
}

/**
 * @param {Organization | null} first the organization to offer
 * @param {(grant: Grant) => unknown} done
 */
export function askForGrant(first, done) {
  const controls = patternControls();
  const note = input({ name: "note", spellcheck: "true", autocapitalize: "sentences" });
  const recheck = () => (controls.whole.value.trim() ? check.soon() : check.clear());
  const audience = audienceOf(first, recheck);
  const fields = () => ({ ...patternFields(controls), ...audience.fields() });
  const ask = async () => audience.fields() && post("grant-checks", fields());
  /** @type {string[]} */
  let warned = [];
  const check = liveCheck(ask, (answer) => {
    warned = answer?.warnings ?? [];
    return grantPreview(answer, fields().pattern);
  });
  Object.values(controls).forEach((control) => control.addEventListener("input", recheck));
  controls.whole.required = true;

  async function submit() {
    if (!audience.fields()) {
      audience.picker.input.focus();
      audience.picker.input.click();
      return null;
    }
    // Someone who pastes and presses Enter is ahead of the preview, and has seen no warning.
    const seen = warned;
    const answer = await check.now();
    if (!answer || answer.error || answer.grant_id || warned.some((each) => !seen.includes(each))) {
      controls.whole.focus();
      check.element.scrollIntoView({ block: "nearest" });
      return null;
    }
    return post(GRANTS, { ...fields(), note: note.value.trim() || null });
  }

  formDialog(
    { title: "Add grant", label: "Create grant", submit, done },
    field("Pattern", controls.whole),
    field("Matches", controls.match),
    audience.kind.element,
    audience.picker.element,
    // Below the choice, which must not move under the pointer as the preview grows.
    check.element,
    field("Note", note, "Optional. An organization can read the notes on its own grants."),
    h("details", {}, h("summary", {}, "Regexes"), fieldRow(...regexFields(controls))),
    spellingGuide(SPELLINGS),
  );
}
