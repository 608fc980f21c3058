// The roles that a person can be given.

import { select } from "./field.js";

const JOINING = { member: "Member", admin: "Admin" };

/** @param {string} [chosen] */
export const anyRole = (chosen) => select({ ...JOINING, owner: "Owner" }, chosen);

/**
 * No one joins as an owner.
 * @param {string | null} [chosen]
 * @param {string} [none] the label of choosing none, where that is allowed
 */
export const joiningRole = (chosen, none) =>
  select(none ? { "": none, ...JOINING } : JOINING, chosen);
