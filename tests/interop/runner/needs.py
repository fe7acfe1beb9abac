"""A suite's `needs.toml`: the programs that its tests start, by environment variable."""

import os
import tomllib
from pathlib import Path
from typing import Any

from . import install


class Needs:
    """Installs or builds each program, unless its variable already names one."""

    def __init__(self, folder: Path) -> None:
        listing = folder / "needs.toml"
        needs = tomllib.loads(listing.read_text()) if listing.exists() else {}
        self.paths = {variable: _path(variable, need) for variable, need in needs.items()}
        self.rust_tests = [self.paths[variable] for variable in needs if needs[variable].get("run")]


def _path(variable: str, need: dict[str, Any]) -> str:
    if given := os.environ.get(variable):
        print(f"{variable} is set, so the suite uses {given}", flush=True)
        return os.path.abspath(given)
    match need:
        case {"cargo": [kind, name]}:
            return install.cargo_program(kind, name)
        case {"command": command, "debian": package}:
            return install.debian_program(command, package)
        case {"command": command, "pypi": [*requirements]}:
            return install.pypi_program(command, requirements)
        case {"npm": path}:
            return install.npm_program(path)
    raise ValueError(f"{variable} in needs.toml has none of the forms in tests/interop/README.md")
