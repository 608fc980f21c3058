// The question before a domain is removed.

import { formDialog } from "../components/dialog.js";
import { notice } from "../components/notice.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, remove } from "../core/api.js";
import { count } from "../core/format.js";

/**
 * The domain is read again, since the count in view may be old.
 * @param {string} id
 * @param {() => unknown} removed
 */
export async function askToRemove(id, removed) {
  /** @type {import("../core/types.js").Domain} */
  const { apex_domain: name, total_patterns: patterns } = await get(`${DOMAINS}/${id}`);
  formDialog(
    {
      title: `Remove ${name}?`,
      label: "Remove domain",
      kind: "primary danger",
      submit: () => remove(`${DOMAINS}/${id}`),
      done: () => {
        toast(`${name} was removed`);
        return removed();
      },
    },
    "Redirects that rely on it are refused at once, and its branding, invitations and requests " +
      "are deleted. To get it back, you must verify it again.",
    patterns > 0
      ? notice("warning", `${count(patterns, "pattern")} will be deleted with it`)
      : "It has no patterns.",
  );
}
