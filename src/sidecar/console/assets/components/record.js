// The TXT record that proves a domain, ready to copy.

import { h } from "../core/dom.js";
import { copyable } from "./copyable.js";
import { facts } from "./page.js";

/** @type {(label: string, value: string, help?: string) => HTMLElement} */
const part = (label, value, help) =>
  h("div", "field", copyable(label, value), help && h("p", "help", help));

/** @param {{record_host: string, record_name: string, record_value: string}} record */
export const recordFacts = ({ record_host: host, record_name: name, record_value: value }) =>
  facts({
    Type: part("type", "TXT"),
    Name: part("name", host, "Most providers want this short form, and may call it Host."),
    "Full name": part("full name", name, "Use this if yours wants the whole name."),
    Value: part("value", value, "Leave the record in place: it is checked regularly."),
  });
