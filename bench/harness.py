"""Times whole processes, ours and the peers', in turn on the same cores."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GNU_TIME = "/usr/bin/time"


@dataclass
class Peer:
    name: str
    command: str
    must: float | None = None
    """The least acceptable ratio of the peer's time to ours."""
    aim: float | None = None
    overhead: str | None = None
    """A command that only imports (and compiles) what `command` does."""
    is_judged_net: bool = False
    """The targets apply after the overhead is taken off."""


@dataclass
class Job:
    """Commands are bash lines, run in the job's folder. $PEERS is the folder of the peers' scripts."""

    name: str
    title: str
    prepare: Callable[[Path], None]
    """Generates the inputs. It runs once; delete build/bench to run it again."""
    ours: str
    check: Callable[[Path], None]
    """Raises unless the outputs that both sides left in the folder agree."""
    peers: list[Peer]
    floor: str | Callable[[Path], float]
    """A command that merely reads the input, or a function that gives the kernel's least time in seconds."""
    runs: int = 3
    margin_ms: tuple[float, float] | None = None
    """For a job with no peer: the most that it may take over its floor, and the aim."""
    remark: Callable[["Result"], str] | None = None
    """A line of further figures."""


@dataclass
class Timing:
    walls: list[float] = field(default_factory=list)
    cpus: list[float] = field(default_factory=list)
    peak_mb: float = 0

    @property
    def wall(self):
        return statistics.median(self.walls)


@dataclass
class Result:
    job: Job
    timings: dict[str, Timing]
    """By command."""
    floor_s: float

    @property
    def ours(self):
        return self.timings[self.job.ours]


def environment():
    # Extra certificates double Node's start-up, and a forced BLAS kernel slows the peers.
    unset = {"NODE_EXTRA_CA_CERTS", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"}
    env = {name: value for name, value in os.environ.items() if name not in unset}
    path = f"{ROOT / 'bin'}:{Path(sys.executable).parent}:{env['PATH']}"
    return {**env, "PATH": path, "PEERS": str(ROOT / "bench/peers")}


def sh(line, folder):
    """Run a bash line with gwkit and the peers on PATH; return its stdout."""
    command = ["bash", "--norc", "-o", "pipefail", "-c", line]
    return subprocess.run(
        command, cwd=folder, env=environment(), check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def measure(line, folder, timing):
    # A small process in between reports the peak: a child of this one would inherit its memory figure.
    usage = folder / "usage.txt"
    command = [GNU_TIME, "-f", "%U %S %M", "-o", usage, "bash", "--norc", "-o", "pipefail", "-c", line]
    # What the last command left unwritten must not be this one's to wait for.
    os.sync()
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment(), check=True, stdout=subprocess.DEVNULL)
    timing.walls.append(time.perf_counter() - started)
    user, system, peak_kb = map(float, usage.read_text().split())
    timing.cpus.append(user + system)
    timing.peak_mb = max(timing.peak_mb, peak_kb / 1024)


def run(job, runs=None):
    folder = ROOT / "build/bench" / job.name
    if not (folder / "prepared").exists():
        folder.mkdir(parents=True, exist_ok=True)
        job.prepare(folder)
        (folder / "prepared").touch()
    lines = [job.ours, job.floor, *(line for peer in job.peers for line in (peer.command, peer.overhead))]
    timings = {line: Timing() for line in lines if isinstance(line, str)}
    for turn in range(runs or job.runs):
        for line, timing in timings.items():
            measure(line, folder, timing)
        if turn == 0:
            job.check(folder)
    return Result(job, timings, job.floor(folder) if callable(job.floor) else timings[job.floor].wall)
