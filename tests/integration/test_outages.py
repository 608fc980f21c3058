"""The edge keeps answering while what is behind it comes and goes."""

import signal
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from edge import (
    FOREIGN, GUARDED, NOT_REGISTERED, NOT_VERIFIED, OURS, PROXY, SHOW_VARIABLES, ask,
    await_outcome, outcome, start_edge, variable,
)
from stack import wait_until
from stack.nginx import STATUS

LATER = "https://example.net/"
HEAD = "redirect-guard:head"


@pytest.fixture
def sidecar(stack):
    return stack.sidecar()


@pytest.fixture
def owner(stack, sidecar):
    acme = sidecar.operator.create_organization("org_acme")
    acme.prove("acme.co", stack.dns)
    return acme


@pytest.fixture
def nginx(stack, owner):
    edge = start_edge(stack, GUARDED)
    await_outcome(edge, OURS, "allow")
    return edge


def assert_judges_rightly(nginx):
    """The first answer of each worker must be right: there is no time to catch up."""

    def demand(right):
        def check(response):
            assert outcome(response) == right
            return True

        return check

    nginx.await_response(demand("allow"), "/", json={"redirect_url": OURS})
    nginx.await_response(demand(NOT_VERIFIED), "/", json={"redirect_url": FOREIGN})


def assert_changes_flow(stack, owner, nginx):
    owner.prove("example.net", stack.dns)
    await_outcome(nginx, LATER, "allow")


def await_redis(nginx, state):
    nginx.await_response(lambda each: each.expect(200).data["redis"] == state, STATUS)


@pytest.mark.parametrize("redis_is_up", [True, False])
def test_with_no_snapshot_ever_nothing_is_allowed(stack, redis_is_up):
    if not redis_is_up:
        stack.redis.stop()
    report = f"location /report {{ redirect_guard report; redirect_guard_org org_acme; {PROXY} }}"
    nginx = stack.nginx(GUARDED + report, http=SHOW_VARIABLES)

    refusal = await_outcome(nginx, OURS, "REDIRECT_GUARD_UNAVAILABLE")
    assert (refusal.status, refusal.reason) == (503, "no_snapshot")
    assert variable(refusal, "result") == "error"
    assert nginx.request(STATUS).status == 503
    assert not stack.backend.received

    assert outcome(nginx.request("/", json={"user": 1})) == "absent"
    assert outcome(ask(nginx, OURS, "/report")) == "error"


def test_the_edge_may_start_before_everything_else(stack):
    stack.redis.stop()
    nginx = stack.nginx(GUARDED, http=SHOW_VARIABLES)
    nginx.await_status(503, STATUS)
    owner = stack.sidecar().operator.create_organization("org_acme")
    owner.prove("acme.co", stack.dns)
    stack.redis.start()
    await_outcome(nginx, OURS, "allow")


def test_an_empty_database_is_a_snapshot_that_allows_nothing(stack, sidecar):
    assert outcome(ask(start_edge(stack, GUARDED), OURS)) == NOT_VERIFIED


def test_the_edge_answers_while_redis_is_stopped(stack, owner, nginx):
    stack.redis.stop()
    await_redis(nginx, "disconnected")
    assert_judges_rightly(nginx)

    owner.prove("example.net", stack.dns)
    stack.redis.start()
    await_outcome(nginx, LATER, "allow")
    await_redis(nginx, "connected")


def test_the_edge_answers_and_reloads_while_redis_hangs(stack, owner, nginx):
    stack.redis.signal(signal.SIGSTOP)
    assert_judges_rightly(nginx)
    nginx.reload()
    assert_judges_rightly(nginx)
    stack.redis.signal(signal.SIGCONT)
    assert_changes_flow(stack, owner, nginx)


def test_an_emptied_redis_is_no_empty_list(stack, sidecar, owner, nginx):
    sidecar.stop()
    with stack.redis.client() as redis:
        redis.flushall()
        redis.client_kill_filter(_type="normal")
        redis.config_resetstat()
        wait_until(lambda: redis.info("stats")["keyspace_misses"], "the edge to look")
    assert_judges_rightly(nginx)
    sidecar.start()
    assert_changes_flow(stack, owner, nginx)


def test_the_sidecar_fills_an_emptied_redis_again(stack, nginx):
    version = nginx.request(STATUS).data["version"]
    stack.redis.client().flushall()
    newcomer = start_edge(stack, GUARDED)
    assert_judges_rightly(newcomer)
    assert newcomer.request(STATUS).data["version"] >= version


def test_a_base_whose_head_was_lost_does_not_stay_in_redis(stack, sidecar):
    redis = stack.redis.client()
    (forgotten,) = wait_until(lambda: redis.exists(HEAD) and redis.keys("redirect-guard:base:*"))
    sidecar.stop()
    redis.delete(HEAD)
    sidecar.start()
    wait_until(lambda: redis.ttl(forgotten) != -1)
    assert [redis.ttl(key) for key in redis.keys("redirect-guard:base:*")].count(-1) == 1


def test_age_grows_while_the_sidecar_is_down(sidecar, nginx):
    sidecar.kill()
    age = nginx.request(STATUS).data["age_seconds"]
    nginx.await_response(lambda each: each.data["age_seconds"] >= age + 2, STATUS)
    assert_judges_rightly(nginx)


@pytest.mark.parametrize("renew", ["reload", "restart"])
def test_new_workers_answer_from_the_cache_with_all_else_down(stack, sidecar, nginx, renew):
    sidecar.stop()
    stack.redis.stop()
    getattr(nginx, renew)()
    assert_judges_rightly(nginx)


@pytest.mark.parametrize("renew", ["reload", "restart"])
def test_new_workers_take_over_the_fetching(stack, owner, nginx, renew):
    getattr(nginx, renew)()
    assert_changes_flow(stack, owner, nginx)


def test_a_removal_made_while_nginx_was_down_reaches_it(owner, nginx):
    nginx.stop()
    (domain,) = owner.get("/v1/auth/orgs/domains").data["domains"]
    owner.delete(f"/v1/auth/orgs/domains/{domain['id']}").expect(200)
    nginx.start()
    await_outcome(nginx, OURS, NOT_VERIFIED)


def test_no_verdict_is_wrong_during_reloads_and_changes(stack, owner, nginx):
    done = Event()

    def keep_asking():
        answers = set()
        while not done.is_set():
            try:
                answers.add((outcome(ask(nginx, OURS)), outcome(ask(nginx, FOREIGN))))
            except ConnectionError:
                # An exiting worker closes connections that have sent nothing yet.
                continue
        return answers

    with ThreadPoolExecutor(1) as pool:
        answers = pool.submit(keep_asking)
        try:
            for number in range(3):
                owner.prove(f"acme-{number}.com", stack.dns)
                nginx.reload()
                await_outcome(nginx, f"https://acme-{number}.com/", "allow")
        finally:
            done.set()
    assert answers.result() == {("allow", NOT_VERIFIED)}


def test_more_workers_mean_no_more_connections_to_redis(stack, sidecar, owner):
    await_redis(start_edge(stack, GUARDED, workers=8), "connected")
    sidecar.stop()
    with stack.redis.client() as redis:
        # Ours, and the one fetcher's for commands and for its subscription.
        wait_until(lambda: len(redis.client_list()) <= 3, "one fetcher")


def test_a_cache_manager_process_does_no_harm(stack, owner):
    nginx = start_edge(stack, GUARDED, http="proxy_cache_path pages keys_zone=pages:1m;")
    await_outcome(nginx, OURS, "allow")
    nginx.reload()
    assert_changes_flow(stack, owner, nginx)


def test_a_large_overlay_is_folded_into_a_new_base_with_nothing_lost(stack):
    owner = stack.sidecar().operator.create_organization("org_acme")
    owner.prove("acme.co", stack.dns)
    nginx = start_edge(stack, GUARDED)
    first_base = wait_until(lambda: set(nginx.cache.glob("base-*")), "a base")

    urls = [f"https://acme.co/{index}/{'x' * 1000}" for index in range(60)]
    for url in urls:
        owner.add_pattern(url).expect(201)
    wait_until(lambda: not first_base & set(nginx.cache.glob("base-*")), "the fold")

    await_outcome(nginx, urls[-1], "allow")
    assert {outcome(ask(nginx, url)) for url in urls} == {"allow"}
    assert outcome(ask(nginx, OURS)) == NOT_REGISTERED
    assert nginx.log.count("fetched a whole snapshot") == 1
