// Reads a JSON array of URLs, and writes where a browser takes each: null if nowhere.
"use strict";

const fs = require("fs");

function destination(text) {
  try {
    const { href, protocol, hostname, port, pathname } = new URL(text);
    return { href, protocol, hostname, port, pathname };
  } catch {
    return null;
  }
}

process.stdout.write(JSON.stringify(JSON.parse(fs.readFileSync(0, "utf8")).map(destination)));
