"""Read one channel from gzip frames that lalframe wrote: as one frame, as GWOSC has it, and as many."""

import base64
import hashlib
import json
from functools import partial

import numpy as np
from harness import Job, Peer, Timing, measure, sh

RATE, SECONDS, START = 16384, 1024, 1_000_000_000
READ = "gw-whiten --emit strain --channel H1:STRAIN"


def prepare(frame_seconds, folder):
    import lal
    import lalframe

    random = np.random.default_rng(1)
    file = lalframe.FrameUFrFileOpen(str(folder / "strain.gwf"), "w")
    for start in range(START, START + SECONDS, frame_seconds):
        series = lal.CreateREAL8TimeSeries(
            "H1:STRAIN", start, 0, 1 / RATE, lal.StrainUnit, frame_seconds * RATE
        )
        series.data.data = random.normal(scale=1e-21, size=frame_seconds * RATE)
        frame = lalframe.FrameNew(series.epoch, frame_seconds, "bench", 0, 0, 0)
        lalframe.FrameAddREAL8TimeSeriesProcData(frame, series)
        lalframe.FrameUFrameHWrite(file, frame)
    # This writes the index and closes the file.
    del file


def check(folder):
    """The timed runs all write to /dev/null, so that the disk is no part of the figure."""
    sh(f"{READ} strain.gwf >ours.ndjson", folder)
    ours = hashlib.sha256()
    with open(folder / "ours.ndjson") as lines:
        for line in lines:
            ours.update(base64.b64decode(json.loads(line)["data"]))
    (folder / "ours.ndjson").unlink()
    for name in ("gwpy", "lalframe"):
        sh(f"python $PEERS/read_frames.py {name} strain.gwf peer.bin", folder)
        samples = (folder / "peer.bin").read_bytes()
        (folder / "peer.bin").unlink()
        assert len(samples) == 8 * RATE * SECONDS
        assert hashlib.sha256(samples).digest() == ours.digest()


def check_with_memory(folder):
    """Memory must not grow with the number of frames. The longer run has 400 MB more of samples."""
    check(folder)
    peaks = []
    for copies in (1, 4):
        timing = Timing()
        noise = (
            f"gw-simulate noise -q --psd white --ifo H1 --sample-rate {RATE} --duration {copies * SECONDS}"
        )
        sh(f"{noise} -o long.gwf", folder)
        measure(f"{READ} long.gwf", folder, timing)
        peaks.append(timing.peak_mb)
    (folder / "long.gwf").unlink()
    print(f"peak memory: {peaks[0]:.0f} MB for {SECONDS} s of frames, {peaks[1]:.0f} MB for {4 * SECONDS} s")
    assert peaks[1] < 1.25 * peaks[0]


def peer(name, must):
    script = f"python $PEERS/read_frames.py {name}"
    return Peer(name, f"{script} strain.gwf /dev/null", must=must, overhead=script)


JOBS = [
    Job(
        name,
        f"read {SECONDS} s at {RATE} Hz from {what}",
        partial(prepare, frame_seconds),
        f"{READ} strain.gwf",
        checker,
        [peer("gwpy", 3), peer("lalframe", 1)],
        floor="cat strain.gwf",
    )
    for name, what, frame_seconds, checker in (
        ("frame", "one gzip frame", SECONDS, check),
        ("frames", "256 gzip frames", 4, check_with_memory),
    )
]
