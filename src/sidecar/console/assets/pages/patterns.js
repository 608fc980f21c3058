// The patterns that narrow where a domain's redirects may go.

import { button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { allowsRedirects, webPatterns } from "../components/domain_status.js";
import { checkbox, option } from "../components/field.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, emptyState, page, stack } from "../components/page.js";
import { isAppScheme, matchText, patternText } from "../components/pattern_text.js";
import { domainPicker, findProvedDomains } from "../components/domain_picker.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, patch, PATTERNS, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime } from "../core/format.js";
import { renamePlace } from "../core/place.js";
import { isOwner } from "../core/session.js";
import { ownGrants } from "./grants.js";
import { patternForm } from "./pattern_form.js";

/** @import { Domain, Pattern } from "../core/types.js" */

/**
 * @param {Domain} domain which has one pattern left that narrows it
 * @param {HTMLInputElement} keepClosed
 */
function lastPatternWarning({ apex_domain: name, patterns_required: isClosed }, keepClosed) {
  const title = `This is the last https:// pattern of ${name}`;
  if (isClosed) {
    return notice("info", title, "The domain requires a pattern, so no URL on it will pass.");
  }
  const text = `Deleting it opens the domain again: any URL on or under ${name} is allowed.`;
  return stack(
    notice("warning", title, text),
    option(keepClosed, "Keep the domain closed", "Allow nothing until it has a pattern again."),
  );
}

/**
 * @param {Pattern} pattern
 * @param {() => unknown} deleted
 */
async function askToDelete(pattern, deleted) {
  const path = `${DOMAINS}/${pattern.domain_id}`;
  /** @type {Domain} */
  const domain = await get(path);
  const keepClosed = checkbox();
  const submit = async () => {
    // In this order, the domain is never open in between.
    if (keepClosed.checked) {
      await patch(path, { patterns_required: true });
    }
    return remove(`${PATTERNS}/${pattern.id}`);
  };
  const done = () => {
    toast("Pattern deleted");
    return deleted();
  };
  formDialog(
    {
      title: "Delete this pattern?",
      label: "Delete pattern",
      kind: "primary danger",
      submit,
      done,
    },
    patternText(pattern),
    webPatterns(domain) === 1 && !isAppScheme(pattern)
      ? lastPatternWarning(domain, keepClosed)
      : "URLs that only this pattern allows are refused at once.",
  );
}

/**
 * @param {Domain | null} first the domain to filter by
 * @param {() => unknown} deleted
 */
function patternList(first, deleted) {
  const filter = domainPicker("Filter by domain", (domain) => {
    renamePlace(domain ? `#/redirect-uris/${domain.id}` : "#/redirect-uris");
    return list.restart();
  });
  filter.input.placeholder = "All domains";
  filter.set(first);
  /** @param {Pattern} row */
  const deleter = (row) =>
    button("Delete", () => askToDelete(row, deleted), {
      kind: "small quiet danger",
      about: row.pattern,
    });
  const list = pagedTable({
    label: "Patterns",
    path: PATTERNS,
    query: () => ({ domain_id: filter.chosen?.id ?? "" }),
    rows: (data) => /** @type {Pattern[]} */ (data.redirect_uris),
    columns: {
      Pattern: patternText,
      Matches: matchText,
      Added: (row) => relativeTime(row.created_at),
    },
    controls: isOwner() && ((row) => [deleter(row)]),
    empty: () =>
      emptyState(
        filter.chosen ? `No patterns on ${filter.chosen.apex_domain}` : "No patterns yet",
        "A verified domain with no patterns allows any URL on it, unless it is set to require one.",
      ),
  });
  /** @param {Pattern} added */
  const reveal = (added) => {
    if (filter.chosen && filter.chosen.id !== added.domain_id) {
      filter.set(null);
      renamePlace("#/redirect-uris");
    }
    return list.reload();
  };
  const element = card({ title: "Patterns" }, h("div", "toolbar", filter.element), list.element);
  return { element, reveal, reload: list.reload };
}

/** @param {[Domain | null, {items: Domain[], more: boolean}]} loaded */
function draw([named, proved]) {
  const list = patternList(named, () => {
    adder.recheck();
    return list.reload();
  });
  const only = proved.items.length === 1 && !proved.more ? proved.items[0] : null;
  const adder = patternForm(named && allowsRedirects(named) ? named : only, list.reveal);
  const text = "A pattern narrows a domain that is verified by DNS.";
  const top =
    proved.items.length > 0 || proved.more
      ? adder.element
      : card(null, emptyState("Verify a domain first", text, link("See domains", "#/domains")));
  return stack(isOwner() && top, list.element, ownGrants());
}

/** @param {string} domainId empty for all domains */
export function patternsPage(domainId) {
  const load = () =>
    Promise.all([domainId ? get(`${DOMAINS}/${domainId}`) : null, findProvedDomains("")]);
  const lead = "Once a domain has an https:// pattern, a redirect to it must match one of them.";
  return page({ title: "Allowed redirect URIs", lead }, loader(load, draw).element);
}
