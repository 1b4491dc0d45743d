import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def command(tmp_path):
    """Runs the command line in the test's folder, and gives what it prints."""

    def run(line):
        arguments = ["node", ROOT / "dist/cli/main.js", *line.split()]
        return subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True).stdout

    return run
