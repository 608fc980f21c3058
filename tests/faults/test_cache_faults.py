"""The cache folder is damaged, removed, or cannot be written."""

import itertools
import os
import shutil
import signal
import stat
from contextlib import suppress

import pytest

from faulty_disk import FaultyDisk
from processes import mappings
from stack import wait_until
from stack.nginx import STATUS
from traffic import (
    ALLOW, GUARDED, OURS, STANDING, Traffic, await_verdicts, enrol, start_edge, target, verdict,
)

FILES = ("base-*", "current", "status")
UNAVAILABLE = "REDIRECT_GUARD_UNAVAILABLE"


def delete(path):
    path.unlink()


def replace(path):
    other = path.with_name("other")
    other.write_bytes(b"not a snapshot")
    other.chmod(0o644)
    other.replace(path)


def truncate(path):
    os.truncate(path, 0)


def overwrite(path):
    """Spares the first bytes, so that the file still looks like what it was."""
    with path.open("r+b") as file:
        size = os.fstat(file.fileno()).st_size
        file.seek(size // 2)
        file.write(b"\xff" * (size - size // 2))


UNMAPPED = ("status", "instances")
DAMAGE = (delete, replace, truncate, overwrite)


def find(nginx, name):
    return wait_until(lambda: next(nginx.cache.glob(name), None), name)


def await_one_shared_copy(nginx):
    """Every worker maps the very files that the folder has, and the folder has no others."""

    def is_shared():
        with suppress(FileNotFoundError):
            files = [path for path in nginx.cache.iterdir() if path.name not in UNMAPPED]
            inodes = {str(path.stat().st_ino) for path in files}
            return len(files) == 2 and all(
                {line.split()[4] for line in mappings(pid) if str(nginx.cache) in line} == inodes
                for pid in nginx.worker_pids()
            )

    wait_until(is_shared, "the workers to share one copy")


@pytest.mark.parametrize("damage", DAMAGE)
def test_files_damaged_in_use_are_written_again_from_memory(stack, nginx, traffic, damage):
    traffic.settle()
    stack.redis.stop()
    for name in FILES:
        damage(find(nginx, name))
        traffic.flow()
        await_one_shared_copy(nginx)
    # New workers have nothing but the files.
    traffic.may_drop = True
    nginx.reload()
    traffic.flow()
    stack.redis.start()


def test_a_file_that_is_only_opened_for_writing_is_shared_again(nginx, traffic):
    base = find(nginx, "base-*")
    base.open("r+b").close()
    await_one_shared_copy(nginx)
    assert f"another program is writing to {base}" in nginx.log


def test_a_fetcher_that_cannot_write_its_status_file_replaces_it(nginx, traffic):
    find(nginx, "status").chmod(0)

    def is_writable():
        with suppress(FileNotFoundError):
            return (nginx.cache / "status").stat().st_mode & stat.S_IWUSR

    wait_until(is_writable, "a new status file")


@pytest.fixture(scope="module")
def lasting_edge(module_stack):
    owner = enrol(module_stack.sidecar(), module_stack.dns)
    return start_edge(module_stack), owner


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", FILES)
def test_files_damaged_while_stopped_are_never_used(module_stack, lasting_edge, name, damage):
    nginx, owner = lasting_edge
    await_one_shared_copy(nginx)
    find(nginx, "status")
    nginx.stop()
    damage(find(nginx, name))
    # So that the edge has only its files to go by.
    module_stack.redis.signal(signal.SIGSTOP)
    try:
        nginx.start()
        answers = {verdict(nginx.request(target(OURS))) for _ in range(10)}
    finally:
        module_stack.redis.signal(signal.SIGCONT)
    assert answers == {ALLOW if name == "status" else UNAVAILABLE}
    await_verdicts(nginx, STANDING)
    with Traffic(nginx, owner):
        await_one_shared_copy(nginx)


def remove_folder(nginx):
    """In one step, or the fetcher would fill it again while it is emptied."""
    shutil.rmtree(nginx.cache.rename(nginx.folder / "removed"))


def test_a_removed_folder_is_made_again(nginx, traffic):
    nginx.folder.chmod(0o777)
    remove_folder(nginx)
    await_one_shared_copy(nginx)


def test_a_removed_folder_that_workers_cannot_make_is_filled_once_it_is_back(stack, owner):
    nginx, disk = start_on_faulty_disk(stack)
    nginx.start()
    await_verdicts(nginx, STANDING)
    with Traffic(nginx, owner) as traffic:
        before = nginx.cache.stat()
        disk.fill()
        remove_folder(nginx)
        wait_until(lambda: f"cannot create {nginx.cache}" in nginx.log, "the log to say so")
        assert traffic.write()
        traffic.flow()
        nginx.cache.mkdir()
        os.chown(nginx.cache, before.st_uid, before.st_gid)
        disk.mend()
    await_one_shared_copy(nginx)


def start_on_faulty_disk(stack):
    nginx = stack.nginx(GUARDED, start=False)
    return nginx, FaultyDisk(nginx, nginx.cache)


def test_a_full_disk_holds_changes_back_and_loses_none(stack, owner):
    nginx, disk = start_on_faulty_disk(stack)
    nginx.start()
    await_verdicts(nginx, STANDING)
    with Traffic(nginx, owner) as traffic:
        disk.fill()
        written = traffic.write()
        wait_until(lambda: "No space left on device" in nginx.log, "the log to name the cause")
        nginx.await_response(lambda each: each.expect(200).data["age_seconds"] >= 2, STATUS)
        assert verdict(nginx.request(target(written))) != ALLOW
        disk.mend()
    await_one_shared_copy(nginx)


def each_write_in_turn(disk, attempt):
    """Fails the first write of an attempt, then the second, until one has too few to fail."""
    for number in itertools.count(1):
        failures = disk.failures
        attempt(lambda: disk.fail_write(number))
        disk.mend()
        if disk.failures == failures:
            return number - 1


@pytest.mark.parametrize("work, writes", [("update", 4), ("restore", 10)])
def test_any_one_write_may_fail(stack, owner, work, writes):
    nginx, disk = start_on_faulty_disk(stack)
    nginx.start()
    await_verdicts(nginx, STANDING)
    with Traffic(nginx, owner) as traffic:

        def attempt(arm):
            arm()
            if work == "restore":
                delete(find(nginx, "base-*"))
            traffic.settle()
            await_one_shared_copy(nginx)

        assert each_write_in_turn(disk, attempt) >= writes


def test_any_one_write_of_the_first_fetch_may_fail(stack, owner):
    nginx, disk = start_on_faulty_disk(stack)
    nginx.start()

    def attempt(arm):
        nginx.stop()
        for path in nginx.cache.iterdir():
            path.unlink()
        arm()
        nginx.start()
        await_verdicts(nginx, STANDING)
        await_one_shared_copy(nginx)

    assert each_write_in_turn(disk, attempt) >= 10
