"""An SVD bank of 500 binary neutron stars from 30 Hz, written as gzipped XML by both sides."""

import json

import numpy as np
from harness import Job, Peer, sh

SPLIT = "split/H1-0000_SPLIT_BANK_0000-0-0.xml.gz"
COMMON = "--reference-psd psd.xml.gz --flow 30 --svd-tolerance 0.9995"
KERNEL_FLOPS = 1e10


def prepare(folder):
    """Chirp masses as close together as in a real bank, and the design PSD at 0.25 Hz."""
    import lal
    import lal.series
    import lalsimulation
    from igwn_ligolw import utils

    psd = lal.CreateREAL8FrequencySeries("H1", 0, 0, 0.25, lal.Unit("strain^2 s"), 8193)
    psd.data.data = [lalsimulation.SimNoisePSDaLIGOZeroDetHighPower(max(k / 4, 9)) for k in range(8193)]
    utils.write_filename(lal.series.make_psd_xmldoc({"H1": psd}), str(folder / "psd.xml.gz"))
    ratio = np.random.default_rng(0).uniform(0.5, 1, 500)
    mass1 = np.linspace(1.2, 1.209, 500) * (1 + ratio) ** 0.2 / ratio**0.6
    masses = np.column_stack([mass1, mass1 * ratio])
    np.savetxt(folder / "masses.csv", masses, delimiter=",", header="mass1,mass2", comments="")
    sh("gw-svd-bank split masses.csv --approximant TaylorF2 --instrument H1 --output-path split", folder)


def info(folder, file, emit="slices"):
    return [json.loads(line) for line in sh(f"gw-svd-bank info {file} --emit {emit}", folder).splitlines()]


def check(folder):
    for ours, theirs in zip(info(folder, "ours.xml.gz"), info(folder, "sgnl.xml.gz"), strict=True):
        assert all(ours[name] == theirs[name] for name in ("rate", "start", "end", "templates"))
        assert abs(ours["rank"] - theirs["rank"]) <= 1
        assert abs(ours["power"] - theirs["power"]) < 1e-3
    sigmasq = [
        [row["sigmasq"] for row in info(folder, f"{side}.xml.gz", "templates")] for side in ("ours", "sgnl")
    ]
    np.testing.assert_allclose(*sigmasq, rtol=2e-3)
    sh("gw-svd-bank verify -q ours.xml.gz", folder)


def floor(folder):
    """One transform of each slice of each template, and four products with each vector kept, on one core."""
    slices = info(folder, "ours.xml.gz")
    work = sum(s["templates"] * s["samples"] * (5 * np.log2(s["samples"]) + 16 * s["rank"]) for s in slices)
    return work / KERNEL_FLOPS


JOBS = [
    Job(
        name="svd-bank",
        title="SVD bank of 500 BNS templates from 30 Hz",
        prepare=prepare,
        ours=f"gw-svd-bank build {SPLIT} {COMMON} -o ours.xml.gz",
        check=check,
        floor=floor,
        peers=[
            Peer(
                "sgnl",
                f"python -W ignore -m sgnl.bin.inspiral_svd_bank --template-banks {SPLIT} {COMMON}"
                " --write-svd-bank sgnl.xml.gz 2>sgnl.log",
                must=3,
                aim=10,
                overhead="python -W ignore -c 'import sgnl.bin.inspiral_svd_bank'",
            )
        ],
    )
]
