"""Keeping a second recorder out of a file, while readers may still open it."""

from __future__ import annotations

import errno
import io
import sys

_HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)

if sys.platform == "win32":
    import msvcrt

    _LOCKED_BYTE = 1 << 42
    """Windows keeps readers from locked bytes too, so the lock is on one that lies far past the end of any file."""

    def _lock(file: io.FileIO) -> None:
        file.seek(_LOCKED_BYTE)
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        finally:
            file.seek(0, io.SEEK_END)

else:
    import fcntl

    def _lock(file: io.FileIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(file: io.FileIO) -> bool:
    """Lock a file until it is closed or the process ends. False if it is locked already.

    A file system that has no locks gives True, since that is no reason to record nothing.
    """
    try:
        _lock(file)
    except OSError as error:
        return error.errno not in _HELD_BY_ANOTHER
    return True
