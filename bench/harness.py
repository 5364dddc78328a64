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


@dataclass
class Peer:
    name: str
    command: str
    must: float
    """The least acceptable ratio of the peer's time to ours."""
    aim: float | None = None
    overhead: str | None = None
    """A command that only imports (and compiles) what `command` does."""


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
    peers: list[Peer] = field(default_factory=list)
    floor: str | Callable[[Path], float] | None = None
    """A command that merely reads the input, or a function that gives the kernel's least time in seconds."""
    runs: int = 3


@dataclass
class Timing:
    walls: list[float] = field(default_factory=list)
    cpus: list[float] = field(default_factory=list)
    peak_mb: float = 0

    @property
    def wall(self):
        return statistics.median(self.walls)

    def __str__(self):
        spread = (max(self.walls) - min(self.walls)) / 2 / self.wall
        cpu = statistics.median(self.cpus)
        return f"{self.wall:.3g} s ± {spread:.0%}, CPU {cpu:.3g} s, {self.peak_mb:.0f} MB"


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
    command = ["/usr/bin/time", "-f", "%U %S %M", "-o", usage, "bash", "--norc", "-o", "pipefail", "-c", line]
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

    ours = timings[job.ours]
    print(f"{job.name}: {job.title}\n  gwkit: {ours}")
    if job.floor:
        print(f"  floor: {job.floor(folder) if callable(job.floor) else timings[job.floor].wall:.3g} s")
    for peer in job.peers:
        theirs = timings[peer.command]
        ratio = statistics.median(a / b for a, b in zip(theirs.walls, ours.walls, strict=True))
        verdict = (
            "MISSED" if ratio < peer.must else "aim reached" if peer.aim and ratio >= peer.aim else "met"
        )
        print(f"  {peer.name}: {theirs}\n    ratio {ratio:.3g} (must {peer.must}, aim {peer.aim}): {verdict}")
        if peer.overhead:
            overhead = timings[peer.overhead].wall
            print(f"    without its {overhead:.3g} s of start-up: {(theirs.wall - overhead) / ours.wall:.3g}")
    sys.stdout.flush()
