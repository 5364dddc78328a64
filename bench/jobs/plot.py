"""A million triggers as a picture."""

import numpy as np
from harness import Job, Peer


def prepare(folder):
    random, count = np.random.default_rng(0), 1_000_000
    times = 1400000000 + np.sort(random.uniform(0, 86400, count))
    columns = [times, 10 * 200 ** random.random(count), 5 + 5 * random.pareto(5, count)]
    header = "time,frequency,snr"
    np.savetxt(folder / "triggers.csv", np.transpose(columns), "%.6f,%.2f,%.3f", header=header, comments="")


def check(folder):
    """Both pictures have the same size, and much of each is coloured."""
    from PIL import Image

    for name in ("ours.png", "gwpy.png"):
        pixels = np.asarray(Image.open(folder / name).convert("RGB"), dtype=int)
        assert pixels.shape[:2] == (450, 800), name
        assert np.mean(np.ptp(pixels, axis=2) > 30) > 0.4, name


JOBS = [
    Job(
        name="plot-triggers",
        title="plot a million triggers, CSV to PNG",
        prepare=prepare,
        ours="gw-plot triggers.csv -o ours.png",
        check=check,
        peers=[Peer("gwpy", "python $PEERS/plot_triggers.py triggers.csv gwpy.png", must=1)],
        floor="wc -l triggers.csv",
    )
]
