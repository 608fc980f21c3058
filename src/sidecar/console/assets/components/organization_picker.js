// Lets the operator choose any organization.

import { get } from "../core/api.js";
import { Picker, PICKER_ROWS } from "./picker.js";

/** @import { Organization } from "../core/types.js" */

/**
 * @param {string} label
 * @param {(organization: Organization | null) => unknown} changed
 * @returns {Picker<Organization>}
 */
export const organizationPicker = (label, changed) =>
  new Picker({
    label,
    changed,
    search: async (search) => {
      const data = await get("orgs", { search, limit: PICKER_ROWS });
      return { items: data.organizations, more: data.next_cursor !== null };
    },
    name: (each) => each.name,
    detail: (each) => each.id,
  });
