"""Volume-times from files in the LVK's layouts, beside gwpopulation's sum over the same injections."""

import json

import h5py
import numpy as np
import pytest
from astropy.cosmology import FlatLambdaCDM
from gwpopulation.vt import ResamplingVT
from scipy.stats import norm

TOTAL, YEARS, MAX_SPIN = 100_000, 0.75, 0.998
SPINS = [f"spin{body}{axis}" for body in "12" for axis in "xyz"]
GAUSSIANS = {"mass_1_source": (35, 8), "mass_ratio": (0.7, 0.1), "redshift": (0.5, 0.15), "a_1": (0.4, 0.1)}


def model(dataset):
    """A rate per comoving volume. Tilts and the second spin are isotropic and uniform."""
    z = dataset["redshift"]
    exposure = 4e-9 * np.pi * FlatLambdaCDM(67.4, 0.315).differential_comoving_volume(z).value / (1 + z)
    gaussians = [norm.pdf(dataset[name], *shape) for name, shape in GAUSSIANS.items()]
    return np.prod(gaussians, axis=0) * exposure / 4 / MAX_SPIN


@pytest.mark.parametrize("layout", ["O3", "O4"])
def test_volume_time(records, tmp_path, layout):
    random = np.random.default_rng(3)
    count = 70_000  # Over one batch of rows; the rest were hopeless.
    m1, z = random.uniform(5, 80, count), random.uniform(0, 1.5, count)
    m2, weights = random.uniform(2, m1), random.choice([0.5, 1.5], count)
    a = random.uniform(0, MAX_SPIN, (2, count))
    directions = random.normal(size=(2, 3, count))
    spins = a[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    density = 1 / 75 / (m1 - 2) / 1.5 / np.prod(4 * np.pi * a**2 * MAX_SPIN, axis=0)
    fars = 10 ** (random.normal(size=(2, count)) + 6 * z - (m1 + m2) / 20 - spins[0, 2])
    table = dict(zip(SPINS, spins.reshape(6, -1), strict=True), mass1_source=m1, mass2_source=m2, redshift=z)
    with h5py.File(tmp_path / "set.hdf", "w") as file:
        if layout == "O3":
            table |= dict(
                sampling_pdf=density, mixture_weight=weights, far_cwb=fars[0], ifar_mbta=1 / fars[1]
            )
            group = file.create_group("injections")
            group.update(table)
            group.attrs.update(total_generated=TOTAL, analysis_time_s=int(YEARS * 31557600))
        else:
            table["_".join(["lnpdraw_mass1_source_mass2_source_redshift", *SPINS])] = np.log(density)
            table |= {"weights": weights, "o4a_cwb-bbh_far": fars[0], "o3_mbta_far": fars[1]}
            file["events"] = np.rec.fromarrays(list(table.values()), [(name, "f4") for name in table])
            file.attrs.update(total_generated=TOTAL, total_analysis_time=YEARS * 31557600)

    found = fars.min(axis=0) < 1
    prior = density * m1 * np.prod(2 * np.pi * a**2, axis=0) / weights
    data = dict(mass_1_source=m1, mass_ratio=m2 / m1, redshift=z, a_1=a[0], prior=prior)
    data = {name: values[found] for name, values in data.items()} | {"total_generated": TOTAL}
    mean, variance = ResamplingVT(model, data).detection_efficiency({})

    means, widths = np.transpose(list(GAUSSIANS.values()))
    draw = dict(
        names=list(GAUSSIANS), dim=4, n_cl=1, n_pts=0, alpha=1, probit=False, bounds=[[0, 100]] * 4, w=[1]
    )
    draw |= dict(means=[means.tolist()], covs=[np.diag(widths**2).tolist()])
    [ours] = records("gw-rate vt --each --injections set.hdf", json.dumps(draw) + "\n")
    expected = [YEARS * mean, YEARS * variance**0.5, mean**2 / variance]
    np.testing.assert_allclose([ours["vt"], ours["vt_error"], ours["n_eff"]], expected, rtol=1e-4)
