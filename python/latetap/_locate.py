"""Finds Node, and the library for it to run."""

from __future__ import annotations

import json
import os
import shutil
from pathlib import Path

BUNDLE = Path(__file__).parent / "_node" / "bridge.mjs"
if not BUNDLE.exists():
    raise ImportError("This checkout of latetap is not built. Run `npm run wheel`, and install the wheel.")
VERSION = (BUNDLE.parent / "VERSION").read_text()


def find_node() -> str:
    node = shutil.which("node")
    if node is None:
        raise RuntimeError("latetap needs Node.js 20 or later, and `node` is not on the path. Install Node.js.")
    return node


def _script_in(package: Path) -> Path | None:
    script = package / "dist" / "bridge" / "main.js"
    if not script.exists():
        return None
    return script if json.loads((package / "package.json").read_bytes())["version"] == VERSION else None


def find_script() -> Path:
    """An installed npm package of this version, which has Dawn beside it, or else the wheel's own copy."""
    named = os.environ.get("LATETAP_PACKAGE")
    if named:
        script = _script_in(Path(named))
        if script is None:
            raise RuntimeError(
                f"LATETAP_PACKAGE is {named}, which holds no built latetap {VERSION}. Correct or unset it."
            )
        return script
    packages = [Path.cwd() / "node_modules" / "latetap"]
    command = shutil.which("latetap")
    if command:
        # It is a link to dist/cli/main.js, or on Windows a script beside node_modules.
        packages += [Path(command).resolve().parent.parent.parent, Path(command).parent / "node_modules" / "latetap"]
    return next(filter(None, map(_script_in, packages)), BUNDLE)
