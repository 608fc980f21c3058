// Reads a JSON array of paths. Writes for each a text that some backend would make of it, and that
// takes a browser to another site: null if there is none.
"use strict";

const fs = require("fs");
const path = require("path");
const querystring = require("querystring");

const SITE = "https://site.example";

function resolved(text) {
  try {
    return new URL(text, `${SITE}/login`);
  } catch {
    return null;
  }
}

const STEPS = [
  (text) => querystring.unescape(text),
  (text) => text.normalize("NFKC"),
  (text) => text.replace(/;[^/]*/g, ""),
  (text) => text.replace(/\s*\/\s*/g, "/"),
  (text) => path.posix.normalize(text),
  (text) => resolved(text).pathname,
];

// A backend takes any of the steps, once each and in any order.
function wayOut(text, steps) {
  if (resolved(text)?.origin !== SITE) {
    return text;
  }
  for (const step of steps) {
    const next = step(text);
    const others = steps.filter((each) => each !== step);
    const found = next === text ? null : wayOut(next, others);
    if (found !== null) {
      return found;
    }
  }
  return null;
}

const paths = JSON.parse(fs.readFileSync(0, "utf8"));
process.stdout.write(JSON.stringify(paths.map((text) => wayOut(text, STEPS))));
