"""A log that shows a trouble shows its end too, and each of them once."""

import re
import shutil
import subprocess

from faulty_disk import FaultyDisk
from redis_values import await_log, await_redis
from stack.paths import program
from traffic import GUARDED, STANDING, Traffic, await_verdicts, start_edge

LONG_PATH = "x" * 1900


def levels(nginx, text):
    """Of the lines that have `text`, once there is one."""
    await_log(nginx, text)
    return re.findall(rf"\[(\w+)\].*{re.escape(text)}", nginx.log)


def test_the_loss_of_redis(stack, nginx):
    stack.redis.kill()
    assert levels(nginx, "Connection refused") == ["warn"]
    stack.redis.start()
    assert set(levels(nginx, "following Redis again")) == {"warn"}


def test_a_trouble_that_began_before_a_reload(stack, nginx):
    stack.redis.kill()
    await_redis(nginx, "disconnected")
    nginx.stop()
    before = nginx.log.count("following Redis again")
    stack.redis.start()
    nginx.start()
    await_redis(nginx, "connected")
    assert len(levels(nginx, "following Redis again")) == before + 1


def test_a_folder_that_cannot_be_made(stack, owner):
    nginx = stack.nginx(GUARDED, workers=1, start=False)
    disk = FaultyDisk(nginx, nginx.cache)
    nginx.folder.chmod(0o777)
    nginx.start()
    await_verdicts(nginx, STANDING)
    disk.fill()
    shutil.rmtree(nginx.cache.rename(nginx.folder / "removed"))
    assert levels(nginx, f"cannot create {nginx.cache}") == ["error"]
    before = len(nginx.log)
    disk.mend()
    with Traffic(nginx, owner):
        pass
    assert re.search(r"\[error\].*following Redis again", nginx.log[before:])


def test_another_programs_write(stack, owner):
    nginx = start_edge(stack, workers=1)
    next(nginx.cache.glob("base-*")).open("r+b").close()
    assert levels(nginx, "another program is writing") == ["warn"]
    assert levels(nginx, "sharing the cache folder's files again") == ["warn"]


def test_a_fold_that_keeps_failing_is_one_trouble_and_holds_up_no_change(stack, sidecar, owner):
    rows = "".join(f"o,a{number}.co,https://a{number}.co/{LONG_PATH}\n" for number in range(150))
    sidecar.run("import", "-", input=f"organization_id,domain,pattern\n{rows}", check=True)
    sidecar.stop()
    stack.redis.client().flushall()
    sidecar.start()
    nginx = start_edge(stack, workers=1)

    def limit_files_to(size):
        (worker,) = nginx.worker_pids()
        # Only a process of the worker's own user may set its limits.
        owned = (nginx.cache / "current").stat()
        command = [program("prlimit"), f"--pid={worker}", f"--fsize={size}:"]
        subprocess.run(command, user=owned.st_uid, group=owned.st_gid, check=True)

    # Room for an overlay, and not for a base.
    limit_files_to(200_000)
    for number in range(30):
        owner.add_pattern(f"https://acme.co/{number}/{LONG_PATH}").expect(201)
    await_log(nginx, "File too large")
    with Traffic(nginx, owner) as traffic:
        # Long enough for another fold to be tried.
        traffic.flow(300)
    assert levels(nginx, "File too large") == ["error"]
    assert "again" not in nginx.log
    limit_files_to("unlimited")
    assert levels(nginx, "compact again") == ["error"]
