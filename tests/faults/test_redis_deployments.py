"""Redis as it is deployed: logins, TLS, sockets, names, replicas and Sentinel."""

import os
from types import SimpleNamespace

import pytest

from redis_setups import (
    NO_CLUSTER_RIGHTS, PASSWORD, assert_both_refuse, assert_changes_flow, certificate_for_name,
    grant_documented_rights, parameters, secret_file, settings,
)
from redis_values import HEAD, await_log, await_redis, head_of
from stack import wait_until
from stack.certificates import make_certificate
from stack.paths import BUILD
from stack.ports import LOOPBACK
from stack.redis_server import MASTER_NAME, RedisServer, Sentinel
from traffic import GUARDED, STANDING, Traffic, await_verdicts, enrol, start_edge

NAME = "redis.test"


@pytest.mark.parametrize("withheld", [(), ("resetchannels",), ("-@pubsub",)])
def test_the_documented_rights_are_enough_and_channels_are_optional(stack, withheld):
    redis = stack.redis.client()
    grant_documented_rights(redis, *NO_CLUSTER_RIGHTS, *withheld)
    redis.execute_command("ACL", "SETUSER", "default", "resetpass", ">the-test's-own")
    password = {"password_file": secret_file(stack, "password", f"{PASSWORD}\r\n")}
    place = f"{stack.redis.address}/3"
    sidecar = stack.sidecar(settings(f"redis://guard-sidecar@{place}", password))
    owner = enrol(sidecar, stack.dns)
    nginx = start_edge(stack, redis_url=f"redis://guard-edge@{place}" + parameters(password))
    with Traffic(nginx, owner) as traffic:
        redis.execute_command("SELECT", 3)
        redis.delete(HEAD)
        traffic.settle()
        await_redis(nginx, "connected")

    refused = {entry["object"] for entry in redis.acl_log()}
    assert refused <= {"redirect-guard:version", "publish", "subscribe"}
    assert bool(refused) == bool(withheld)
    assert nginx.log.count("polling instead") == sidecar.log.count("will poll") == len(withheld)
    assert PASSWORD not in nginx.log + sidecar.log


def test_the_documented_edge_user_cannot_write(stack):
    redis = stack.redis.client()
    grant_documented_rights(redis)
    for command in redis.acl_cat("write"):
        assert f"+{command}" not in redis.acl_getuser("guard-edge")["commands"]
    assert redis.acl_getuser("guard-edge")["categories"] == ["-@all"]


def test_a_password_may_stand_in_the_url(stack):
    redis = stack.add(RedisServer, ["--requirepass", PASSWORD])
    assert "horse" not in assert_changes_flow(
        stack, f"redis://:c0rrect%2Fhorse%40battery@{redis.address}"
    )


@pytest.mark.parametrize("options", [["--requirepass", "other"], ["--rename-command", "AUTH", ""]])
def test_a_refused_password_is_reported_and_never_logged(stack, options):
    redis = stack.add(RedisServer, options)
    file = secret_file(stack, "password", PASSWORD)
    assert "horse" not in assert_both_refuse(
        stack, "password was refused", redis.url, password_file=file
    )


def test_a_unix_socket(stack):
    path = stack.folder / "redis.sock"
    stack.add(RedisServer, ["--unixsocket", str(path), "--unixsocketperm", "777"])
    assert_changes_flow(stack, f"unix://{path}?db=1")


def certificate(stack, name):
    pair = stack.folder / f"{name}.crt", stack.folder / f"{name}.key"
    make_certificate(*pair)
    return pair


def tls_redis(stack, identity, client_authority=None):
    """Returns its port."""
    port = stack.reserve_port()
    options = ["--tls-port", port, "--tls-cert-file", identity[0], "--tls-key-file", identity[1]]
    options += ["--tls-auth-clients", "yes" if client_authority else "no"]
    options += ["--tls-ca-cert-file", client_authority or identity[0]]
    stack.add(RedisServer, [*map(str, options)])
    return port


def test_tls_checks_the_chain_and_the_host_name(stack):
    authority = certificate(stack, "authority")
    port = tls_redis(stack, certificate_for_name(stack, authority, "localhost"))
    assert_changes_flow(stack, f"rediss://localhost:{port}", ca_file=authority[0])
    assert_both_refuse(
        stack, "IP address mismatch", f"rediss://{LOOPBACK}:{port}", ca_file=authority[0]
    )
    assert_both_refuse(stack, "certificate is refused", f"rediss://localhost:{port}")
    port = tls_redis(stack, certificate_for_name(stack, authority, NAME))
    assert_both_refuse(
        stack, "hostname mismatch", f"rediss://localhost:{port}", ca_file=authority[0]
    )


def test_tls_with_a_client_certificate(stack):
    server, client = certificate(stack, "server"), certificate(stack, "client")
    url = f"rediss://{LOOPBACK}:{tls_redis(stack, server, client[0])}"
    assert_changes_flow(
        stack, url, ca_file=server[0], certificate_file=client[0], key_file=client[1]
    )
    assert_both_refuse(stack, f"{url}: ", url, ca_file=server[0])


@pytest.mark.parametrize(
    "url, options, named",
    [
        ("redis://127.0.0.1:1", {"password_file": "/nonexistent"}, "/nonexistent: No such file"),
        ("redis://127.0.0.1:1", {"password_file": "/dev/null"}, "no password"),
        ("redis://127.0.0.1:1", {"password_file": "/dev/zero"}, "larger than"),
        ("redis://a:horse@127.0.0.1:1", {"password_file": "/dev/null"}, "both in the URL"),
        ("redis://127.0.0.1:1", {"ca_file": "/dev/null"}, "rediss://"),
        ("rediss://127.0.0.1:1", {"ca_file": "/nonexistent"}, "/nonexistent: No such file"),
        ("rediss://127.0.0.1:1", {"key_file": "/dev/null"}, "or neither"),
        ("redis://127.0.0.1:1", {"sentinel_password_file": "/dev/null"}, "sentinel://"),
        ("redis://127.0.0.1:1", {"password": "horse"}, "password_file"),
        ("redis://127.0.0.1?password=horse", {}, "host"),
        ("redis+sentinel://127.0.0.1:1", {}, "name is missing"),
        ("unix:redis.sock", {}, "not absolute"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(module_stack, url, options, named):
    nginx = module_stack.nginx(GUARDED, redis_url=url + parameters(options), start=False)
    sidecar = module_stack.sidecar(settings(url, options), start=False)
    for result in (nginx.test_config(), sidecar.run("status")):
        assert result.returncode != 0
        assert named in result.stderr and "horse" not in result.stderr


def with_scripted_names(server):
    library = BUILD / "scripted_names.so"
    assert library.exists(), "build the target scripted_names"
    preloaded = server.environment.get("LD_PRELOAD", "")
    server.environment["LD_PRELOAD"] = f"{preloaded} {library}".strip()
    return server


def point_name(address, *servers):
    for server in servers:
        (server.folder / "draft").write_text(address)
        (server.folder / "draft").chmod(0o644)
        (server.folder / "draft").rename(server.folder / NAME)


def test_a_name_is_followed_to_its_new_address_while_the_old_one_still_answers(stack):
    old = stack.redis
    # The second Redis listens on the first one's port, at another loopback address.
    new = stack.add(RedisServer, ["--bind", "127.0.0.2", "--port", str(old.port)], start=False)
    new.is_ready = lambda: "Ready to accept" in new.log
    new.start()
    url = f"redis://{NAME}:{old.port}"
    sidecar = with_scripted_names(stack.sidecar({"redis": url}, start=False))
    nginx = with_scripted_names(stack.nginx(GUARDED, redis_url=url, start=False))
    point_name(LOOPBACK, sidecar, nginx)
    sidecar.start()
    nginx.start()
    owner = enrol(sidecar, stack.dns)
    await_verdicts(nginx, STANDING)
    with Traffic(nginx, owner), old.client() as redis:
        point_name("127.0.0.2", sidecar, nginx)
        wait_until(lambda: len(redis.client_list()) == 1, "both to leave the old address")


def test_a_hanging_look_up_does_not_hold_up_a_workers_exit(stack):
    nginx = stack.nginx(GUARDED, redis_url=f"redis://{NAME}:1", start=False)
    os.mkfifo(nginx.folder / NAME)
    with_scripted_names(nginx).start()

    def open_pipe():
        try:
            return os.open(nginx.folder / NAME, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            return None

    # While it is open, every look-up waits for more to read.
    pipe = wait_until(open_pipe, "the look-up to begin")
    nginx.reload()
    nginx.stop()
    os.close(pipe)
    assert "no answer in time" not in nginx.log


def test_a_hanging_look_up_does_not_hold_up_the_sidecars_exit(stack):
    sidecar = stack.sidecar({"redis": f"redis://{NAME}:1"}, start=False)
    os.mkfifo(sidecar.folder / NAME)
    with_scripted_names(sidecar).start()
    sidecar.stop()
    assert "Redis has not taken them yet" in sidecar.log


def replica_of(stack, master):
    replica = stack.add(RedisServer, master.as_master())
    with replica.client() as redis:
        wait_until(lambda: redis.info()["master_link_status"] == "up", "the replica to sync")
    return replica


def test_an_edge_on_a_replica_outlives_the_master(stack, owner):
    replica = replica_of(stack, stack.redis)
    with Traffic(start_edge(stack, redis_url=replica.url), owner) as traffic:
        traffic.settle()
        stack.redis.kill()
        assert traffic.write()
        traffic.flow()
        stack.redis.start()


def sentinel_url(*addresses):
    return f"redis+sentinel://{','.join(addresses)}/{MASTER_NAME}"


@pytest.mark.parametrize("master_dies", [True, False])
def test_a_failover_is_followed(stack, master_dies):
    replica = replica_of(stack, stack.redis)
    # With a live master, a busy machine must not start a failover of its own.
    patience = f"sentinel down-after-milliseconds {MASTER_NAME} {1000 if master_dies else 30000}"
    sentinel = stack.add(Sentinel, stack.redis, [patience])
    await_log(sentinel, "+slave")
    url = sentinel_url(f"{LOOPBACK}:{stack.reserve_port()}", sentinel.address)
    owner = enrol(stack.sidecar({"redis": url}), stack.dns)
    with Traffic(start_edge(stack, redis_url=url), owner) as traffic:
        if master_dies:
            stack.redis.kill()
        else:
            watcher = sentinel.client()
            wait_until(lambda: watcher.sentinel_slaves(MASTER_NAME)[0]["master-port"] != 0)
            watcher.sentinel_failover(MASTER_NAME)
        assert traffic.write()
        await_log(sentinel, "+switch-master")
        # A new replica may have been promoted before it had copied anything.
        wait_until(lambda: replica.client().exists(HEAD), "a snapshot on the new master")
        copied = head_of(replica.client()).confirmed_at
        wait_until(lambda: head_of(replica.client()).confirmed_at > copied, "a heartbeat")
        wait_until(lambda: replica.client().pubsub_numsub("redirect-guard:version")[0][1])
        assert traffic.write()


def test_tls_reaches_the_sentinels_and_the_master(stack):
    server, stranger = certificate(stack, "server"), certificate(stack, "stranger")

    def url_of_a_sentinel_for(master_identity):
        master, port = SimpleNamespace(port=tls_redis(stack, master_identity)), stack.reserve_port()
        tls = [f"tls-port {port}", f"tls-cert-file {server[0]}", f"tls-key-file {server[1]}"]
        tls += [f"tls-ca-cert-file {server[0]}", "tls-auth-clients no", "tls-replication yes"]
        stack.add(Sentinel, master, tls)
        return f"rediss+sentinel://{LOOPBACK}:{port}/{MASTER_NAME}", master.port

    url, _ = url_of_a_sentinel_for(server)
    assert_changes_flow(stack, url, ca_file=server[0])
    url, port = url_of_a_sentinel_for(stranger)
    refusal = f"master {LOOPBACK}:{port}: TLS: the certificate is refused"
    assert_both_refuse(stack, refusal, url, ca_file=server[0])


def test_a_sentinel_that_names_a_replica_is_passed_over(stack):
    replica = replica_of(stack, stack.redis)
    login = [f"user watcher on >{PASSWORD} +sentinel|get-master-addr-by-name", "user default off"]
    patience = f"sentinel down-after-milliseconds {MASTER_NAME} 600000"
    outdated = stack.add(Sentinel, replica, [*login, patience])
    informed = stack.add(Sentinel, stack.redis, [*login, patience])
    options = {
        "sentinel_user": "watcher",
        "sentinel_password_file": secret_file(stack, "password", PASSWORD),
    }
    assert_both_refuse(stack, "it is not a master", sentinel_url(outdated.address), **options)
    assert_changes_flow(stack, sentinel_url(outdated.address, informed.address), **options)
