// oidc-provider with its own sign-in pages. Arguments: a port, the issuer, and settings as JSON.

import { argv } from "node:process";

import Provider from "oidc-provider";

const [port, issuer, settings] = argv.slice(2);

new Provider(issuer, JSON.parse(settings)).listen(Number(port), "127.0.0.1");
