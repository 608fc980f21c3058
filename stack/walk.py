"""What scripts/run shows, each step checked at the edge."""

from dataclasses import dataclass
from typing import Any

from .admin import DOMAINS, Admin
from .client import Response
from .console import console_link, secret_of, sign_in
from .nginx import Nginx
from .unbound import Unbound
from .waiting import wait_until

SESSIONS = "/v1/sessions"
DOMAIN = "example.com"
CALLBACK = f"https://app.{DOMAIN}/callback"
ELSEWHERE = f"https://blog.{DOMAIN}/"
FORGOTTEN = "https://shop.example.net/paid"
FOREIGN = "https://example.org/"
# A real roll-out watches for days.
CLEAN_SECONDS = 1

ALLOWED = "200 from the backend"
NOT_VERIFIED = "400 REDIRECT_URL_DOMAIN_NOT_VERIFIED"
NOT_REGISTERED = "400 REDIRECT_URL_PATTERN_NOT_REGISTERED"
NOT_PROPAGATED = "409 DNS_NOT_PROPAGATED"
# What the edge says until a snapshot with the caller's key has reached it.
NOT_READY = ("503 REDIRECT_GUARD_UNAVAILABLE", "401 UNAUTHORIZED")


def describe(response: Response) -> str:
    if response.status == 200:
        return ALLOWED
    is_json = response.headers.get_content_type() == "application/json"
    return f"{response.status} {response.code if is_json else 'from NGINX'}"


def say(step: str, detail: str) -> None:
    print(f"  {step:<11}{detail}", flush=True)


def require(answer: str, right: str, question: str) -> None:
    if answer != right:
        raise AssertionError(f"{question} gave {answer}, not {right}")


@dataclass(frozen=True)
class Walk:
    nginx: Nginx
    zone: Unbound
    owner: Admin
    key: str

    def guard_a_domain(self) -> None:
        """From unknown to proved, narrowed and removed."""
        self._ask("refused", CALLBACK, NOT_VERIFIED, until_now=NOT_READY)
        domain_id = self._prove()
        self._ask("allowed", CALLBACK, ALLOWED, until_now=(NOT_VERIFIED,))
        self._ask("", ELSEWHERE, ALLOWED)

        say("narrowed", f"to {self.owner.add_pattern(CALLBACK).expect(201).data['pattern']}")
        self._ask("", ELSEWHERE, NOT_REGISTERED, until_now=(ALLOWED,))
        self._ask("", CALLBACK, ALLOWED)

        self.owner.delete(f"{DOMAINS}/{domain_id}").expect(200)
        say("removed", DOMAIN)
        self._ask("", CALLBACK, NOT_VERIFIED, until_now=(ALLOWED,))

    def roll_out(self) -> None:
        """Takes a customer with a missing domain from report to enforced."""
        self._ask("reported", FORGOTTEN, ALLOWED, until_now=NOT_READY)
        refusal = self._await_refusal()
        say("seen", f"in the console: {refusal['host']}, {refusal['cause'].replace('_', ' ')}")
        self.owner.prove(refusal["fix"]["domain"], self.zone)
        say("fixed", f"by verifying {refusal['fix']['domain']}")
        wait_until(self._enforce_if_ready, "the customer to be ready")
        say("enforced", f"after {CLEAN_SECONDS} s with traffic and no refusal")
        self._ask("", FOREIGN, NOT_VERIFIED, until_now=(ALLOWED,))
        self._ask("", FORGOTTEN, ALLOWED)

    def _await_refusal(self) -> dict[str, Any]:
        """Signs in as the owner, and reads what the Refusals page shows."""
        link = console_link(self.owner, "owner@example.net")
        console = sign_in(self.owner.port, link=secret_of(link))
        return wait_until(
            lambda: console.get("/v1/auth/orgs/refusals").expect(200).data["refusals"],
            "the refusal to reach the console",
        )[0]

    def _enforce_if_ready(self) -> bool:
        self.nginx.request(SESSIONS, **self._request_for(FORGOTTEN))
        answer = self.owner.post("/v1/rollout/enforce", days=CLEAN_SECONDS / 86_400)
        return answer.expect(200).data["organizations"] == 1

    def _request_for(self, url: str) -> dict[str, Any]:
        return {"json": {"redirect_url": url}, "headers": {"Authorization": f"Bearer {self.key}"}}

    def _prove(self) -> str:
        challenge = self.owner.start_challenge(DOMAIN).expect(201).data
        name, value = challenge["record_name"], challenge["record_value"]
        early = describe(self.owner.verify(challenge["challenge_id"]))
        say("challenge", f"for {DOMAIN}; verifying it now -> {early}")
        require(early, NOT_PROPAGATED, "verifying with no record")

        self.zone.publish(name, value)
        say("published", f'{name} TXT "{value}"')
        proof = self.owner.verify(challenge["challenge_id"]).expect(200).data
        say("verified", f"{proof['apex_domain']}, by DNS over HTTPS")
        return proof["domain_id"]

    def _ask(self, step: str, url: str, right: str, until_now: tuple[str, ...] = ()) -> None:
        """Waits out the answers from before the last change, then demands the right one."""
        response = self.nginx.await_response(
            lambda each: describe(each) not in until_now, SESSIONS, **self._request_for(url)
        )
        say(step, f"{url:<33} -> {describe(response)}")
        require(describe(response), right, url)
