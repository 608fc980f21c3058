// How a domain's state is put into words.

import { count, relativeTime } from "../core/format.js";
import { badge } from "./notice.js";

/** @import { Domain } from "../core/types.js" */

/** @param {Domain} domain */
export function domainBadge(domain) {
  if (domain.status === "downgraded") {
    return badge("danger", "Downgraded");
  }
  if (domain.verified_via === "email") {
    return badge("neutral", "Email only");
  }
  if (domain.consecutive_misses > 0 || domain.failed_check === "missing") {
    return badge("warning", "Record missing");
  }
  return domain.failed_check ? badge("warning", "Check failed") : badge("success", "Verified");
}

/** @param {Domain} domain */
export const lastCheck = (domain) =>
  relativeTime(domain.last_checked_at, domain.next_check_at ? "Not yet" : "Never");

/** @param {{status: string}} challenge */
export const challengeBadge = ({ status }) =>
  status === "expired" ? badge("neutral", "Expired") : badge("info", "Pending");

/** @param {Domain} domain */
export const allowsRedirects = (domain) =>
  domain.status === "active" && domain.verified_via !== "email";

/**
 * How many patterns narrow the domain. Those with an app's scheme do not.
 * @param {Domain} domain
 */
export const webPatterns = (domain) => domain.total_patterns - domain.total_app_patterns;

/**
 * What the edge allows on the domain.
 * @param {Domain} domain
 */
export function redirectsAllowed(domain) {
  if (!allowsRedirects(domain)) {
    return "None";
  }
  if (webPatterns(domain) > 0) {
    return count(domain.total_patterns, "pattern");
  }
  const apps = domain.total_app_patterns > 0 && count(domain.total_app_patterns, "app pattern");
  if (domain.patterns_required) {
    return apps ? `Only ${apps}` : "None yet";
  }
  return apps ? `Any URL, and ${apps}` : "Any URL";
}
