"""One domain's way from unknown to proved, narrowed and removed, checked at the edge."""

from dataclasses import dataclass

from .admin import DOMAINS, Admin
from .client import Response
from .nginx import Nginx
from .unbound import Unbound

SESSIONS = "/v1/sessions"
DOMAIN = "example.com"
CALLBACK = f"https://app.{DOMAIN}/callback"
ELSEWHERE = f"https://blog.{DOMAIN}/"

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

    def run(self) -> None:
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
            lambda each: describe(each) not in until_now,
            SESSIONS,
            json={"redirect_url": url},
            headers={"Authorization": f"Bearer {self.key}"},
        )
        say(step, f"{url:<33} -> {describe(response)}")
        require(describe(response), right, url)
