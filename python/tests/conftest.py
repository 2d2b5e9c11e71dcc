import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def samples():
    return ROOT / "examples/data"


@pytest.fixture
def command():
    """Runs the command-line tool, which `cargo test` has built, and returns its JSON."""
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/boolmask"

    def run(*arguments):
        done = subprocess.run([binary, *arguments, "--json"], capture_output=True, check=True)
        return json.loads(done.stdout)

    return run
