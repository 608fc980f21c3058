// One domain: its proof, what it allows, and its removal.

import { actions, button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { dnsProblem } from "../components/dns_result.js";
import {
  allowsRedirects,
  domainBadge,
  lastCheck,
  webPatterns,
} from "../components/domain_status.js";
import { checkbox, option } from "../components/field.js";
import { form } from "../components/form.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, facts, page, retitle, stack } from "../components/page.js";
import { recordFacts } from "../components/record.js";
import { toast } from "../components/toast.js";
import { CHALLENGES, DOMAINS, get, organizationPath, patch, post } from "../core/api.js";
import { count, number, relativeTime } from "../core/format.js";
import { isOperator, isOwner } from "../core/session.js";
import { openChallenge } from "./challenge.js";
import { askToRemove } from "./remove_domain.js";

/** @import { DnsResult, Domain } from "../core/types.js" */
/** @typedef {Domain & {dns?: DnsResult | null}} CheckedDomain */
/** @typedef {() => Promise<void>} Reload */

const NEW_FOR_MS = 10 * 60 * 1000;
const PROOFS = { dns: "DNS record", operator: "The operator", email: "Email code" };

/** @type {Record<string, string>} */
const LOSSES = {
  dns_missing: "Its DNS record has gone missing",
  takeover: "Another organization has taken it over",
  takeover_reversed: "The operator has given it back to its earlier holder",
  displaced: "Another organization has proved it by DNS",
};

const FAILED_CHECKS = {
  missing: "The check failed: its DNS record was not found",
  unknown: "The check failed: its DNS record could not be looked up",
};

/**
 * @param {string} label
 * @param {Domain} domain
 */
function proveButton(label, { id, apex_domain, scope, status, verified_via: via }) {
  const start = () =>
    status === "active" && via !== "email"
      ? post(`${DOMAINS}/${id}/regenerate`)
      : post(`${CHALLENGES}/dns`, { apex_domain, scope });
  return isOwner() && button(label, async () => openChallenge(await start()));
}

/**
 * @param {Domain} domain
 * @param {Reload} reload
 */
function askToReverse({ id, apex_domain: name }, reload) {
  const submit = () => post(`${organizationPath()}/domains/${id}/reverse-takeover`);
  formDialog(
    { title: `Give ${name} back?`, label: "Give it back", submit, done: reload },
    "Whoever holds it now loses it, and both organizations are told. Repair its DNS first, or it " +
      "can be taken again.",
  );
}

/**
 * @param {Domain} domain
 * @param {Reload} reload
 */
function downgradeNotice(domain, reload) {
  const reason = domain.downgrade_reason ?? "";
  const canReverse = isOperator() && reason.startsWith("takeover");
  const way = domain.next_check_at
    ? "Publish the record again, or verify it anew,"
    : "Verify it again";
  return notice(
    "danger",
    LOSSES[reason] ?? "This domain is downgraded",
    `Redirects to it are refused. ${way} to get it back with its patterns.`,
    isOwner() &&
      actions(
        proveButton("Verify again", domain),
        canReverse && button("Reverse takeover", () => askToReverse(domain, reload)),
      ),
  );
}

/** @param {Domain} domain */
function welcome({ verified_via: via, verified_at: time }) {
  const isNew = via === "dns" && Date.now() - Date.parse(time) < NEW_FOR_MS;
  const text = "Leave the DNS record in place: the domain is lost if the record stays missing.";
  return isNew && notice("success", "This domain is yours", text);
}

/**
 * @param {Domain} domain
 * @param {Reload} reload
 */
function standing(domain, reload) {
  if (domain.status === "downgraded") {
    return downgradeNotice(domain, reload);
  }
  if (domain.verified_via === "email") {
    const text = "An email code unlocks enrollment only. Redirects, branding and SSO need DNS.";
    return notice(
      "info",
      "Proved by email",
      text,
      isOwner() && actions(proveButton("Verify by DNS", domain)),
    );
  }
  const risk =
    "Redirects still work. They will be refused if the regular checks keep missing the record.";
  if (domain.failed_check) {
    return notice("danger", FAILED_CHECKS[domain.failed_check], risk);
  }
  const title = `The last ${count(domain.consecutive_misses, "check")} missed its DNS record`;
  return domain.consecutive_misses > 0 ? notice("warning", title, risk) : welcome(domain);
}

/** @param {Domain} domain */
function proofFacts(domain) {
  const state = {
    Status: domainBadge(domain),
    "Proved by": PROOFS[domain.verified_via],
    Verified: relativeTime(domain.verified_at),
    "Last check": lastCheck(domain),
    "Next check": relativeTime(domain.next_check_at, "None"),
    Misses: number(domain.consecutive_misses),
  };
  return facts(state, "tiles");
}

/**
 * @param {CheckedDomain} domain
 * @param {(checked: CheckedDomain) => unknown} show
 */
function proofCard(domain, show) {
  const checkNow = async () => {
    /** @type {CheckedDomain} */
    const checked = await post(`${DOMAINS}/${domain.id}/verify`);
    if (checked.dns && checked.dns.outcome !== "found") {
      toast("The check failed", "danger");
    } else {
      toast(checked.dns ? "The record is in place" : "This domain has no record to check");
    }
    await show(checked);
  };
  const action = actions(
    isOwner() && domain.next_check_at && button("Check now", checkNow),
    allowsRedirects(domain) && proveButton("Get a new record", domain),
  );
  const { dns, record_value: expected } = domain;
  const problem = dns && dns.outcome !== "found" && dnsProblem(dns, expected ?? undefined);
  return card({ title: "Proof", action }, proofFacts(domain), problem);
}

/**
 * Only owners are given the record, and only while it counts.
 * @param {Domain} domain
 */
function lastingRecord({ status, record_host, record_name, record_value }) {
  if (!record_host || !record_name || !record_value) {
    return null;
  }
  const lead =
    status === "active"
      ? "This TXT record must stay in your DNS for as long as you use the domain."
      : "Publish this TXT record again, and the domain returns by itself.";
  const record = { record_host, record_name, record_value };
  return card({ title: "DNS record", lead }, recordFacts(record));
}

/** @param {Domain} domain */
function webReach(domain) {
  if (webPatterns(domain) > 0) {
    return `Only URLs that match its ${count(webPatterns(domain), "pattern")} are allowed.`;
  }
  return domain.patterns_required
    ? "No https:// URL is allowed until you add a pattern."
    : `Any https:// URL on ${domain.apex_domain} or its subdomains is allowed. ` +
        "Add a pattern to narrow that.";
}

/** @param {Domain} domain */
function reach(domain) {
  const apps = domain.total_app_patterns;
  return webReach(domain) + (apps > 0 ? ` It also has ${count(apps, "app pattern")}.` : "");
}

/**
 * @param {Domain} domain
 * @param {Reload} reload
 */
function redirectsCard(domain, reload) {
  const closed = checkbox(domain.patterns_required);
  const submit = async () => {
    await patch(`${DOMAINS}/${domain.id}`, { patterns_required: closed.checked });
    toast("Saved");
    await reload();
  };
  const action = actions(
    link("See patterns", `#/redirect-uris/${domain.id}`),
    link("Try a URL", "#/try"),
  );
  const help = "With no pattern, allow nothing on this domain instead of everything.";
  return card(
    {
      title: "Redirects",
      lead: allowsRedirects(domain) ? reach(domain) : "All are refused while it is downgraded.",
      action,
    },
    form(
      { label: "Save", kind: "", submit, readOnly: !isOwner() },
      option(closed, "Require a pattern", help),
    ),
  );
}

/** @param {Domain} domain */
function removalCard({ id }) {
  const ask = () => askToRemove(id, () => location.replace("#/domains"));
  return card({
    title: "Remove this domain",
    lead: "Its patterns go with it, and any organization can then claim it.",
    action: button("Remove", ask, { kind: "danger" }),
  });
}

/** @param {string} id */
export function domainPage(id) {
  /** @type {CheckedDomain | null} to be drawn next, with what DNS said */
  let justChecked = null;

  async function read() {
    const known = justChecked;
    justChecked = null;
    return known ?? get(`${DOMAINS}/${id}`);
  }

  /** @param {CheckedDomain} checked */
  function show(checked) {
    justChecked = checked;
    return content.reload();
  }

  /**
   * @param {CheckedDomain} domain
   * @returns {HTMLElement}
   */
  function draw(domain) {
    retitle(view, domain.apex_domain);
    return stack(
      standing(domain, content.reload),
      proofCard(domain, show),
      lastingRecord(domain),
      domain.verified_via !== "email" && redirectsCard(domain, content.reload),
      isOwner() && removalCard(domain),
    );
  }

  const content = loader(read, draw);
  const view = page({ title: "Domain", back: ["Domains", "#/domains"] }, content.element);
  return view;
}
