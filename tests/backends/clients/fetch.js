// fetch.js KIND VALUE FILE URL...: sends the field to each URL, and prints each answer on a line.
const { readFileSync } = require("node:fs");
const { basename } = require("node:path");

const [kind, value, file, ...urls] = process.argv.slice(2);

function formData() {
  const body = new FormData();
  body.append("upload", new Blob([readFileSync(file)]), basename(file));
  body.append("nothing chosen", new Blob([]), "");
  body.append("größe[]", "two\nlines");
  body.append("redirect_url", value);
  return { body };
}

const OPTIONS = {
  form: () => ({ body: new URLSearchParams({ name: "Zoë & co", redirect_url: value }) }),
  json: () => ({
    body: JSON.stringify({ name: "Zoë 😀", wei: 1e20, redirect_url: value }),
    headers: { "Content-Type": "application/json" },
  }),
  multipart: formData,
};

async function main() {
  for (const url of urls) {
    const response = await fetch(url, { method: "POST", ...OPTIONS[kind]() });
    console.log(JSON.stringify(await response.json()));
  }
}

main();
