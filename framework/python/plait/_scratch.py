"""Temporary folders that last as long as the program."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="plait-"))


def remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def remove_at_exit(folder: Path) -> Path:
    """A worker of a process pool leaves it, since its parent may be handed the folder."""
    pool = sys.modules.get("multiprocessing")
    if pool is None or pool.parent_process() is None:
        atexit.register(remove, folder, os.getpid())
    return folder
