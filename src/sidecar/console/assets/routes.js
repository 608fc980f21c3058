// Which page each address shows.

import { link } from "./components/button.js";
import { emptyState, page } from "./components/page.js";
import { isOperator, isOwner, organization } from "./core/session.js";
import { auditPage, wholeAuditPage } from "./pages/audit.js";
import { brandingPage } from "./pages/branding.js";
import { challengePage } from "./pages/challenge.js";
import { connectionsPage } from "./pages/connections.js";
import { domainPage } from "./pages/domain.js";
import { domainsPage } from "./pages/domains.js";
import { edgesPage } from "./pages/edges.js";
import { emailCodePage } from "./pages/email_code.js";
import { enrollmentPage } from "./pages/enrollment.js";
import { grantsPage } from "./pages/grants.js";
import { holdersPage } from "./pages/holders.js";
import { keysPage } from "./pages/keys.js";
import { membersPage } from "./pages/members.js";
import { organizationsPage } from "./pages/organizations.js";
import { patternsPage } from "./pages/patterns.js";
import { profilePage } from "./pages/profile.js";
import { allRefusalsPage, refusalsPage } from "./pages/refusals.js";
import { rolloutPage } from "./pages/rollout.js";
import { snapshotPage } from "./pages/snapshot.js";
import { tryPage } from "./pages/try.js";
import { webhooksPage } from "./pages/webhooks.js";

/**
 * @typedef {object} Route
 * @property {(id: string) => HTMLElement} draw takes what follows the route's name
 * @property {string} [section] the navigation entry that it belongs to, if not its own
 * @property {boolean} [operatorOnly]
 * @property {boolean} [ownerOnly]
 * @property {boolean} [global] it needs no organization
 */

/** @type {Record<string, Route>} */
const ROUTES = {
  domains: { draw: (id) => (id ? domainPage(id) : domainsPage()) },
  challenges: { draw: challengePage, section: "domains" },
  "email-codes": { draw: emailCodePage, section: "domains" },
  "redirect-uris": { draw: patternsPage },
  refusals: { draw: refusalsPage },
  try: { draw: tryPage },
  profile: { draw: profilePage },
  branding: { draw: brandingPage },
  enrollment: { draw: enrollmentPage },
  connections: { draw: connectionsPage },
  audit: { draw: auditPage },
  members: { draw: membersPage, ownerOnly: true },
  keys: { draw: keysPage, operatorOnly: true },
  organizations: { draw: organizationsPage, operatorOnly: true, global: true },
  holders: { draw: holdersPage, section: "organizations", operatorOnly: true, global: true },
  rollout: { draw: rolloutPage, operatorOnly: true, global: true },
  "all-refusals": { draw: allRefusalsPage, section: "rollout", operatorOnly: true, global: true },
  edges: { draw: edgesPage, section: "rollout", operatorOnly: true, global: true },
  grants: { draw: grantsPage, operatorOnly: true, global: true },
  webhooks: { draw: webhooksPage, operatorOnly: true, global: true },
  "whole-audit": { draw: wholeAuditPage, section: "audit", operatorOnly: true, global: true },
  snapshot: { draw: snapshotPage, operatorOnly: true, global: true },
};

/** @param {import("./core/place.js").Place} place */
export function pageAt(place) {
  const name = place.name || (organization() ? "domains" : "organizations");
  const route = Object.hasOwn(ROUTES, name) ? ROUTES[name] : null;
  if (!route || (route.operatorOnly && !isOperator()) || (route.ownerOnly && !isOwner())) {
    const way = link("Go to the first page", "#/");
    const body = emptyState("Nothing is here", "The address is wrong, or not for your role.", way);
    return { section: "", content: page({ title: "Page not found" }, body) };
  }
  const section = route.section ?? name;
  if (!route.global && !organization()) {
    const way = link("See organizations", "#/organizations");
    const body = emptyState("None is open", "This page shows one organization at a time.", way);
    return { section, content: page({ title: "Choose an organization" }, body) };
  }
  return { section, content: route.draw(place.id) };
}
