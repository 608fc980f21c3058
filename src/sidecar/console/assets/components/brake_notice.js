// Tells the operator, on every page, that the brake on downgrades holds.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, number, relativeTime } from "../core/format.js";
import { notice } from "./notice.js";
import { code } from "./page.js";

/** @returns {Promise<HTMLElement | null>} nothing unless it holds */
export async function brakeNotice() {
  // The page itself reports a sidecar that cannot be reached.
  /** @type {import("../core/types.js").Brake | null} */
  const brake = await get("brake").catch(() => null);
  if (!brake?.held_since) {
    return null;
  }
  const missing = number(brake.organizations_missing ?? 0);
  const rechecked = count(brake.organizations_rechecked ?? 0, "organization");
  const box = notice(
    "danger",
    "The brake on downgrades holds",
    h(
      "p",
      {},
      "It was pulled ",
      relativeTime(brake.held_since),
      `. The TXT records of ${missing} of the ${rechecked} lately rechecked are newly missing.`,
      " Redirects still work, misses do not count, and no owner is warned.",
    ),
    h(
      "p",
      {},
      "Check ",
      code("dns.resolvers"),
      " and ",
      code("dns.label"),
      ". It lifts when the records are found again. If they are really gone, run ",
      code("redirect-guard recheck resume"),
      ".",
    ),
  );
  box.setAttribute("role", "alert");
  return box;
}
