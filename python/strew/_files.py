"""Writing tables."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from ._arguments import Array


def write_design(x: Array, stream: TextIO) -> None:
    """CSV with the header x1, x2, …. Each number is the shortest that reads back bit for bit."""
    stream.write(",".join(f"x{k + 1}" for k in range(x.shape[1])) + "\n")
    for row in x:
        stream.write(",".join(map(repr, row.tolist())) + "\n")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".strew-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
