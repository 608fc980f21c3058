"""Makes a server's writes under one folder fail, through the library built from faulty_disk.c."""

import ctypes
import errno
import mmap

from stack.paths import BUILD

LIBRARY = BUILD / "faulty_disk.so"


class _Control(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in ("countdown", "full", "error", "failures")]


class FaultyDisk:
    """Takes effect when `server` next starts, and in the commands that a sidecar runs.

    A write is any call that writes, syncs, renames or creates, in any of the server's processes.
    """

    def __init__(self, server, folder):
        if not LIBRARY.exists():
            raise FileNotFoundError(f"{LIBRARY} is missing: build the target faulty_disk")
        path = server.folder / "faulty-disk"
        path.write_bytes(bytes(ctypes.sizeof(_Control)))
        with path.open("r+b") as file:
            self._control = _Control.from_buffer(mmap.mmap(file.fileno(), 0))
        preloaded = server.environment.get("LD_PRELOAD", "")
        server.environment |= {
            "LD_PRELOAD": f"{preloaded} {LIBRARY}".strip(),
            "FAULTY_DISK_CONTROL": str(path),
            "FAULTY_DISK_FOLDER": str(folder.resolve()),
        }

    @property
    def failures(self):
        """How many calls have been failed so far."""
        return self._control.failures

    def fail_write(self, number, error=errno.EIO):
        """Fails one write: the next if `number` is 1, the one after it if 2, and so on."""
        self._control.error = error
        self._control.countdown = number

    def fill(self):
        """Fails every write with ENOSPC."""
        self._control.full = 1

    def mend(self):
        self._control.countdown = self._control.full = 0
