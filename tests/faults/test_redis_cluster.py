"""Redis Cluster: any node will do, through a failover and a moved slot."""

import pytest

from redis_setups import (
    NO_CLUSTER_RIGHTS, PASSWORD, assert_both_refuse, assert_changes_flow, certificate_for_name,
    grant_documented_rights, parameters, secret_file, settings,
)
from redis_values import calls
from stack import wait_until
from stack.certificates import make_certificate
from stack.feedback import ScriptedEdge, feedback_key, refusal
from stack.redis_cluster import RedisCluster
from traffic import ALLOW, Traffic, await_verdicts, enrol, start_edge

PREFIX = "redirect-guard:{snapshot}:"
ROWS = "organization_id,domain\norg_imported,imported.co\n"


def start_both(stack, nodes, entry, withheld=()):
    """A sidecar and an edge that know of `entry` alone, and have only the documented rights."""
    for node in nodes:
        grant_documented_rights(node.client(), *withheld)
    password = {"password_file": secret_file(stack, "password", PASSWORD)}
    sidecar = stack.sidecar(settings(f"redis://guard-sidecar@{entry.address}", password))
    owner = enrol(sidecar, stack.dns)
    edge_url = f"redis://guard-edge@{entry.address}" + parameters(password)
    return sidecar, Traffic(start_edge(stack, redis_url=edge_url), owner)


def test_a_url_to_any_node_will_do(stack):
    cluster = RedisCluster(stack, PREFIX, masters=2)
    owning, other = cluster.masters
    replica = cluster.add_replica(owning)
    sidecar, traffic = start_both(stack, [owning, other, replica], other)
    with traffic:
        for node in (owning, other, replica):
            start_edge(stack, redis_url=node.url, workers=1).stop()
            stack.sidecar(sidecar.shared_settings | {
                "redis": node.url, "redis_password_file": None,
            }, start=False).run("status", check=True)
    sidecar.stop()
    sidecar.run("import", "-", input=ROWS, check=True)
    sidecar.run("status", check=True)

    assert all(key.decode().startswith(PREFIX) for key in owning.client().keys())
    assert len(owning.client().keys("*:base:*")) == 1 and not other.client().keys()
    assert [node.client().acl_log() for node in (owning, other, replica)] == [[], [], []]
    assert_both_refuse(stack, "not allowed in cluster mode", f"{other.url}/1")


@pytest.mark.parametrize("head_moves", ["first", "last"])
def test_changes_flow_at_every_step_of_moving_the_slot(stack, head_moves):
    cluster = RedisCluster(stack, PREFIX, masters=2)
    source, target = cluster.masters
    sidecar, traffic = start_both(stack, cluster.masters, source)
    with traffic:
        traffic.settle()
        cluster.begin_move(source, target)
        traffic.settle()
        keys = sorted(cluster.keys_on(source), key=lambda key: key.endswith(b":head"))
        assert len(keys) >= 3
        for key in keys if head_moves == "last" else reversed(keys):
            cluster.move_key(key, source, target)
            traffic.settle()
            start_edge(stack, redis_url=target.url, workers=1).stop()
            sidecar.run("status", check=True)
        assert calls(target.client(), "asking") > 0
        cluster.finish_move(source, target)
        traffic.settle()
    assert sidecar.log.count("published a whole snapshot") == 1
    assert "cannot publish" not in sidecar.log


def test_feedback_is_read_at_every_step_of_moving_the_slot(stack):
    cluster = RedisCluster(stack, PREFIX, masters=2)
    source, target = cluster.masters
    sidecar = stack.sidecar({"redis": target.url})
    owner = sidecar.operator.create_organization()
    key = feedback_key(sidecar).replace("redirect-guard:", PREFIX)
    edge = ScriptedEdge(source.client(), sidecar, key=key)
    lines = [], [refusal(owner.organization, "https://a.com/")]
    edge.report(*lines)
    cluster.begin_move(source, target)
    edge.report(*lines)
    sidecar.stop()
    edge.send(*lines)
    cluster.move_key(key.encode(), source, target)
    sidecar.start()
    edge.await_saved()
    cluster.finish_move(source, target)
    edge.client = target.client()
    edge.report(*lines)
    assert [row["count"] for row in owner.get("/v1/refusals").data["refusals"]] == [4]


def test_a_whole_snapshot_is_published_while_the_slot_moves(stack):
    cluster = RedisCluster(stack, PREFIX, masters=2)
    source, target = cluster.masters
    sidecar, traffic = start_both(stack, cluster.masters, target)
    with traffic:
        cluster.begin_move(source, target)
        source.client().delete(*source.client().keys("*:base:*"))
        wait_until(lambda: sidecar.log.count("published a whole snapshot") == 2, "a new base")
        written = traffic.write()
        await_verdicts(start_edge(stack, redis_url=source.url, workers=1), {written: ALLOW})
        cluster.finish_move(source, target)


def test_a_planned_failover_is_followed_without_the_rights_for_a_cluster(stack):
    cluster = RedisCluster(stack, PREFIX, masters=2)
    replica = cluster.add_replica(cluster.masters[0])
    nodes = [*cluster.masters, replica]
    sidecar, traffic = start_both(stack, nodes, nodes[0], withheld=NO_CLUSTER_RIGHTS)
    with traffic:
        replica.run("CLUSTER", "FAILOVER", "TAKEOVER")
        wait_until(lambda: not cluster.masters[0].is_master(), "the master to step down")
        traffic.settle()
        sidecar.run("status", check=True)


def test_any_refusal_to_list_the_nodes_is_passed_over(stack):
    nodes = RedisCluster(stack, PREFIX, masters=2).masters
    for node in nodes:
        # CLUSTER SLOTS now fails, and neither as a forbidden command nor as an unknown one.
        node.options += ["--rename-command", "CLUSTER", "HIDDEN"]
        node.options += ["--rename-command", "TIME", "CLUSTER"]
        node.restart()
    sidecar = stack.sidecar({"redis": nodes[1].url})
    enrol(sidecar, stack.dns)
    start_edge(stack, redis_url=nodes[1].url)


def test_the_node_in_the_url_dies_and_its_replica_takes_over(stack):
    cluster = RedisCluster(stack, PREFIX, masters=3, options=["--cluster-node-timeout", "1500"])
    master = cluster.masters[0]
    replica = cluster.add_replica(master)
    _, traffic = start_both(stack, [*cluster.masters, replica], master)
    with traffic:
        revoked = traffic.write()
        traffic.settle()
        master.kill()
        assert traffic.write() and traffic.remove(revoked)
        wait_until(replica.is_master, "the replica to take over")


def tls_options(identity, authority):
    options = ["--tls-cert-file", identity[0], "--tls-key-file", identity[1]]
    return [*map(str, options), "--tls-ca-cert-file", str(authority[0]), "--tls-auth-clients", "no"]


@pytest.mark.parametrize("certified", ["each address", "the URL's name alone"])
def test_tls_reaches_every_node(stack, certified):
    identity = authority = stack.folder / "authority.crt", stack.folder / "authority.key"
    make_certificate(*authority)
    host = "127.0.0.1"
    if certified != "each address":
        host = "localhost"
        identity = certificate_for_name(stack, authority, host)
    cluster = RedisCluster(stack, PREFIX, masters=2, tls=tls_options(identity, authority))
    url = f"rediss://{host}:{cluster.masters[1].announced_port}"
    assert_changes_flow(stack, url, ca_file=authority[0])


def test_a_node_certified_under_neither_name_is_not_sent_the_password(stack):
    authority = stack.folder / "authority.crt", stack.folder / "authority.key"
    make_certificate(*authority)
    cluster = RedisCluster(stack, PREFIX, masters=2, tls=tls_options(authority, authority))
    owning, entry = cluster.masters
    for node in cluster.masters:
        grant_documented_rights(node.client())
    certificate, key = map(str, certificate_for_name(stack, authority, "other.example"))
    owning.run("CONFIG", "SET", "tls-cert-file", certificate, "tls-key-file", key)
    assert_both_refuse(
        stack,
        f"node 127.0.0.1:{owning.announced_port}: TLS: the certificate is refused",
        f"rediss://guard-sidecar@127.0.0.1:{entry.announced_port}",
        ca_file=authority[0],
        password_file=secret_file(stack, "password", PASSWORD),
    )
    assert calls(entry.client(), "auth") > 0 and calls(owning.client(), "auth") == 0
