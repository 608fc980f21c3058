// Why a look at DNS did not find the record.

import { h } from "../core/dom.js";
import { notice } from "./notice.js";
import { code, facts } from "./page.js";

/** @type {Record<string, string>} */
const SLIPS = {
  record_not_found: "The record was not found",
  zone_doubled: "The record’s name has the domain twice",
  record_at_apex: "The record has the wrong name",
  old_token: "The record has another value",
  curly_quotes: "The value was changed in copying",
  extra_characters: "The value was changed in copying",
  incomplete_value: "The value is incomplete",
  split_record: "The value is split in two",
  quorum_not_reached: "The record is still spreading",
};

/**
 * @param {import("../core/types.js").DnsResult} dns
 * @param {string} [expected]
 */
export function dnsProblem(dns, expected) {
  if (dns.outcome === "unknown") {
    return notice("warning", "DNS gave no usable answer", dns.hint);
  }
  const values = dns.found.map((value) => h("li", {}, code(value)));
  const found = values.length > 0 ? h("ul", {}, ...values) : "No TXT record at that name";
  const comparison = facts({ Expected: expected && code(expected), Found: found });
  return notice("warning", SLIPS[dns.reason ?? ""] ?? SLIPS.record_not_found, comparison, dns.hint);
}
