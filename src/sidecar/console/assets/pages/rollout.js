// Takes organizations from report to enforced: the traffic, who is ready, and the two actions.

import { actions, button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { field, input } from "../components/field.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, code, facts, figure, stack } from "../components/page.js";
import { rolloutFrame } from "../components/rollout_frame.js";
import { toast } from "../components/toast.js";
import { trafficChart } from "../components/traffic_chart.js";
import { get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, exactTime, relativeTime } from "../core/format.js";
import { readinessLists } from "./readiness.js";

/** @import { Rollout } from "../core/types.js" */
/** @typedef {() => Promise<void>} Reload */

const MOST_DAYS = 30;

/** @type {Record<string, string>} */
const UNKNOWNS = {
  too_new: "Feedback has not run for that long",
  feedback_lost: "Some feedback was lost",
  edge_silent: "An edge is silent",
};

/** Outlives the page, which the operator leaves to look at each customer. */
let chosenDays = 7;

/** @param {number} days */
const daysText = (days) => `${days} ${days === 1 ? "day" : "days"}`;

const firstSteps = () =>
  notice(
    "info",
    "No edge sends feedback yet",
    h(
      "p",
      {},
      "Add ",
      code("redirect_guard_feedback on;"),
      " to the ",
      code("http"),
      " block of each NGINX, and reload it. Its traffic shows here within seconds.",
    ),
    "If it is on already, look in NGINX’s error log: the edge must be able to write to Redis. " +
      "Until then, no organization can be ready.",
  );

/** @param {NonNullable<Rollout["unknown"]>} unknown */
function unknownNotice({ reason, message, until }) {
  if (reason === "no_feedback") {
    return firstSteps();
  }
  return notice(
    "warning",
    `${UNKNOWNS[reason] ?? "These days are unknown"}, so no one is ready`,
    message,
    until && h("p", {}, "Wait until ", exactTime(until), ", or choose fewer days."),
    reason === "edge_silent" && actions(link("See edges", "#/edges", { kind: "small" })),
  );
}

/**
 * @param {string} outcome
 * @param {Reload} reload
 * @returns {(batch: {organizations: number}) => Promise<void>}
 */
const reporting = (outcome, reload) => (batch) => {
  toast(`${count(batch.organizations, "organization")} ${outcome}`);
  return reload();
};

/**
 * @param {Rollout} rollout
 * @param {Reload} reload
 */
function enforcer({ days, counts }, reload) {
  const request = {
    title: `Enforce ${count(counts.ready, "organization")}?`,
    label: "Enforce",
    submit: () => post("rollout/enforce", { days }),
    done: reporting("enforced", reload),
  };
  const ask = () =>
    formDialog(
      request,
      `Each had traffic, and no refusal, in the last ${daysText(days)}. From now on their ` +
        "refused redirects are blocked.",
      "Who is ready is worked out again when you confirm. You can take it back afterwards.",
    );
  const control = button("Enforce all who are ready", ask, { kind: "primary" });
  control.disabled = counts.ready === 0;
  return control;
}

/**
 * @param {NonNullable<Rollout["last_batch"]>} batch
 * @param {Reload} reload
 */
function lastBatch({ id, organizations, created_at: time }, reload) {
  const size = count(organizations, "organization");
  const request = {
    title: `Put ${size} back in report?`,
    label: "Put back in report",
    kind: "primary danger",
    submit: () => post("rollout/revert", { batch_id: id }),
    done: reporting("back in report", reload),
  };
  const text = "Their refused redirects are let through again, a phisher’s too.";
  return h(
    "div",
    "heading",
    h("p", "muted", `The last batch enforced ${size}, `, relativeTime(time), "."),
    button("Take it back", () => formDialog(request, text)),
  );
}

/**
 * @param {Rollout} rollout
 * @param {Reload} reload
 */
function progress(rollout, reload) {
  const { counts, days, last_batch: batch } = rollout;
  const tiles = {
    Ready: figure(counts.ready),
    "Not ready": figure(counts.not_ready),
    Silent: figure(counts.silent),
    Enforced: figure(counts.enforced),
  };
  const lead = `Ready means traffic, and no refusal, in the last ${daysText(days)}.`;
  return card(
    { title: "Organizations", lead, action: enforcer(rollout, reload) },
    facts(tiles, "tiles"),
    batch && lastBatch(batch, reload),
  );
}

/**
 * @param {Rollout} rollout
 * @param {Reload} reload
 */
function draw(rollout, reload) {
  const { unknown, hours } = rollout;
  const hasTraffic = unknown?.reason !== "no_feedback" && hours.length > 0;
  return stack(
    unknown && unknownNotice(unknown),
    progress(rollout, reload),
    hasTraffic && card({ title: "Traffic" }, trafficChart(hours)),
    ...readinessLists(rollout),
  );
}

export function rolloutPage() {
  /** @type {ReturnType<typeof loader>} */
  const content = loader(
    () => get("rollout", { days: chosenDays }),
    (rollout) => draw(rollout, content.reload),
  );
  const days = input({ type: "number", step: "any", required: true, value: chosenDays });
  const problem = `Enter more than 0 days, and at most ${MOST_DAYS}.`;
  const isInRange = () => days.valueAsNumber > 0 && days.valueAsNumber <= MOST_DAYS;
  days.addEventListener("input", () => days.setCustomValidity(isInRange() ? "" : problem));
  const refresh = h("button", { type: "submit", class: "button" }, "Refresh");
  const chooser = h("form", "days", field("Days to look back", days), refresh);
  const apply = () => {
    if (chooser.reportValidity()) {
      chosenDays = days.valueAsNumber;
      content.reload();
    }
  };
  days.addEventListener("change", apply);
  chooser.addEventListener("submit", (event) => {
    event.preventDefault();
    apply();
  });
  const lead = "Take organizations from report to enforced, once their traffic shows it is safe.";
  return rolloutFrame({ title: "Roll-out", lead, action: chooser }, content.element);
}
