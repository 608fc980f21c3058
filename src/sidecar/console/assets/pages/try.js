// Asks what the edge would say to a URL.

import { actions, link } from "../components/button.js";
import { checkbox, field, input, option } from "../components/field.js";
import { form } from "../components/form.js";
import { notice } from "../components/notice.js";
import { card, code, facts, page } from "../components/page.js";
import { isAppScheme, patternText } from "../components/pattern_text.js";
import { OWN, post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { grantText, holderOf } from "./grants.js";

/** @import { Verdict } from "../core/types.js" */

/** @type {Record<string, string>} The API explains refusals only. */
const ALLOWED_BECAUSE = {
  domain_verified: "It is on a verified domain that no pattern narrows.",
  pattern_matched: "It is on a verified domain, and matches one of its patterns.",
  loopback: "It is on the user’s own machine.",
  relative: "It is a path on the same site.",
  granted: "The operator vouches for it with a grant, so it needs no verified domain.",
};

/** @param {Verdict} verdict */
const whyAllowed = ({ reason, matching_pattern: matching }) =>
  matching && isAppScheme(matching)
    ? "Its scheme is a verified domain in reverse, and it matches one of that domain’s patterns."
    : ALLOWED_BECAUSE[reason];

/** @param {Verdict} verdict */
function remedy({ permitted, reason, domain_id: domain }) {
  if (reason === "domain_not_verified") {
    return actions(link("See domains", "#/domains"));
  }
  return !permitted && domain && actions(link("See patterns", `#/redirect-uris/${domain}`));
}

/**
 * @param {string} url
 * @param {Verdict} verdict
 */
function result(url, verdict) {
  const { permitted, matching_pattern: matching, nearest_pattern: nearest, grant } = verdict;
  return card(
    { title: "Verdict" },
    permitted
      ? notice("success", "Allowed", whyAllowed(verdict))
      : notice("danger", "Refused", verdict.message, verdict.hint),
    facts({
      URL: code(url),
      Reason: code(verdict.reason),
      "Error code": verdict.code && code(verdict.code),
      "Matching pattern": matching && patternText(matching),
      "Nearest pattern": nearest && patternText(nearest),
      Grant: grant && grantText(grant),
      "Granted to": grant && holderOf(grant),
    }),
    remedy(verdict),
  );
}

export function tryPage() {
  const url = input({
    name: "redirect_url",
    required: true,
    inputmode: "url",
    placeholder: "https://app.example.com/callback",
  });
  const loopback = checkbox();
  const relative = checkbox();
  const outcome = h("div", { class: "slot", role: "status" });
  const submit = async () => {
    const fields = { redirect_url: url.value, loopback: loopback.checked, relative: relative.checked };
    fill(outcome);
    fill(outcome, result(fields.redirect_url, await post(`${OWN}/redirect-checks`, fields)));
  };
  const question = form(
    { label: "Check", submit },
    field("Redirect URL", url),
    option(loopback, "Allow localhost", "With the names under it. Tick if your platform allows it."),
    option(relative, "Allow relative URLs", "Such as /orders/7. Tick if your platform allows them."),
  );
  const lead = "See whether a redirect would be allowed, and why. The URL is not visited.";
  return page({ title: "Try a URL", lead }, card(null, question), outcome);
}
