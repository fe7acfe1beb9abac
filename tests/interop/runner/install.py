"""Each function does nothing if its work is already done, and raises if it cannot be."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from . import INTEROP, PYTHON_BIN, ROOT


def node_packages() -> None:
    _install("package-lock.json", INTEROP / "node_modules", ["npm", "ci"])


def python_packages() -> None:
    create = [sys.executable, "-m", "venv", "--clear", ".venv"]
    fill = [str(PYTHON_BIN / "pip"), "install", "--quiet", "-r", "requirements.txt"]
    _install("requirements.txt", PYTHON_BIN.parent, create, fill)


def _install(listing: str, folder: Path, *commands: list[str]) -> None:
    wanted, stamp = (INTEROP / listing).read_bytes(), folder / f".installed-{listing}"
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    for command in commands:
        subprocess.run(command, cwd=INTEROP, check=True)
    stamp.write_bytes(wanted)


def debian_program(command: str, package: str) -> str:
    """Returns the path of `command`, and installs `package` if there is none."""
    # Debian puts servers in /usr/sbin, which is not on an ordinary user's PATH.
    search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    if not shutil.which(command, path=search) and shutil.which("apt-get"):
        sudo = [] if os.geteuid() == 0 else ["sudo"]
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=True)
        subprocess.run([*apt, "install", "--no-install-recommends", package], check=True)
    if path := shutil.which(command, path=search):
        return path
    raise FileNotFoundError(f"{command} is not on PATH: install {package}")


def cargo_program(kind: str, name: str) -> str:
    """Builds a `--bin`, an `--example` or a `--test` of the workspace, and returns its path."""
    # These flags choose the same features as the tests do, so the dependencies are built once.
    command = ["cargo", "build", "--workspace", "--all-features", "--examples", kind, name]
    command += ["--quiet", "--message-format=json-render-diagnostics"]
    built = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    for message in map(json.loads, built.stdout.splitlines()):
        if message.get("executable") and message["target"]["name"] == name:
            return str(message["executable"])
    raise FileNotFoundError(f"cargo build {kind} {name} made no program")
