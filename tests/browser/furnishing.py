"""Gives an organization something to show on every page."""

from stack.admin import DOMAINS
from stack.enrollment import INVITATIONS, connect, set_mode, sign_up
from tenant import LOGO, Tenant

PROFILE = "/v1/auth/orgs/profile"
# The longest label that DNS allows, with nowhere to break a line.
LONG = "w" * 63


def furnish(acme):
    """Returns the place and title of each page, by a name for it."""
    domain = acme.prove()
    fill_lists(acme, domain)
    lost, held, pending = (f"{word}-{acme.domain}" for word in ("lost", "held", "pending"))
    rival = Tenant(acme.sidecar, acme.dns, LONG)
    lost_id = acme.prove(lost)
    take_over(rival, lost)
    rival.prove(held)
    contested = acme.api.start_challenge(held).expect(201).data
    mistyped = acme.api.start_challenge(pending).expect(201).data
    acme.dns.publish(mistyped["record_name"], mistyped["record_value"] + LONG)
    mailed = acme.api.ask_for_code(f"mail-{acme.domain}").expect(201).data
    return {
        "domains": ("domains", "Domains"),
        "domain": (f"domains/{domain}", acme.domain),
        "lost domain": (f"domains/{lost_id}", lost),
        "challenge": (f"challenges/{mistyped['challenge_id']}", f"Verify {pending}"),
        "takeover": (f"challenges/{contested['challenge_id']}", f"Verify {held}"),
        "email code": (f"email-codes/{mailed['challenge_id']}", f"Verify mail-{acme.domain}"),
        "redirect-uris": (f"redirect-uris/{domain}", "Allowed redirect URIs"),
        "refusals": ("refusals", "Refusals"),
        "try": ("try", "Try a URL"),
        "profile": ("profile", "Public details"),
        "branding": ("branding", "Branding"),
        "enrollment": ("enrollment", "Enrollment"),
        "connections": ("connections", "SSO connections"),
        "audit": ("audit", "Audit log"),
        "organizations": ("organizations", "Organizations"),
        "members": ("members", "Members"),
        "keys": ("keys", "API keys"),
        "holders": ("holders", "Find a domain"),
        "rollout": ("rollout", "Roll-out"),
        "all-refusals": ("all-refusals", "All refusals"),
        "edges": ("edges", "Edges"),
        "grants": ("grants", "Grants"),
        "webhooks": ("webhooks", "Webhooks"),
        "whole-audit": ("whole-audit", "Whole audit log"),
        "snapshot": ("snapshot", "Snapshot"),
        "nowhere": ("nowhere", "Page not found"),
    }


def fill_lists(acme, domain):
    acme.prove(f"{LONG[len(acme.id):]}{acme.id.replace('_', '-')}.com")
    acme.allow(f"https://*.{acme.domain}/{LONG}", subdomain_regex=r"pr-\d+")
    acme.grant(f"https://*-acme.netlify.app:*/{LONG}*", note=LONG)
    acme.grant(f"tool://{acme.domain}/done", everyone=True)
    acme.api.call("PUT", PROFILE, {"legal_name": LONG, "jurisdiction": "Scotland"}).expect(200)
    acme.api.upload(f"{PROFILE}/logo", LOGO).expect(201)
    acme.api.upload(f"{DOMAINS}/{domain}/logo", LOGO).expect(201)
    set_mode(acme.api, domain, "automatic_suggestion")
    sign_up(acme.api, f"asking@{acme.domain}")
    acme.api.post(INVITATIONS, email=f"invited@{acme.domain}").expect(201)
    refused = acme.api.post(INVITATIONS, email=f"{LONG}@{acme.domain}").expect(201).data
    acme.api.post(f"{INVITATIONS}/{refused['id']}/revoke").expect(200)
    connect(acme.api, acme.domain, name=LONG)
    acme.api.post(acme.members, email=f"{LONG}@example.com", role="member").expect(201)
    acme.api.create_key()


def take_over(rival, name):
    challenge = rival.api.start_challenge(name).expect(201).data
    rival.dns.publish(challenge["record_name"], challenge["record_value"])
    rival.api.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
