// Whether the edges have been sent what the database holds.

import { button } from "../components/button.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, code, facts, figure, page, stack } from "../components/page.js";
import { get } from "../core/api.js";

/** @import { SnapshotState } from "../core/types.js" */

/** @param {SnapshotState} snapshot */
function standing({ state, error }) {
  if (state === "failing") {
    const text = "Edges go on with the last snapshot that they got. The sidecar keeps trying.";
    return notice("danger", "Publishing is failing", error && code(error), text);
  }
  return state === "published"
    ? notice("success", "Up to date", "Every change has been published to Redis.")
    : notice("info", "Publishing", "The latest changes are on their way to Redis.");
}

/** @param {SnapshotState} snapshot */
function draw(snapshot) {
  const versions = {
    "In the database": code(String(snapshot.version)),
    Published:
      snapshot.published_version === null ? "None yet" : code(String(snapshot.published_version)),
  };
  const counts = {
    Organizations: figure(snapshot.organizations),
    "Active domains": figure(snapshot.active_domains),
    Downgraded: figure(snapshot.downgraded_domains),
    "Pending domains": figure(snapshot.pending_challenges),
    Patterns: figure(snapshot.patterns),
    Keys: figure(snapshot.keys),
  };
  return stack(
    standing(snapshot),
    card({ title: "Version" }, facts(versions)),
    card({ title: "Across all organizations" }, facts(counts, "tiles")),
  );
}

export function snapshotPage() {
  const content = loader(() => get("snapshot"), draw);
  const lead = "The edges judge each redirect from a snapshot of the database.";
  return page(
    { title: "Snapshot", lead, action: button("Refresh", content.reload) },
    content.element,
  );
}
