// Requests and refusals over time. Each has a plot of its own, since refusals are few beside the
// requests, and hatching marks what is unknown. So nothing rests on colour.

import { h, svg, uniqueId } from "../core/dom.js";
import { count, number } from "../core/format.js";
import { table } from "./table.js";

/** @import { TrafficHour } from "../core/types.js" */

/**
 * @typedef {object} Period
 * @property {Date} start
 * @property {number} requests
 * @property {number} refused
 * @property {number} notJudged
 * @property {number} unknownHours
 */

const HOUR_MS = 3_600_000;
const HOURS_IN_DAY = 24;
const HOURS_IN_BAR = [1, 3, 6, 12];
/** A bar is then three pixels wide on a phone. */
const MOST_BARS = 75;
/** So that one or two hours do not fill the plot. */
const FEWEST_PLACES = 12;
/** In percent, so that one refusal shows beside a million. */
const LOWEST_BAR = 3;
const MOST_HOURLY_ROWS = 25;

const day = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const moment = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

/**
 * Sums the hours into periods that begin at the reader's midnight.
 * @param {TrafficHour[]} hours the oldest first, with none left out
 * @param {number} length hours in a period
 * @returns {Period[]}
 */
function periodsOf(hours, length) {
  /** @type {Map<number, Period>} */
  const periods = new Map();
  for (const { hour, allowed, refused, not_judged: notJudged, unknown } of hours) {
    const start = new Date(hour);
    const local = start.getTime() - start.getTimezoneOffset() * 60_000;
    const key = Math.floor(local / (length * HOUR_MS));
    const empty = { start, requests: 0, refused: 0, notJudged: 0, unknownHours: 0 };
    const sum = periods.get(key) ?? empty;
    sum.requests += allowed + refused + notJudged;
    sum.refused += refused;
    sum.notJudged += notJudged;
    sum.unknownHours += Number(unknown);
    periods.set(key, sum);
  }
  return [...periods.values()];
}

/** @param {string} id */
const hatching = (id) =>
  svg(
    "pattern",
    { id, width: 4, height: 4, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    svg("rect", { class: "hatch", width: 1.2, height: 4 }),
  );

/** @param {Period} period */
const tooltip = ({ start, requests, refused, unknownHours }) =>
  `${moment.format(start)}: ${count(requests, "request")}, ${number(refused)} refused` +
  (unknownHours > 0 ? `, ${count(unknownHours, "hour")} unknown` : "");

/**
 * @param {Period[]} periods
 * @param {"requests" | "refused"} series
 * @param {string} title
 */
function plot(periods, series, title) {
  const top = Math.max(0, ...periods.map((period) => period[series]));
  const step = 100 / periods.length;
  const width = 0.7 * Math.min(step, 100 / FEWEST_PLACES);
  const hatch = uniqueId();
  const columns = periods.map((period, index) => {
    const height = period[series] && Math.max(LOWEST_BAR, (100 * period[series]) / top);
    const fill = period.unknownHours > 0 ? `url(#${hatch})` : "transparent";
    const left = (index + 0.5) * step - width / 2;
    const bar = { x: `${left}%`, y: `${100 - height}%`, width: `${width}%`, height: `${height}%` };
    return svg(
      "g",
      {},
      svg("title", {}, tooltip(period)),
      svg("rect", { x: `${index * step}%`, width: `${step}%`, height: "100%", fill }),
      svg("rect", { class: "bar", ...bar }),
    );
  });
  const scale = h("small", {}, top > 0 ? `Tallest bar: ${number(top)}` : "None");
  const drawing = svg("svg", {}, hatching(hatch), ...columns);
  return h("div", `plot ${series}`, h("p", {}, h("strong", {}, title), scale), drawing);
}

/** @param {Period[]} periods */
function axis(periods) {
  const places = new Set([0, Math.floor((periods.length - 1) / 2), periods.length - 1]);
  const labels = [...places].map((place) => h("small", {}, moment.format(periods[place].start)));
  return h("p", "axis", ...labels);
}

/** @param {TrafficHour[]} hours */
function summary(hours) {
  /** @param {(hour: TrafficHour) => number} part */
  const total = (part) => hours.reduce((sum, hour) => sum + part(hour), 0);
  const requests = total((hour) => hour.allowed + hour.refused + hour.not_judged);
  const keyless = total((hour) => hour.refused_unattributed);
  return (
    `${count(requests, "request")}, of which ${number(total((hour) => hour.refused))} refused ` +
    `and ${number(total((hour) => hour.not_judged))} not judged. ` +
    (keyless > 0 ? `Refused with no known caller: ${number(keyless)}. ` : "") +
    `Unknown: ${number(total((hour) => Number(hour.unknown)))} of ${count(hours.length, "hour")}.`
  );
}

/** @param {TrafficHour[]} hours */
function figures(hours) {
  const isHourly = hours.length <= MOST_HOURLY_ROWS;
  /** @type {Record<string, (period: Period) => string>} */
  const columns = {
    [isHourly ? "Hour" : "Day"]: ({ start }) => (isHourly ? moment : day).format(start),
    Requests: ({ requests }) => number(requests),
    Refused: ({ refused }) => number(refused),
    "Not judged": ({ notJudged }) => number(notJudged),
    "Unknown hours": ({ unknownHours }) => number(unknownHours),
  };
  const periods = periodsOf(hours, isHourly ? 1 : HOURS_IN_DAY).reverse();
  const rows = h("div", "table", table({ label: "Traffic", columns }, periods));
  return h("details", {}, h("summary", {}, "Show as a table"), rows);
}

/** @param {TrafficHour[]} hours at least one */
export function trafficChart(hours) {
  const length = HOURS_IN_BAR.find((each) => hours.length / each <= MOST_BARS) ?? HOURS_IN_DAY;
  const periods = periodsOf(hours, length);
  const caption = h("p", { id: uniqueId() }, summary(hours));
  const drawing = h(
    "div",
    { class: "chart", role: "img", "aria-labelledby": caption.id },
    plot(periods, "requests", "Requests"),
    plot(periods, "refused", "Refusals"),
    axis(periods),
  );
  const key = h(
    "p",
    "help",
    `A bar is ${count(length, "hour")}. Hatching marks what is unknown: feedback was off or ` +
      "lost, or a request that could have been anyone’s was not judged.",
  );
  return h("div", "stack", caption, drawing, key, figures(hours));
}
