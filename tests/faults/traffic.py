"""Requests that flow at an edge while a test breaks things, and the changes that it must keep.

    with Traffic(nginx, owner) as traffic:
        stack.redis.kill()
        traffic.flow()
        traffic.write()
        stack.redis.start()

Leaving the block waits for changes to flow again, and fails on any wrong verdict, edge error,
dropped connection or lost write. The fixtures in conftest.py set all of this up.
"""

import itertools
from http.client import HTTPException
from threading import Event, Thread
from urllib.parse import quote

from stack import wait_until
from stack.admin import PATTERNS

ALLOW = "allow"
NOT_VERIFIED = "REDIRECT_URL_DOMAIN_NOT_VERIFIED"
NOT_REGISTERED = "REDIRECT_URL_PATTERN_NOT_REGISTERED"

OURS = "https://acme.co/done"
STANDING = {OURS: ALLOW, "https://acme.co/x": NOT_REGISTERED, "https://example.org/": NOT_VERIFIED}

# NGINX answers an allowed request itself, so that the traffic costs little.
GUARDED = """
    location / { redirect_guard on; redirect_guard_org org_acme; try_files /none @allowed; }
    location @allowed { return 200 $redirect_guard_result; }
"""
PAUSE_SECONDS = 0.02
UNANSWERED = (OSError, HTTPException)

_write_numbers = itertools.count()


def enrol(sidecar, dns):
    """Makes the organization that STANDING describes, and returns its owner."""
    owner = sidecar.operator.create_organization("org_acme")
    owner.prove("acme.co", dns)
    owner.add_pattern(OURS).expect(201)
    return owner


def start_edge(stack, **options):
    """An NGINX, made as Stack.nginx does, whose workers all have what `enrol` made."""
    nginx = stack.nginx(GUARDED, **options)
    await_verdicts(nginx, STANDING)
    return nginx


def target(url):
    return f"/?redirect_url={quote(url, safe='')}"


def verdict(response):
    """ALLOW, or the code of a refusal."""
    if response.status == 200:
        return response.body.decode()
    return response.code if response.body.startswith(b"{") else repr(response)


def await_verdicts(nginx, expected):
    for url, right in expected.items():
        nginx.await_response(lambda response: verdict(response) == right, target(url))


class Traffic:
    """`owner` may be replaced at any time, to write through another sidecar.

    With `may_drop`, connections that end with no answer are left in `dropped` for the test to
    judge. Otherwise one of them is a failure.
    """

    def __init__(self, nginx, owner, *, may_drop=False):
        self.nginx = nginx
        self.owner = owner
        self.may_drop = may_drop
        self.answered = 0
        self.wrong, self.errors, self.dropped = [], [], []
        # Verdicts that every worker has given, and so must go on giving.
        self._settled = dict(STANDING)
        # Verdicts that follow from acknowledged writes, and may still be on their way.
        self._promised = {}
        self._pattern_ids = {}
        self._done = Event()
        self._thread = Thread(target=self._keep_asking)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, error_type, *_):
        try:
            if error_type is None:
                self.settle()
                self.flow()
        finally:
            self._done.set()
            self._thread.join()
        if error_type is None:
            self.check()

    def check(self):
        assert not self.wrong, f"wrong verdicts: {self.wrong[:5]}"
        assert not self.errors, f"edge errors: {self.errors[:5]}"
        assert self.may_drop or not self.dropped, f"dropped connections: {self.dropped[:5]}"

    def flow(self, requests=10):
        """Returns once so many more requests have been answered, all of them rightly."""
        goal = self.answered + requests
        wait_until(lambda: self.answered >= goal, "the edge to answer")
        self.check()

    def write(self):
        """Tries to register a new URL. Returns it if the sidecar acknowledged that, else None."""
        url = f"https://acme.co/written/{next(_write_numbers)}"
        response = self._attempt(lambda: self.owner.add_pattern(url), 201)
        if response is None:
            return None
        self._pattern_ids[url] = response.data["id"]
        self._promised[url] = ALLOW
        return url

    def remove(self, url):
        """Tries to undo a `write`. Returns whether the sidecar acknowledged that."""
        self._settled = {each: right for each, right in self._settled.items() if each != url}
        self._promised.pop(url, None)
        pattern_id = self._pattern_ids.pop(url)
        if self._attempt(lambda: self.owner.delete(f"{PATTERNS}/{pattern_id}"), 200) is None:
            return False
        self._promised[url] = NOT_REGISTERED
        return True

    def settle(self):
        """Sees a new change reach every worker, and every acknowledged one before it."""
        newest = wait_until(self.write, "the sidecar to take a write")
        await_verdicts(self.nginx, {newest: ALLOW})
        expected = self._settled | self._promised
        lost = [url for url, right in expected.items() if self._judge(url) != right]
        assert not lost, f"the edge has lost acknowledged writes: {lost}"
        forgotten = self._pattern_ids.keys() - self._stored_patterns()
        assert not forgotten, f"the database has lost acknowledged writes: {forgotten}"
        self._settled, self._promised = expected, {}

    def _judge(self, url):
        return verdict(self.nginx.request(target(url)))

    def _stored_patterns(self):
        stored, cursor = set(), ""
        while True:
            page = self.owner.get(f"{PATTERNS}?limit=1000{cursor}").expect(200).data
            stored |= {each["pattern"] for each in page["redirect_uris"]}
            if page["next_cursor"] is None:
                return stored
            cursor = f"&cursor={quote(page['next_cursor'], safe='')}"

    @staticmethod
    def _attempt(call, success):
        """A sidecar in trouble may give 503 or no answer, and nothing else."""
        try:
            response = call()
        except UNANSWERED:
            return None
        return None if response.status == 503 else response.expect(success)

    def _keep_asking(self):
        for turn in itertools.count():
            if self._done.wait(PAUSE_SECONDS):
                return
            choices = list((STANDING if turn % 2 else self._settled).items())
            self._ask(*choices[-1 - turn // 2 % len(choices)])

    def _ask(self, url, right):
        try:
            response = self.nginx.request(target(url))
        except UNANSWERED as error:
            self.dropped.append(repr(error))
            return
        if response.status >= 500:
            self.errors.append((url, response))
        # The test may have begun to remove the URL meanwhile.
        elif verdict(response) != right and self._settled.get(url) == right:
            self.wrong.append((url, response))
        self.answered += 1
