// Numbers, times and the API's words, as people read them.

import { h } from "./dom.js";

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const SECONDS_IN = [
  ["year", 31_536_000],
  ["month", 2_592_000],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];
const relative = new Intl.RelativeTimeFormat("en");
const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/**
 * Makes "Token issued" of "token_issued".
 * @param {string} name
 */
export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replace(/[_.]/g, " ");

/**
 * A name as the API spells it. A label that does not convert stays as it is.
 * @param {string} name
 */
export const punycode = (name) =>
  name.replace(/[^.]+/g, (label) =>
    /\P{ASCII}/u.test(label) && !/[/\\:?#@]/.test(label) && URL.canParse(`https://${label}`)
      ? new URL(`https://${label}`).hostname
      : label,
  );

/** @param {string} time */
export const exactTime = (time) => h("time", { datetime: time }, absolute.format(new Date(time)));

/**
 * @param {string | null} time
 * @param {string} [otherwise]
 */
export function relativeTime(time, otherwise = "Never") {
  if (!time) {
    return h("span", "muted", otherwise);
  }
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const unit = SECONDS_IN.find(([, size]) => Math.abs(seconds) >= size);
  const moment = seconds > 5 ? "in under a minute" : "just now";
  const text = unit ? relative.format(Math.round(seconds / unit[1]), unit[0]) : moment;
  return h("time", { datetime: time, title: absolute.format(new Date(time)) }, text);
}
