"""Ten million Gaussian-noise triggers in each of two detectors, in PyCBC's merged layout, over five days."""

import h5py
import numpy as np
from harness import Job, Peer

START, DURATION = 1250000000, 432000
TEMPLATES, PER_TEMPLATE = 10000, 1000
# Each level keeps about 200,000 of the 2.4e9 slid coincidences.
THINNING = "[7.4:10,7.05:10,6.7:10,6.3:10]"
SHARED = f"--coinc-threshold 0.002 --timeslide-interval 0.1 --loudest-keep-values '{THINNING}'"


def write_triggers(path, ifo, random):
    count = TEMPLATES * PER_TEMPLATE
    times = np.sort(random.uniform(START, START + DURATION, (TEMPLATES, PER_TEMPLATE)), axis=1)
    columns = {
        "end_time": times.ravel(),
        "template_id": np.repeat(np.arange(TEMPLATES), PER_TEMPLATE),
        "snr": np.sqrt(16 + random.exponential(2, count)).astype("f4"),
        "chisq": random.chisquare(30, count).astype("f4"),
        "chisq_dof": np.full(count, 16.0),
        "coa_phase": random.uniform(-np.pi, np.pi, count).astype("f4"),
        "sigmasq": np.repeat(random.uniform(1e8, 1e9, TEMPLATES), PER_TEMPLATE).astype("f4"),
    }
    starts = np.arange(TEMPLATES) * PER_TEMPLATE
    with h5py.File(path, "w") as file:
        group = file.create_group(ifo)
        group["search/start_time"], group["search/end_time"] = [float(START)], [float(START + DURATION)]
        group["template_boundaries"] = starts
        for name, values in columns.items():
            # Compressed, as by pycbc_coinc_mergetrigs.
            data = group.create_dataset(name, data=values, compression="gzip", shuffle=True)
            regions = [data.regionref[start : start + PER_TEMPLATE] for start in starts]
            group.create_dataset(f"{name}_template", data=regions, dtype=h5py.regionref_dtype)


def prepare(folder):
    random = np.random.default_rng(1)
    with h5py.File(folder / "bank.hdf", "w") as bank:
        for name, low, high in [("mass1", 20, 50), ("mass2", 5, 20), ("spin1z", -1, 1), ("spin2z", -1, 1)]:
            bank[name] = random.uniform(low, high, TEMPLATES)
        bank["f_lower"] = np.full(TEMPLATES, 20.0)
        bank["template_hash"] = np.arange(TEMPLATES)
        bank.attrs["parameters"] = list(bank)
    for ifo in ["H1", "L1"]:
        write_triggers(folder / f"{ifo}.hdf", ifo, random)


def check(folder):
    with h5py.File(folder / "statmap.hdf") as theirs, h5py.File(folder / "background.h5") as ours:
        foreground = theirs["foreground"]
        order = np.argsort(-foreground["stat"][:])
        stat, ifar = np.loadtxt(folder / "ours.txt", usecols=(3, 5), unpack=True, ndmin=2)
        np.testing.assert_allclose(stat, foreground["stat"][:][order], rtol=1e-6)
        # PyCBC rounds the statistic to single precision, which moves a few slides across a threshold.
        np.testing.assert_allclose(ifar, foreground["ifar"][:][order], rtol=1e-3)
        (table,) = ours.values()
        np.testing.assert_allclose(len(table), len(theirs["background/stat"]), rtol=1e-4)


JOBS = [
    Job(
        name="coinc",
        title="coincide ten million triggers a detector in 4 million slides, and rank them",
        prepare=prepare,
        ours=f"gw-coinc H1.hdf L1.hdf --template-bank bank.hdf --statistic quadsum {SHARED} --removal none"
        " --output-background background.h5 -o ours.txt",
        check=check,
        floor="cat H1.hdf L1.hdf",
        runs=1,
        peers=[
            Peer(
                "PyCBC",
                "export OMP_NUM_THREADS=1; pycbc_coinc_findtrigs --trigger-files H1.hdf L1.hdf"
                " --template-bank bank.hdf --pivot-ifo H1 --fixed-ifo L1 --ranking-statistic quadsum"
                f" --sngl-ranking newsnr {SHARED} --output-file coinc.hdf &&"
                " pycbc_coinc_statmap --coinc-files coinc.hdf --ifos H1 L1 --cluster-window 10"
                " --veto-window 0.1 --output-file statmap.hdf",
                must=5,
                overhead="pycbc_coinc_findtrigs --help && pycbc_coinc_statmap --help",
            )
        ],
    )
]
