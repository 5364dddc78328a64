"""1024 s of strain at 2048 Hz, searched with the 500 templates of the SVD-bank job."""

import json

import numpy as np
from harness import Job, Peer, sh
from jobs import svd_bank as bank

START, DURATION, RATE = 1000000000, 1024, 2048
SIGNALS_S = [200, 500, 900]
# Four lanes, with one multiply and one add a cycle, at 2.6 GHz, on two cores.
PEAK_FLOPS = 2 * 4 * 2 * 2.6e9


def prepare(folder):
    bank.prepare(folder)
    masses = np.loadtxt(folder / "masses.csv", delimiter=",", skiprows=1)
    rows = [f"{START + at},{masses[at // 2][0]},{masses[at // 2][1]},60,TaylorF2,1,0.5" for at in SIGNALS_S]
    (folder / "signals.csv").write_text(
        "\n".join(["geocent_end_time,mass1,mass2,distance,waveform,ra,dec", *rows])
    )
    sh(
        f"""set -e
        gw-svd-bank build -q {bank.SPLIT} {bank.COMMON} -o svd.h5
        gw-simulate noise --psd psd.xml.gz --ifo H1 --start {START} --duration {DURATION} \
            --sample-rate {RATE} | gw-simulate inject --injections signals.csv -o strain.h5""",
        folder,
    )
    import lalsimulation

    psd = [(k / 4, lalsimulation.SimNoisePSDaLIGOZeroDetHighPower(max(k / 4, 9))) for k in range(1, 8193)]
    np.savetxt(folder / "psd.txt", psd)


def check(folder):
    triggers = map(json.loads, (folder / "ours.ndjson").read_text().splitlines())
    ours = [(row["end_time"] - START + row["end_time_ns"] / 1e9, row["snr"]) for row in triggers]
    theirs = np.loadtxt(folder / "pycbc.txt")
    for at in SIGNALS_S:
        a, b = (max((t for t in side if abs(t[0] - at) < 1), key=lambda t: t[1]) for side in (ours, theirs))
        assert abs(a[0] - b[0]) < 0.002 and abs(a[1] / b[1] - 1) < 0.03, (a, b)


def floor(folder):
    """The reconstruction's multiplications and additions: the mix, and 12 taps to reach each higher rate."""
    slices = bank.info(folder, "svd.h5")
    rates = sorted({s["rate"] for s in slices})
    terms = sum(s["rank"] * s["rate"] for s in slices) + 12 * (rates[-1] - rates[0])
    return 2 * terms * 2 * slices[0]["templates"] * DURATION / PEAK_FLOPS


JOBS = [
    Job(
        name="filter",
        title="filter 1024 s with 500 BNS templates, from strain to triggers",
        prepare=prepare,
        ours="gw-whiten strain.h5 --psd psd.xml.gz |"
        " gw-filter --bank svd.h5 --snr-threshold 5.5 -o ours.ndjson",
        check=check,
        floor=floor,
        peers=[
            Peer(
                "PyCBC",
                "OMP_NUM_THREADS=1 python -W ignore $PEERS/filter_pycbc.py",
                must=1,
                aim=3,
                overhead="python -W ignore -c 'import pycbc.events, pycbc.filter, pycbc.psd, pycbc.waveform'",
            )
        ],
    )
]
