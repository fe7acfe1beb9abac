"""A folder of tests. Node's runner and pytest both report in JUnit XML, which is counted here."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from . import INTEROP, PYTHON_BIN, Check, rust, silent_failure
from .needs import Needs

TIMEOUT_SECONDS = 300


@dataclass
class Suite:
    folder: Path

    @staticmethod
    def find_all() -> list["Suite"]:
        suites = [Suite(folder) for folder in sorted(INTEROP.iterdir()) if folder.is_dir()]
        return [suite for suite in suites if suite.has_tests()]

    def has_tests(self) -> bool:
        return bool(self.javascript() or self.python()) or (self.folder / "needs.toml").exists()

    @property
    def name(self) -> str:
        return self.folder.name

    def javascript(self) -> list[str]:
        return sorted(map(str, self.folder.glob("*.test.js")))

    def python(self) -> list[str]:
        return sorted(map(str, self.folder.glob("test_*.py")))

    def run(self) -> Iterator[Check]:
        print(f"== {self.name}", flush=True)
        for check in self._checks():
            yield check._replace(name=f"{self.name}: {check.name}")

    def _checks(self) -> Iterator[Check]:
        try:
            needs = Needs(self.folder)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            yield Check(str(error), passed=False)
            return
        environment = os.environ | needs.paths | {"PYTHONPATH": str(INTEROP)}
        for program in needs.rust_tests:
            yield from rust.run(program, environment, TIMEOUT_SECONDS)
        with tempfile.TemporaryDirectory() as scratch:
            report = Path(scratch, "report.xml")
            for command in self._commands(report):
                report.unlink(missing_ok=True)
                status = subprocess.run(command, cwd=INTEROP, env=environment).returncode
                checks = list(self._read(report)) if report.exists() else []
                yield from checks
                yield from silent_failure(command[0], status, checks)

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
            yield Check(name, passed=not (went_wrong or is_empty_file))
