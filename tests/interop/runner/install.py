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


def cargo_program(arguments: list[str]) -> str:
    """Returns the path of the one program that `cargo build` makes with `arguments`."""
    command = ["cargo", "build", "--quiet", "--message-format=json-render-diagnostics", *arguments]
    built = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    messages = map(json.loads, built.stdout.splitlines())
    programs: list[str] = [path for message in messages if (path := message.get("executable"))]
    if len(programs) != 1:
        raise FileNotFoundError(f"cargo build {' '.join(arguments)} made {programs}: choose one")
    return programs[0]
