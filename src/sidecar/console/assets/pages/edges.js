// The edges that send feedback.

import { button } from "../components/button.js";
import { confirmRemoval } from "../components/dialog.js";
import { badge } from "../components/notice.js";
import { card, code, emptyState } from "../components/page.js";
import { rolloutFrame } from "../components/rollout_frame.js";
import { pagedTable } from "../components/table.js";
import { h } from "../core/dom.js";
import { number, relativeTime, words } from "../core/format.js";

/** @import { Edge } from "../core/types.js" */

const TONES = /** @type {const} */ ({ live: "success", silent: "danger", stopped: "neutral" });

/** @param {Edge} edge */
const lagOf = ({ lag_seconds: lag }) => (lag === 0 ? "Up to date" : `${number(lag)} s behind`);

/**
 * @param {Edge} edge
 * @param {() => unknown} forgotten
 */
function forgetter({ id, name, state }, forgotten) {
  const loss =
    state === "silent"
      ? " What it did not report counts as lost, so the days without a refusal start again now."
      : "";
  const removal = {
    title: `Forget ${name}?`,
    label: "Forget edge",
    text: `Do this if it is gone for good.${loss} It is listed again if it reports.`,
    path: `edges/${encodeURIComponent(id)}`,
  };
  const ask = () => confirmRemoval(removal, forgotten);
  return button("Forget", ask, { kind: "small quiet danger", about: `${name}, ${id}` });
}

export function edgesPage() {
  const list = pagedTable({
    label: "Edges",
    path: "edges",
    rows: (data) => /** @type {Edge[]} */ (data.edges),
    columns: {
      Edge: (row) => h("div", "lines", h("strong", {}, row.name), h("small", {}, row.id)),
      State: (row) => badge(TONES[row.state], words(row.state)),
      Version: (row) => (row.version ? code(String(row.version)) : "None"),
      Lag: lagOf,
      Release: (row) => row.release,
      Heard: (row) => relativeTime(row.heard_at),
    },
    controls: (row, reload) => [row.state !== "live" && forgetter(row, reload)],
    empty: () =>
      emptyState("No edge sends feedback", "Set redirect_guard_feedback on in each NGINX."),
  });
  const lead = "Each NGINX that sends feedback. While one is silent, no organization is ready.";
  return rolloutFrame(
    { title: "Edges", lead, action: button("Refresh", list.reload) },
    card(null, list.element),
  );
}
