// The check of redirects.lua, in njs. `preloaded` is the object of js_preload_object.
/* global preloaded */

import querystring from "querystring";

const URL_PARTS = /^https:\/\/([\w-]+(?:\.[\w-]+)+)((?:\/[^?#\\\s]*)?)(?:[?#]\S*)?$/;
const PART = new RegExp(`; name="${preloaded.field}"\r\n\r\n([^\r]*)`);

function entryFor(host) {
    for (let name = host; name.includes("."); name = name.slice(name.indexOf(".") + 1)) {
        const entry = preloaded.entries[name];
        if (entry) {
            return entry.split("|");
        }
    }
    return [];
}

function admits(pattern, host, path) {
    const parts = pattern.split(" ");
    const dot = host.indexOf(".");
    return (parts[0] === host || parts[0] === `*${host.slice(dot)}`)
        && (path === parts[1] || path.startsWith(`${parts[1]}/`))
        && (!parts[2] || new RegExp(`^(?:${parts[2]})$`).test(host.slice(0, dot)));
}

function isAllowed(url, organization) {
    const parts = typeof url === "string" && URL_PARTS.exec(url);
    if (!parts) {
        return false;
    }
    const host = parts[1].toLowerCase();
    const path = parts[2].includes("%") ? decodeURIComponent(parts[2]) : parts[2];
    const entry = entryFor(host);
    return Boolean(organization) && entry[0] === organization && !path.includes("/..")
        && entry.some((pattern) => admits(pattern, host, path));
}

function valueOf(r) {
    const type = r.headersIn["Content-Type"];
    if (type === "application/json") {
        return JSON.parse(r.requestText)[preloaded.field];
    }
    if (type === "application/x-www-form-urlencoded") {
        return querystring.parse(r.requestText)[preloaded.field];
    }
    return type ? (PART.exec(r.requestText) || [])[1] : r.args[preloaded.field];
}

function check(r) {
    const organization = preloaded.byKey
        ? preloaded.entries[(r.headersIn.Authorization || "").slice("Bearer ".length)]
        : r.headersIn["X-Organization-Id"];
    if ([].concat(valueOf(r) || []).every((url) => isAllowed(url, organization))) {
        r.internalRedirect("@allowed");
    } else {
        r.return(403);
    }
}

export default { check };
