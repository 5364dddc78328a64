"""Fixtures and helpers for the tests in which the Python peers judge gwkit."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def ndjson(**columns):
    rows = zip(*(np.ravel(values).tolist() for values in columns.values()), strict=True)
    return "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


@pytest.fixture
def sh(tmp_path):
    """Run a bash line in tmp_path with the commands on PATH; return its stdout."""
    env = {**os.environ, "PATH": f"{ROOT / 'bin'}:{os.environ['PATH']}"}
    env.pop("NODE_EXTRA_CA_CERTS", None)
    # Not addresses, so that gw-data stops unless a test names a server of its own.
    env.update(GWOSC_SERVER_URL="none://", GWDATAFIND_SERVER="none://")

    def run(line, stdin=""):
        command = ["bash", "--norc", "-o", "pipefail", "-c", line]
        done = subprocess.run(
            command, input=stdin, capture_output=True, text=True, cwd=tmp_path, env=env, check=False
        )
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        return done.stdout

    return run


@pytest.fixture
def records(sh):
    """Like sh, but return the NDJSON records."""
    return lambda line, stdin="": [json.loads(text) for text in sh(line, stdin).splitlines()]


@pytest.fixture
def shared():
    """The folder of real files."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent")
    return SHARED
