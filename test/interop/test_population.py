"""gw-population beside FIGARO."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

FIGARO = f"{sys.executable} {Path(__file__).with_name('figaro_side.py')}"


def test_draws_go_both_ways(sh, records, tmp_path):
    samples = np.random.default_rng(1).multivariate_normal([0, 8], [[1, 1], [1, 4]], 200)
    for name in ("samples.txt", "again.txt"):
        np.savetxt(tmp_path / name, samples, header="x y", comments="")
    sh("gw-population fit samples.txt again.txt --bounds '[[-6,6],[0,20]]' --draws 2 -o ours.json")
    theirs = json.loads(sh(f"{FIGARO} exchange"))
    at = " ".join(f"--at {x},{y}" for x, y in samples[:5])
    for draw in range(2):
        ours = [row["density"] for row in records(f"gw-population eval ours.json --draw {draw} {at}")]
        np.testing.assert_allclose(ours, np.array(theirs["ours"])[:, draw].ravel(), rtol=1e-10)
    ours = [row["density"] for row in records(f"gw-population eval figaro.json {at}")]
    np.testing.assert_allclose(ours, theirs["figaro"], rtol=1e-10)


def test_primary_masses_of_gwtc3(sh, records, shared, tmp_path):
    path = shared / "data/inference/GWTC3_BBH_69events.nc"
    with netcdf_file(path, mmap=False) as file:
        row = [b"".join(name).decode() for name in file.variables["param"][:]].index("mass_1")
        events = [variable[row] for name, variable in file.variables.items() if name.startswith("GW")]
    assert len(events) == 69
    few = [(label, mass) for label, masses in enumerate(events) for mass in masses[masses < 200][:8]]
    np.savetxt(tmp_path / "events.txt", few, header="event mass_1", comments="")
    theirs = np.array(json.loads(sh(f"{FIGARO} population 6 300")))

    fit = "gw-population fit --hierarchical -c mass_1 --bounds 2,200 --se-draws 2 --draws 30 --mc-draws 600"
    edges = np.array([12, 20, 30, 40, 50, 70])
    # One draw's share below a mass scatters by 0.06, so that of six draws by 0.025.
    for source in ("events.txt", f"{path} --exclude-points --max-samples 100"):
        sh(f"{fit} {source} -o draws.ndjson")
        ours = np.array([row["mass_1"] for row in records("gw-population sample draws.ndjson")])
        np.testing.assert_allclose(
            (ours[:, None] < edges).mean(0), (theirs[:, None] < edges).mean(0), atol=0.075
        )

    low, gap, high, tail = (
        row["density"] for row in records("gw-population eval draws.ndjson --at 11,21,36,70")
    )
    assert min(low, high) > 1.5 * gap > 3 * tail
