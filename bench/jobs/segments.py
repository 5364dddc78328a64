"""Segment algebra."""

import numpy as np
from harness import Job, Peer

COUNT = 1_000_000


def prepare(folder):
    """Whole seconds, which the peers can hold as plain numbers: their fastest case."""
    for seed, name in enumerate(["a.txt", "b.txt"]):
        edges = 1_200_000_000 + np.cumsum(np.random.default_rng(seed).integers(1, 100, 2 * COUNT))
        np.savetxt(folder / name, edges.reshape(-1, 2), fmt="%d")


def check(folder):
    ours = np.loadtxt(folder / "ours.txt")
    assert len(ours) > COUNT / 2
    for peer in ("gwpy", "igwn-segments"):
        np.testing.assert_array_equal(ours, np.loadtxt(folder / f"{peer}.txt"))


JOBS = [
    Job(
        name="segments-intersect",
        title="intersect two lists of a million segments",
        prepare=prepare,
        ours="gw-segments intersect a.txt b.txt --to txt > ours.txt",
        check=check,
        peers=[
            Peer(
                name,
                f"python $PEERS/segments_intersect.py {name} a.txt b.txt {name}.txt",
                must=must,
                aim=aim,
                overhead=f"python -c 'import {module}'",
            )
            for name, module, must, aim in [
                ("gwpy", "gwpy.segments", 5, 20),
                ("igwn-segments", "igwn_segments.utils", 2, 5),
            ]
        ],
        floor="""node -e 'for (const name of ["a.txt", "b.txt"]) fs.readFileSync(name)'""",
    )
]
