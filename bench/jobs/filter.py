"""1024 s of strain at 2048 Hz, searched with the 500 templates of the SVD-bank job."""

import json
import statistics

import numpy as np
from harness import Job, Peer, sh
from jobs import svd_bank as bank

START, DURATION, RATE = 1000000000, 1024, 2048
SIGNALS_S = [200, 500, 900]
TEMPLATES = 500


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


def search(threshold, output, flags=""):
    return (
        "gw-whiten strain.h5 --psd psd.xml.gz |"
        f" gw-filter --bank svd.h5 --snr-threshold {threshold} {flags} -o {output}"
    )


def check_low_threshold(folder):
    """At 4 the triggers are those of the full computation, and the loud ones are those found at 5.5."""
    sh(search(4, "full.ndjson", "--full-snr"), folder)

    def triggers(name):
        rows = map(json.loads, (folder / f"{name}.ndjson").read_text().splitlines())
        return {
            (row["snr"], row["chisq"], row["end_time"], row["end_time_ns"], row["Gamma0"]) for row in rows
        }

    low, full = triggers("low"), triggers("full")
    assert len(low ^ full) <= 1e-4 * len(full), (len(low ^ full), len(full))
    assert {trigger for trigger in low if trigger[0] >= 5.5} == triggers("ours")


def throughput(result):
    """By the CPU time of the whole pipeline, with whitening and start-up."""
    return f"{TEMPLATES * DURATION / statistics.median(result.ours.cpus):,.0f} templates a core in real time"


def low_threshold_cost(result):
    usual = result.timings[result.job.peers[0].command]
    ratio = statistics.median(a / b for a, b in zip(result.ours.walls, usual.walls, strict=True))
    return f"{ratio:.2f} times the time at threshold 5.5 (must 1.25, aim 1.1); {throughput(result)}"


FLOOR = "gw-whiten strain.h5 --psd psd.xml.gz"

JOBS = [
    Job(
        name="filter",
        title="filter 1024 s with 500 BNS templates, from strain to triggers",
        prepare=prepare,
        ours=search(5.5, "ours.ndjson"),
        check=check,
        floor=FLOOR,
        remark=throughput,
        peers=[
            Peer(
                "PyCBC",
                "OMP_NUM_THREADS=1 python -W ignore $PEERS/filter_pycbc.py",
                must=5.5,
                aim=10,
                overhead="python -W ignore -c 'import pycbc.events, pycbc.filter, pycbc.psd, pycbc.waveform'",
            )
        ],
    ),
    Job(
        name="filter-low",
        title="the same filter at threshold 4, as coincidence needs",
        prepare=prepare,
        ours=search(4, "low.ndjson"),
        check=check_low_threshold,
        floor=FLOOR,
        remark=low_threshold_cost,
        peers=[Peer("gw-filter at threshold 5.5", search(5.5, "ours.ndjson"), must=0.8, aim=0.91)],
    ),
]
