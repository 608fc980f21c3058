// Answers with every document that Express and its usual parsers make of a request.
const express = require("express");
const { applyPatch } = require("fast-json-patch");
const multer = require("multer");

// What a JSON Patch is applied to. Its foreign URLs are in fields that no one guards.
function storedRecord() {
  const foreign = "https://example.org/";
  return {
    note: foreign,
    notes: [foreign],
    draft: { next: foreign, url: foreign },
    drafts: [{ url: foreign }],
    flow: {},
    redirect_uris: [],
    items: [{}],
    data: { input: {} },
  };
}

// What an app sees after Object.assign, which turns a member named __proto__ into a prototype.
function merged(value) {
  if (Array.isArray(value)) return value.map(merged);
  if (value === null || typeof value !== "object") return value;
  const copy = Object.assign({}, value);
  const seen = Object.create(null);
  for (const name in copy) seen[name] = merged(copy[name]);
  return seen;
}

function patched(operations) {
  try {
    return applyPatch(storedRecord(), structuredClone(operations)).newDocument;
  } catch {
    return null;
  }
}

// A body that one parser rejects must not hide the query.
function lenient(parser) {
  return (request, response, next) => parser(request, response, () => next());
}

const app = express();
app.set("query parser", "extended");
app.set("etag", false);
app.use(lenient(express.json({ type: ["json", "+json"] })));
app.use(lenient(express.urlencoded({ extended: true })));
app.use(lenient(multer().any()));
app.use((request, response) => {
  const documents = [request.query, request.body];
  if (Array.isArray(request.body)) documents.push(patched(request.body));
  response.json(documents.map(merged));
});
app.listen(Number(process.argv[3]), process.argv[2]);
