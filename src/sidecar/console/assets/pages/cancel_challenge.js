// Giving up on proving a domain.

import { button } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { toast } from "../components/toast.js";
import { CHALLENGES, remove } from "../core/api.js";

/**
 * @param {{challenge_id: string, apex_domain: string}} challenge
 * @param {() => unknown} discarded
 * @param {import("../components/button.js").Look} [look]
 */
export function cancelButton({ challenge_id: id, apex_domain: name }, discarded, look) {
  const ask = () =>
    formDialog(
      {
        title: `Stop verifying ${name}?`,
        label: "Discard verification",
        kind: "primary danger",
        submit: () => remove(`${CHALLENGES}/${id}`),
        done: () => {
          toast(`Stopped verifying ${name}`);
          return discarded();
        },
      },
      "Its record or code stops working. If you start again, you get a new one.",
    );
  return button("Discard", ask, look ?? { kind: "danger" });
}
