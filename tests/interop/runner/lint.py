"""Linters and type checkers for the project's JavaScript, TypeScript and Python."""

import subprocess
from collections.abc import Iterator

from . import INTEROP, NODE_BIN, PYTHON_BIN, ROOT, Check


def run() -> Iterator[Check]:
    settings = INTEROP / "pyproject.toml"
    python = [str(INTEROP / "run"), *_sources("*.py")]
    shipped = ["rpc-docs/explorer", "rpc-docs/typescript"]
    commands = {
        "eslint": [NODE_BIN / "eslint", "-c", INTEROP / "eslint.config.js", *_sources("*.js")],
        "oxlint": [NODE_BIN / "oxlint", "-c", INTEROP / "oxlint.json", *_sources("*.ts")],
        "tsc explorer": [NODE_BIN / "tsc", "-p", INTEROP / "tsconfig.explorer.json"],
        "tsc runtime": [NODE_BIN / "tsc", "-p", INTEROP / "tsconfig.runtime.json"],
        "prettier": [NODE_BIN / "prettier", "--check", "--print-width=100", *shipped],
        "ruff check": [PYTHON_BIN / "ruff", "check", "--config", settings, *python],
        "ruff format": [PYTHON_BIN / "ruff", "format", "--diff", "--config", settings, *python],
        "mypy": [PYTHON_BIN / "mypy", "--config-file", settings, *python],
    }
    for name, command in commands.items():
        print(f"== {name}", flush=True)
        yield Check(name, subprocess.run(list(map(str, command)), cwd=ROOT).returncode == 0)
    # An address would tie the lock file to the mirror of whoever wrote it. See .npmrc.
    lock = (INTEROP / "package-lock.json").read_text()
    yield Check("package-lock.json names no registry", '"resolved":' not in lock)


def _sources(pattern: str) -> list[str]:
    """The files of the whole project that git does not ignore."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", pattern]
    listing = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    return [path for path in listing.stdout.split("\0") if (ROOT / path).is_file()]
