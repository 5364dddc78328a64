"""From 32 s of strain at 4096 Hz to the picture of its Q-scan. Each side whitens the data."""

import json

import numpy as np
from harness import Job, Peer, sh

TIME = 1000000016


def prepare(folder):
    (folder / "signal.csv").write_text(
        "geocent_end_time,mass1,mass2,distance,longitude,latitude,inclination,polarization,coa_phase\n"
        f"{TIME},80,70,2000,2,0.8,0,0,0\n"
    )
    sh(
        "gw-simulate noise -q --ifo H1 --start 1000000000 --duration 32 --sample-rate 4096 |"
        " gw-simulate inject -q --injections signal.csv --approximant IMRPhenomD --f-lower 15 -o strain.h5",
        folder,
    )


def check(folder):
    """Both chose the same Q and found the signal, and their pictures have the same size."""
    from PIL import Image

    sh(f"gw-whiten strain.h5 | gw-plot -k qscan --epoch {TIME} --emit loudest -o ours.ndjson", folder)
    ours = json.loads((folder / "ours.ndjson").read_text())
    q, time, frequency, _ = np.loadtxt(folder / "gwpy.txt")
    assert abs(ours["q"] - q) < 1e-6
    assert abs(ours["time"] - time) < 0.02
    assert abs(ours["frequency"] / frequency - 1) < 0.25
    assert Image.open(folder / "ours.png").size == Image.open(folder / "gwpy.png").size


JOBS = [
    Job(
        name="qscan",
        title="Q-scan of 32 s, HDF5 to PNG",
        prepare=prepare,
        ours=f"gw-whiten strain.h5 | gw-plot --kind qscan --epoch {TIME} -o ours.png",
        check=check,
        peers=[Peer("gwpy", f"python $PEERS/qscan.py strain.h5 {TIME} gwpy.png > gwpy.txt", must=3)],
        floor="cat strain.h5 > /dev/null",
    )
]
