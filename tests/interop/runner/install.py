"""Each function does nothing if its work is already done, and raises if it cannot be."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from . import INTEROP, PYTHON_BIN, ROOT


def node_packages() -> None:
    lock = (INTEROP / "package-lock.json").read_text()
    _install(lock, INTEROP / "node_modules", ["npm", "ci", "--no-audit", "--no-fund"])


def python_packages() -> None:
    _venv(PYTHON_BIN.parent, (INTEROP / "requirements.txt").read_text(), "-r", "requirements.txt")


def npm_program(path: str) -> str:
    """Returns the path of a file that `node_packages` has installed."""
    return _existing(INTEROP / "node_modules" / path)


def pypi_program(command: str, requirements: list[str]) -> str:
    """Returns the path of `command` in a virtual environment that holds only `requirements`."""
    folder = INTEROP / ".venvs" / re.sub(r"[^\w.]+", "-", " ".join(requirements))
    _venv(folder, "\n".join(requirements), *requirements)
    return _existing(folder / "bin" / command)


def _existing(program: Path) -> str:
    if not program.exists():
        raise FileNotFoundError(f"the installed packages have no {program}")
    return str(program)


def _venv(folder: Path, wanted: str, *pip_arguments: str) -> None:
    create = [sys.executable, "-m", "venv", "--clear", str(folder)]
    fill = [str(folder / "bin/pip"), "install", "--quiet", "--no-compile", *pip_arguments]
    _install(wanted, folder, create, fill)


def _install(wanted: str, folder: Path, *commands: list[str]) -> None:
    stamp = folder / ".installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    for command in commands:
        subprocess.run(command, cwd=INTEROP, check=True)
    stamp.write_text(wanted)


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
