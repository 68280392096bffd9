"""Where Routelab keeps what it can compute or download again."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    """Return `ROUTELAB_CACHE`, or else the user's cache folder. It may not exist yet."""
    root = os.environ.get("ROUTELAB_CACHE") or platformdirs.user_cache_dir("routelab", False)
    return Path(root).expanduser().absolute()
