"""A folder of tests. Node's runner and pytest both report in JUnit XML, which is counted here."""

import os
import subprocess
import tempfile
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from . import INTEROP, PYTHON_BIN, Check, install

TIMEOUT_SECONDS = 300


@dataclass
class Suite:
    folder: Path

    @staticmethod
    def find_all() -> list["Suite"]:
        suites = [Suite(folder) for folder in sorted(INTEROP.iterdir()) if folder.is_dir()]
        return [suite for suite in suites if suite.javascript() or suite.python()]

    @property
    def name(self) -> str:
        return self.folder.name

    def javascript(self) -> list[str]:
        return sorted(map(str, self.folder.glob("*.test.js")))

    def python(self) -> list[str]:
        return sorted(map(str, self.folder.glob("test_*.py")))

    def run(self) -> Iterator[Check]:
        print(f"== {self.name}", flush=True)
        try:
            environment = os.environ | self._programs() | {"PYTHONPATH": str(INTEROP)}
        except (OSError, subprocess.CalledProcessError) as error:
            yield Check(f"{self.name}: {error}", passed=False)
            return
        with tempfile.TemporaryDirectory() as scratch:
            report = Path(scratch, "report.xml")
            for command in self._commands(report):
                report.unlink(missing_ok=True)
                status = subprocess.run(command, cwd=INTEROP, env=environment).returncode
                checks = list(self._read(report)) if report.exists() else []
                yield from checks
                if all(check.passed for check in checks) and (status != 0 or not checks):
                    why = f"exited with {status} after {len(checks)} checks"
                    yield Check(f"{self.name}: {Path(command[0]).name} {why}", passed=False)

    def _programs(self) -> dict[str, str]:
        """The paths of the programs that `needs.toml` asks for, by environment variable."""
        listing = self.folder / "needs.toml"
        needs = tomllib.loads(listing.read_text()) if listing.exists() else {}
        return {
            variable: install.cargo_program(*need["cargo"])
            if "cargo" in need
            else install.debian_program(need["command"], need["debian"])
            for variable, need in needs.items()
        }

    def _commands(self, report: Path) -> Iterator[list[str]]:
        if files := self.javascript():
            yield [
                *("node", "--test", f"--test-timeout={TIMEOUT_SECONDS * 1000}"),
                *("--test-reporter=spec", "--test-reporter-destination=stdout"),
                *("--test-reporter=junit", f"--test-reporter-destination={report}"),
                *files,
            ]
        if files := self.python():
            yield [
                *(str(PYTHON_BIN / "pytest"), "-q", "-p", "no:cacheprovider"),
                *(f"--timeout={TIMEOUT_SECONDS}", f"--junit-xml={report}"),
                *files,
            ]

    def _read(self, report: Path) -> Iterator[Check]:
        for case in ElementTree.parse(report).iter("testcase"):
            name = case.get("name", "")
            # Node reports a file that holds no test as one test that passed, named as the file.
            is_empty_file = name.endswith(".test.js")
            went_wrong = any(child.tag in ("failure", "error", "skipped") for child in case)
            yield Check(f"{self.name}: {name}", passed=not (went_wrong or is_empty_file))
