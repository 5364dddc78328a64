"""gw-credible beside healpy, ligo.skymap, FIGARO and pycbc.rate, and on the files of the inference codes."""

import h5py
import healpy as hp
import numpy as np
import pytest
from astropy.utils import data, iers
from conftest import ROOT, column, ndjson
from numpy.testing import assert_allclose, assert_array_equal

data.conf.allow_internet = False
iers.conf.auto_download = False

EXAMPLE_MAP = ROOT / "examples/data/skymap.fits.gz"


@pytest.mark.parametrize(
    ("nside", "nest", "partial"), [(32, True, False), (32, False, False), (6, False, False), (8, False, True)]
)
def test_pixels_are_healpys(records, tmp_path, nside, nest, partial):
    random = np.random.default_rng(nside)
    probability = random.dirichlet(np.ones(12 * nside**2))
    hp.write_map(tmp_path / "map.fits", probability, nest=nest, partial=partial, dtype=np.float64)
    ra = np.append(random.uniform(0, 2 * np.pi, 3000), [0, 0, 2 * np.pi, 1])
    dec = np.append(np.arcsin(random.uniform(-1, 1, 3000)), [np.pi / 2, -np.pi / 2, 0.3, 1e-9])
    found = records("gw-credible map.fits --catalogue -", ndjson(ra=ra, dec=dec))
    pixels = hp.ang2pix(nside, np.pi / 2 - dec, ra, nest=nest)
    assert_array_equal(column(found, "pixel"), pixels)
    assert_allclose(
        column(found, "searched_prob"), [probability[probability >= p].sum() for p in probability[pixels]]
    )

    cells = records("gw-credible map.fits --emit cells --level 1 --degrees")
    assert_array_equal(column(cells, "pixel"), np.argsort(-probability))
    centres = hp.pix2ang(nside, np.argsort(-probability), nest=nest, lonlat=True)
    assert_allclose([column(cells, "ra"), column(cells, "dec")], centres, atol=1e-9)


def test_ligo_skymap_stats(records, tmp_path):
    from ligo.skymap.tool.ligo_skymap_stats import main

    main([str(EXAMPLE_MAP), "-p", "50", "90", "-a", "30", "--modes", "-o", str(tmp_path / "stats.txt")])
    names, values = (line.split("\t") for line in (tmp_path / "stats.txt").read_text().splitlines()[1:])
    theirs = {name: float(value) for name, value in zip(names[1:], values[1:], strict=True)}
    *regions, best = records(f"gw-credible {EXAMPLE_MAP} -p 50,90 -a 30 --modes --volume")
    assert best["level"] == pytest.approx(theirs["prob(30)"], rel=1e-9)
    for percent, ours in zip([50, 90], regions, strict=True):
        assert ours["area"] == pytest.approx(theirs[f"area({percent})"], rel=1e-9)
        assert ours["modes"] == theirs[f"modes({percent})"]
        # The peer sums over a thousand shells of distance.
        assert ours["volume"] == pytest.approx(theirs[f"vol({percent})"], rel=1e-3)
        width = ours["distance_upper"] - ours["distance_lower"]
        assert width == pytest.approx(theirs[f"dist({percent})"], rel=1e-3)


def test_crossmatch(records):
    from astropy.coordinates import SkyCoord
    from ligo.skymap.io import read_sky_map
    from ligo.skymap.postprocess import crossmatch

    random = np.random.default_rng(1)
    ra, dec = random.normal(197, 3, 200), random.normal(-22, 3, 200)
    sky_map = read_sky_map(EXAMPLE_MAP, moc=True)
    # The peer moves a distance down to one of its shells, so these lie just above them.
    shell = 6 * records(f"gw-credible {EXAMPLE_MAP} --volume")[0]["distance_mean"] / 1000
    distance = (random.integers(70, 220, 200) + 1e-3) * shell
    theirs = crossmatch(sky_map, SkyCoord(ra, dec, distance, unit=("deg", "deg", "Mpc")))
    line = f"gw-credible {EXAMPLE_MAP} --volume --degrees --catalogue -"
    ours = records(line, ndjson(ra=ra, dec=dec, distance=distance))
    for name in ["searched_area", "searched_prob", "probdensity", "offset"]:
        assert_allclose(column(ours, name), getattr(theirs, name), rtol=1e-9, err_msg=name)
    assert_allclose(column(ours, "probdensity_vol"), theirs.probdensity_vol, rtol=1e-3)
    assert_allclose(column(ours, "searched_prob_dist"), theirs.searched_prob_dist, atol=1e-4)
    assert_allclose(column(ours, "searched_prob_vol"), theirs.searched_prob_vol, atol=2e-3)
    assert_allclose(column(ours, "searched_vol"), theirs.searched_vol, rtol=5e-3, atol=2)


def test_figaro(records):
    from figaro.credible_regions import ConfidenceArea, ConfidenceVolume, FindNearest_Volume

    axes = np.linspace(1, 2, 21), np.linspace(0.2, 1, 17), np.linspace(50, 150, 15)
    ra, dec, distance = np.meshgrid(*axes, indexing="ij")
    log_density = (
        -((ra - 1.513 - 0.3 * (dec - 0.6)) ** 2 + (dec - 0.611) ** 2) / 0.03 - (distance - 97) ** 2 / 500
    )
    grid = ndjson(ra=ra, dec=dec, distance=distance, log_density=log_density)
    volumes, cells, heights = ConfidenceVolume(
        log_density, *axes, log_measure=np.log(distance**2 * np.cos(dec))
    )
    ours = records("gw-credible --rule nearest", grid)
    assert_allclose(column(ours, "volume"), volumes)
    assert_allclose(np.log(column(ours, "height")), heights)
    inside = column(records("gw-credible --rule nearest --emit cells --level 0.9", grid), "cell")
    assert sorted(inside) == sorted(np.ravel_multi_index(np.transpose(cells[1]), ra.shape))
    nearest = np.ravel_multi_index(tuple(FindNearest_Volume(*axes, [1.33, 0.77, 101])), ra.shape)
    assert records("gw-credible --at 1.33,0.77,101", grid)[0]["cell"] == nearest

    # FIGARO's areas are right only for a normalised density; ours are given the raw one.
    ra, dec, log_density = ra[..., 0], dec[..., 0], log_density[..., 0]
    total = np.sum(np.exp(log_density) * np.cos(dec)) * 0.05**2
    areas, _, _ = ConfidenceArea(log_density - np.log(total), *axes[:2], log_measure=np.log(np.cos(dec)))
    ours = records("gw-credible --rule nearest", ndjson(ra=ra, dec=dec, log_density=log_density))
    assert_allclose(column(ours, "area"), areas)
    flat = ndjson(ra=ra, dec=dec, density=np.exp(log_density) * np.cos(dec))
    assert_allclose(column(records("gw-credible --rule nearest --per-coordinate", flat), "area"), areas)


def test_pycbc_rate(records):
    from pycbc import rate

    mu = np.linspace(0, 20, 4001)
    posterior = (1 + 3 * mu**2) * np.exp(-1.3 * mu)
    step = mu[1]

    def ours(kind):
        (found,) = records(f"gw-credible --interval {kind}", ndjson(mu=mu, pdf=posterior))
        return found["lower"], found["upper"]

    assert ours("upper")[1] == pytest.approx(rate.compute_upper_limit(mu, posterior), abs=step)
    assert ours("lower")[0] == pytest.approx(rate.compute_lower_limit(mu, posterior), abs=step)
    assert ours("narrowest") == pytest.approx(rate.confidence_interval_min_width(mu, posterior), abs=step)
    normalised = records("gw-credible --emit pdf", ndjson(mu=mu, pdf=posterior))
    assert_allclose(column(normalised, "density"), rate.normalize_pdf(mu, posterior)[1])


def assert_quantiles(found, values):
    assert_allclose(
        [found[name] for name in ["lower", "median", "upper"]], np.percentile(values, [5, 50, 95])
    )


def test_bilby_files(records, tmp_path):
    import bilby
    import pandas as pd

    random = np.random.default_rng(2)
    posterior = pd.DataFrame(
        {"mass_1": random.normal(30, 2, 300), "snr": random.normal(size=300) + 1j, "model": "A"}
    )
    result = bilby.core.result.Result(
        label="run",
        outdir=str(tmp_path),
        search_parameter_keys=["mass_1"],
        priors=bilby.core.prior.PriorDict({"mass_1": bilby.core.prior.Uniform(0, 60)}),
        posterior=posterior,
        nested_samples=pd.DataFrame({"mass_1": [1.0, 2.0], "weights": [0.5, 0.5]}),
        meta_data={},
    )
    result.save_to_file(extension="json")
    result.save_to_file(extension="hdf5")
    result.save_posterior_samples()
    found = records("gw-credible run_result.json run_result.hdf5 run_posterior_samples.dat")
    masses = [record for record in found if record["parameter"] == "mass_1"]
    assert len(masses) == 3
    for record in masses:
        assert_quantiles(record, posterior["mass_1"])


def test_hdf5_layouts(records, sh, tmp_path):
    mass = np.random.default_rng(3).normal(30, 2, 500)

    def compound(shift):
        return np.rec.fromarrays([np.arange(500), mass + shift], names=["cycle", "mass_1"])

    def write(name, datasets, **attributes):
        with h5py.File(tmp_path / name, "w") as file:
            file.update(datasets)
            file.attrs.update(attributes)

    write(
        "a.h5",
        {
            "C01:A/posterior_samples": compound(0),
            "C01:A/priors/samples/mass_1": mass * 0,
            "C01:B/posterior_samples": compound(1),
        },
    )
    write("b.h5", {"lalinference/lalinference_mcmc/posterior_samples": compound(2)})
    write("c.h5", {"Overall_posterior": compound(3), "prior": compound(-9)})
    write(
        "d.h5",
        {
            "old/posterior_samples/parameter_names": np.array([b"z", b"mass_1"]),
            "old/posterior_samples/samples": np.c_[mass * 0, mass + 4],
        },
    )
    found = records("gw-credible a.h5 b.h5 c.h5 d.h5 -c mass_1")
    assert [record["label"] for record in found] == [
        "C01:A",
        "C01:B",
        "lalinference_mcmc",
        "Overall_posterior",
        "old",
    ]
    for shift, record in enumerate(found):
        assert_quantiles(record, mass + shift)
    assert_quantiles(*records("gw-credible a.h5 --label C01:B -c mass_1"), mass + 1)

    nested = {"samples/mass1": mass, "samples/logwt": np.where(mass > 30, -5.0, -np.inf)}
    write("nested.hdf", nested, filetype="dynesty_file")
    write("posterior.hdf", nested, filetype="posterior_file")
    write("chains.hdf", {"samples/mass1": mass.reshape(10, 50)}, filetype="emcee_file")
    weighted, resampled = records("gw-credible nested.hdf posterior.hdf -c mass1")
    assert_quantiles(weighted, mass[mass > 30])
    assert_quantiles(resampled, mass)
    assert "pycbc_inference_extract_samples" in sh("! gw-credible chains.hdf 2>&1")
