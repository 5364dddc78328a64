"""gw-rate and gw-upperlimit beside pycbc.rate, pycbc.sensitivity, LAL's histograms and h5py."""

import json
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from conftest import column, ndjson
from igwn_ligolw import ligolw, utils
from lalburst import rate as lal_rate
from pycbc import rate, sensitivity


@pytest.fixture(scope="module")
def injections():
    random = np.random.default_rng(1)
    mass1, mass2 = random.uniform(1, 10, (2, 600))
    mchirp = (mass1 * mass2) ** 0.6 / (mass1 + mass2) ** 0.2
    distance = random.uniform(5, 400, 600)
    found = distance < 60 * mchirp ** (5 / 6) * random.uniform(0.3, 1, 600)
    return {"mass1": mass1, "mass2": mass2, "mchirp": mchirp, "distance": distance, "found": found}


def test_limits_are_pycbcs_on_a_fine_grid(records):
    searches = ndjson(vt=[2, 3], **{"lambda": [0.5, 4]})
    mu = np.linspace(0, 10, 1_000_001)
    posterior = (1 + 2 * mu * 0.5) * (1 + 3 * mu * 4) * np.exp(-5 * mu)
    for row in records("gw-upperlimit --lower --level 0.68,0.95", searches):
        assert row["upper"] == pytest.approx(rate.compute_upper_limit(mu, posterior, row["level"]), abs=2e-5)
        assert row["lower"] == pytest.approx(rate.compute_lower_limit(mu, posterior, row["level"]), abs=2e-5)


def test_pycbc_finds_our_limit_in_our_density(records):
    searches = ndjson(vt=[1], vt_error=[0.2], **{"lambda": [2]})
    grid = records("gw-upperlimit --calibration-error 0.15 --emit pdf", searches)
    mu, density = column(grid, "rate"), column(grid, "density")
    assert rate.integral_element(mu, density).sum() == pytest.approx(1, abs=1e-5)
    (limit,) = records("gw-upperlimit --calibration-error 0.15", searches)
    assert rate.compute_upper_limit(mu, density) == mu[mu < limit["upper"]][-1]


@pytest.mark.parametrize("distribution", ["log", "uniform", "distancesquared", "volume"])
@pytest.mark.parametrize(
    ("drawn", "limits", "cuts"),
    [
        ("distance", "distance", (5, 400)),
        ("chirp_distance", "distance", None),
        ("chirp_distance", "chirp_distance", (2, 450)),
        ("distance", "chirp_distance", None),
    ],
)
def test_monte_carlo_volume(records, injections, distribution, drawn, limits, cuts):
    found, distance, mchirp = (injections[name] for name in ("found", "distance", "mchirp"))
    theirs = sensitivity.volume_montecarlo(
        distance[found],
        distance[~found],
        mchirp[found],
        mchirp[~found],
        drawn,
        distribution,
        limits,
        *(cuts or ()),
    )
    flags = f"--distribution {distribution} --distribution-param {drawn} --limits-param {limits}"
    if cuts:
        flags += f" --min-param {cuts[0]} --max-param {cuts[1]}"
    (ours,) = records(f"gw-upperlimit volume {flags}", ndjson(**injections))
    assert (ours["volume"], ours["volume_error"]) == pytest.approx(theirs, rel=1e-10)
    radius = sensitivity.volume_to_distance_with_errors(*theirs)[0]
    assert ours["range"] == pytest.approx(radius, rel=1e-10)


@pytest.mark.parametrize("kind", ["Chirp_Mass", "Total_Mass", "Component_Mass", "Mass1_Mass2", "BNS_BBH"])
def test_binned_volume_by_mass(records, injections, kind):
    edges, dbins = [1, 3, 5, 9], np.linspace(0, 400, 9)
    rows = [SimpleNamespace(**json.loads(line)) for line in ndjson(**injections).splitlines()]
    bins = lal_rate.NDBins([lal_rate.IrregularBins(edges)] * (2 if kind == "Mass1_Mass2" else 1))
    cells = (
        [(i, j) for i in range(3) for j in range(i + 1)]
        if kind == "Mass1_Mass2"
        else [(i, None) for i in range(3)]
    )
    flags = f"--bin-type {kind} --mass-bins 1,3,5,9 --distance-bins {','.join(map(str, dbins))}"
    for ours, (i, j) in zip(
        records(f"gw-upperlimit volume {flags}", ndjson(**injections)), cells, strict=True
    ):
        inside = rate.filter_injections_by_mass(rows, bins, i, kind, j)
        found, missed = ([row for row in inside if row.found == wanted] for wanted in (True, False))
        assert (ours["found"], ours["missed"]) == (len(found), len(missed))
        theirs = rate.mean_efficiency_volume(found, missed, dbins)[2:]
        assert (ours["volume"], ours["volume_error"]) == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize(
    "bins",
    [
        lal_rate.ATanBins(0, 110, 60),
        lal_rate.ATanLogarithmicBins(2, 110, 60),
        lal_rate.LinearBins(0, 110, 60),
        lal_rate.LogarithmicBins(1, 110, 60),
        lal_rate.LinearPlusOverflowBins(0, 110, 60),
        lal_rate.LogarithmicPlusOverflowBins(1, 110, 60),
        lal_rate.IrregularBins(np.linspace(0, 11, 61) ** 2),
    ],
    ids=lambda bins: type(bins).__name__,
)
def test_ratios_from_histograms_that_lal_writes(records, tmp_path, bins):
    random = np.random.default_rng(2)
    element = ligolw.LIGO_LW({"Name": "gstlal_inspiral_likelihood:gstlal_inspiral_rankingstatpdf"})
    densities = {}
    for name in ("signal", "noise", "zero_lag"):
        pdf = lal_rate.BinnedLnPDF(lal_rate.NDBins([bins]))
        pdf.array[:] = random.uniform(1, 100, 60)
        pdf.normalize()
        element.appendChild(pdf.to_xml(f"{name}_lr_lnpdf"))
        densities[name] = pdf.mkinterp()
    document = ligolw.Document()
    document.appendChild(ligolw.LIGO_LW()).appendChild(element)
    utils.write_filename(document, str(tmp_path / "pdf.xml.gz"))
    statistics = random.uniform(5, 90, 20)
    line = "gw-rate pastro --ranking-stat-pdf pdf.xml.gz --no-extinction --threshold -inf"
    ours = column(records(line, ndjson(likelihood=statistics)), "ln_f_over_b")
    assert ours == pytest.approx(
        [densities["signal"](x) - densities["noise"](x) for x in statistics], abs=1e-10
    )


def test_h5py_reads_a_continued_chain(records, tmp_path):
    for steps in (4, 10):
        rows = records(
            f"gw-rate sample --walkers 6 --steps {steps} --chain-file chain.h5", ndjson(f_over_b=[1, 30])
        )
    with h5py.File(tmp_path / "chain.h5") as file:
        assert {name: block.shape for name, block in file["chain"].items()} == {
            "00000000": (4, 6, 2),
            "00000004": (6, 6, 2),
        }
        chain = np.concatenate(list(file["chain"].values()))
    assert chain.reshape(-1, 2).tolist() == [[row["signal"], row["background"]] for row in rows]
