"""Mixture fits and the spin prior."""

import json

import numpy as np
from harness import Job, Peer, sh


def write_samples(folder):
    random = np.random.default_rng(1)
    masses = np.r_[random.normal(34, 1.5, 550), random.normal(39, 3, 450)]
    np.savetxt(folder / "samples.txt", masses, fmt="%.6f", header="mass", comments="")


def check_draws(folder):
    """Each median of 100 draws is good to an eighth of the draws' scatter."""
    ours, theirs = (
        [
            json.loads(line)
            for line in sh(f"gw-population eval {name} --at 32,34,36,38,40,43", folder).splitlines()
        ]
        for name in ("ours.json", "figaro.json")
    )
    for a, b in zip(ours, theirs, strict=True):
        assert abs(a["density"] - b["density"]) < 0.75 * (b["upper_68"] - b["lower_68"]) / 2, (a, b)


def write_spins(folder):
    random = np.random.default_rng(1)
    q = random.uniform(0.3, 1, 10_000)
    magnitudes, cosines = random.uniform(0, 1, (2, q.size)), random.uniform(-1, 1, (2, q.size))
    aligned, in_plane = magnitudes * cosines, magnitudes * np.sqrt(1 - cosines**2)
    chi_p = np.maximum(in_plane[0], q * (3 + 4 * q) / (4 + 3 * q) * in_plane[1])
    rows = np.c_[chi_p, (aligned[0] + q * aligned[1]) / (1 + q), q]
    np.savetxt(folder / "spins.txt", rows, fmt="%.8f", header="chi_p chi_eff q", comments="")


def check_priors(folder):
    """The kernel estimate is noisy, and biased near the edges, so the typical row is judged."""
    ours = [json.loads(line)["prior"] for line in (folder / "ours.ndjson").read_text().splitlines()]
    assert np.median(np.abs(np.loadtxt(folder / "kde.txt") / ours - 1)) < 0.05


JOBS = [
    Job(
        name="population-fit",
        title="mixture fit, 100 draws of 1000 samples",
        prepare=write_samples,
        ours="gw-population fit samples.txt --bounds 10,70 -o ours.json",
        check=check_draws,
        peers=[
            Peer(
                "FIGARO",
                "python $PEERS/population_figaro.py samples.txt 100",
                must=20,
                aim=100,
                overhead="python $PEERS/population_figaro.py samples.txt 0",
            )
        ],
        floor="node -e ''",
    ),
    Job(
        name="population-chi-p",
        title="chi_p prior of 10,000 rows",
        prepare=write_spins,
        ours="gw-population chi-p-prior spins.txt > ours.ndjson",
        check=check_priors,
        peers=[
            Peer(
                "Monte Carlo and KDE in scipy",
                "python $PEERS/population_kde.py spins.txt > kde.txt",
                must=100,
                overhead="python -c 'import scipy.stats'",
            )
        ],
        floor="node -e ''",
    ),
]
