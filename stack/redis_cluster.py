"""A Redis Cluster, and the steps by which an operator or a managed service changes one."""

from collections.abc import Sequence
from typing import Any

from .ports import LOOPBACK
from .redis_server import RedisServer
from .server import Site
from .stack import Stack
from .waiting import DEADLINE_SECONDS, wait_until

SLOTS = 16384


class ClusterNode(RedisServer):
    """With `tls`, the options that name its certificate, it is announced by its TLS port."""

    def __init__(self, site: Site, options: Sequence[str] = (), tls: Sequence[str] = ()) -> None:
        super().__init__(site, options)
        self.bus_port = site.reserve_port()
        self.options += ["--cluster-enabled", "yes", "--cluster-port", str(self.bus_port)]
        # Or a master that gives up its last slot would turn into a replica.
        self.options += ["--cluster-allow-replica-migration", "no"]
        # Until a replica has been sent something, the cluster does not list it.
        self.options += ["--repl-ping-replica-period", "1"]
        self.announced_port = site.reserve_port() if tls else self.port
        if tls:
            self.options += ["--tls-port", str(self.announced_port), "--tls-cluster", "yes", *tls]

    def run(self, *words: str | int | bytes) -> Any:
        with self.client() as redis:
            return redis.execute_command(*words)

    @property
    def id(self) -> bytes:
        return self.run("CLUSTER", "MYID")

    def is_master(self) -> bool:
        return self.run("ROLE")[0] == b"master"

    def sees_cluster_up(self) -> bool:
        return b"cluster_state:ok" in self.run("CLUSTER", "INFO")


class RedisCluster:
    """`masters[0]` begins with `slot`, that of `key`. The other masters share the rest."""

    def __init__(
        self,
        stack: Stack,
        key: str,
        masters: int,
        options: Sequence[str] = (),
        tls: Sequence[str] = (),
    ) -> None:
        self._stack = stack
        self._node_arguments = options, tls
        self.masters = [stack.add(ClusterNode, options, tls) for _ in range(masters)]
        first, *others = self.masters
        self.slot = first.run("CLUSTER", "KEYSLOT", key)
        first.run("CLUSTER", "ADDSLOTS", self.slot)
        rest = [slot for slot in range(SLOTS) if slot != self.slot]
        share = len(rest) // len(others) + 1
        for index, node in enumerate(others):
            node.run("CLUSTER", "ADDSLOTS", *rest[index * share:][:share])
        for epoch, node in enumerate(self.masters, 1):
            node.run("CLUSTER", "SET-CONFIG-EPOCH", epoch)
        for index, node in enumerate(self.masters):
            self._introduce(node, self.masters[:index])
        wait_until(lambda: all(node.sees_cluster_up() for node in self.masters), "the cluster")

    def add_replica(self, master: ClusterNode) -> ClusterNode:
        replica = self._stack.add(ClusterNode, *self._node_arguments)
        self._introduce(replica, self.masters)
        wait_until(lambda: master.id in replica.run("CLUSTER", "NODES"), "the nodes to meet")
        replica.run("CLUSTER", "REPLICATE", master.id)

        def is_listed_by(node: ClusterNode) -> bool:
            ranges = node.run("CLUSTER", "SLOTS")
            return any(entry[1] == replica.announced_port for each in ranges for entry in each[2:])

        wait_until(lambda: all(map(is_listed_by, self.masters)), "the replica to be listed")
        return replica

    def begin_move(self, source: ClusterNode, target: ClusterNode) -> None:
        target.run("CLUSTER", "SETSLOT", self.slot, "IMPORTING", source.id)
        source.run("CLUSTER", "SETSLOT", self.slot, "MIGRATING", target.id)

    def keys_on(self, node: ClusterNode) -> list[bytes]:
        return node.run("CLUSTER", "GETKEYSINSLOT", self.slot, 1000)

    def move_key(self, key: bytes, source: ClusterNode, target: ClusterNode) -> None:
        source.run("MIGRATE", LOOPBACK, target.port, key, 0, int(DEADLINE_SECONDS * 1000))

    def finish_move(self, source: ClusterNode, target: ClusterNode) -> None:
        for key in self.keys_on(source):
            self.move_key(key, source, target)
        for node in (target, source):
            node.run("CLUSTER", "SETSLOT", self.slot, "NODE", target.id)

    @staticmethod
    def _introduce(node: ClusterNode, others: Sequence[ClusterNode]) -> None:
        for other in others:
            node.run("CLUSTER", "MEET", LOOPBACK, other.announced_port, other.bus_port)
