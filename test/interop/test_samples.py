"""Files from the writers of the samplers, pandas and astropy, read by gwkit and by the peer's own reader."""

import json

import bilby
import dynesty
import emcee
import h5py
import healpy
import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.table import Table
from conftest import column

RNG = np.random.default_rng(17)
SAMPLES = {name: RNG.normal(mean, 2, 200) for name, mean in [("mass_1", 30), ("mass_2", 20)]}
LEVELS = [0.05, 0.5, 0.95]


def quantiles(record):
    return [record["lower"], record["median"], record["upper"]]


def assert_samples(record, values):
    assert record["samples"] == len(values)
    np.testing.assert_allclose(quantiles(record), np.quantile(values, LEVELS), rtol=1e-12)


def assert_weighted(record, values, weights):
    mean = np.average(values, weights=weights)
    variance = np.average((values - mean) ** 2, weights=weights)
    assert record["mean"] == pytest.approx(mean, abs=0.02 * variance**0.5)
    assert record["variance"] == pytest.approx(variance, rel=0.03)


def test_pesummary(records, sh, tmp_path):
    from pesummary.io import write

    names, matrix = list(SAMPLES), np.array(list(SAMPLES.values()))
    forms = {
        "a.dat": ("dat", {}),
        "a.csv": ("csv", {}),
        "a.json": ("json", {}),
        "a.h5": ("hdf5", {}),
        "a.db": ("sql", {}),
        "bilby.json": ("bilby", {}),
        "lal.hdf5": ("lalinference", {}),
        "lal.dat": ("lalinference", {"dat": True}),
        "meta.h5": ("pesummary", {"hdf5": True}),
        "meta.json": ("pesummary", {"hdf5": False}),
    }
    for name, (form, more) in forms.items():
        write(
            names,
            matrix.T,
            package="gw",
            file_format=form,
            outdir=tmp_path,
            filename=str(tmp_path / name),
            **more,
        )
    found = records(f"gw-credible {' '.join(forms)} -c mass_1")
    assert [record["file"] for record in found] == list(forms)
    for record in found:
        assert_samples(record, SAMPLES["mass_1"])

    chains = np.array([matrix, matrix + 1, matrix + 5])
    write(names, chains.T, file_format="pesummary", mcmc_samples=True, outdir=tmp_path, filename="chains.h5")
    # PESummary cannot read this file of its own, so the judge is what was written.
    combined = chains[:, 0].ravel()
    assert_samples(*records("gw-credible chains.h5 -c mass_1"), combined)
    sh("gw-plot chains.h5 a.json -o a.svg")


@pytest.mark.parametrize("extension", ["json", "hdf5"])
def test_bilby(records, tmp_path, extension):
    frame = pd.DataFrame({**SAMPLES, "snr": SAMPLES["mass_1"] - 20j, "approximant": "X"})
    nested = pd.DataFrame({**SAMPLES, "weights": np.exp(-SAMPLES["mass_1"] / 2)})
    priors = {name: bilby.core.prior.Uniform(0, 99, name) for name in SAMPLES}
    for label, posterior in [("done", frame), ("raw", None)]:
        result = bilby.core.result.Result(
            label,
            str(tmp_path),
            "dynesty",
            list(SAMPLES),
            priors=priors,
            posterior=posterior,
            nested_samples=nested,
        )
        result.save_to_file(extension=extension)
        if posterior is not None:
            result.save_posterior_samples(str(tmp_path / "done.dat"))
    text = pd.read_csv(tmp_path / "done.dat", sep=" ", float_precision="round_trip")
    found = {record["parameter"]: record for record in records(f"gw-credible done_result.{extension}")}
    assert sorted(found) == sorted(text)
    for name, record in found.items():
        assert_samples(record, text[name])
    assert_weighted(*records(f"gw-credible raw_result.{extension} -c mass_1"), nested.mass_1, nested.weights)


def test_lalinference_nest(records, sh, tmp_path, monkeypatch):
    from lalinference.io import read_samples, write_samples
    from lalinference.nest2pos import compute_weights

    # An exact nested run on a Gaussian in one dimension, with the live points last.
    volumes = np.cumprod(RNG.beta(128, 1, 900))
    offsets = 20 * np.r_[volumes, volumes[-1] * np.sort(RNG.random(128))[::-1]]
    x = offsets * RNG.choice([-1, 1], len(offsets))
    run = "lalinference/lalinference_nest"
    write_samples(
        Table({"mass1": 30 + x, "logdistance": 6 + x / 10, "a_spin1": 0.5 + x / 50, "logL": 900 - x**2 / 2}),
        str(tmp_path / "nest.hdf5"),
        path=f"{run}/nested_samples",
        metadata={run: {"number_live_points": 128}},
    )
    table = read_samples(str(tmp_path / "nest.hdf5"), tablename="nested_samples")
    monkeypatch.setattr(np, "NINF", -np.inf, raising=False)
    _, ln_weights = compute_weights(np.array(table["logL"]), 128)
    for name in ["mass1", "dist", "a1"]:
        assert_weighted(
            *records(f"gw-credible nest.hdf5 -c {name}"), np.array(table[name]), np.exp(ln_weights)
        )
    assert "nest2pos" in sh("gw-ligolw-cat nest.hdf5 | gw-credible -c mass1 2>&1")


def test_emcee(records, tmp_path):
    backend = emcee.backends.HDFBackend(tmp_path / "chain.h5")
    sampler = emcee.EnsembleSampler(8, 2, lambda x: -0.5 * x @ x, backend=backend)
    # Stopped early, so that the file has room for steps that were not taken.
    for step, _ in enumerate(sampler.sample(RNG.normal(9, 1, (8, 2)), iterations=100), 1):
        if step == 60:
            break
    for option, discard in [("", 30), ("--burn-in 45", 45)]:
        values = backend.get_chain(discard=discard, flat=True)[:, 1]
        assert_samples(*records(f"gw-credible chain.h5 -c x1 {option}"), values)


def test_dynesty(records, tmp_path):
    sampler = dynesty.NestedSampler(lambda x: -0.5 * x @ x, lambda u: 20 * u - 10, 2, nlive=50, rstate=RNG)
    sampler.run_nested(dlogz=1, print_progress=False)
    results = sampler.results
    arrays = {name: results[name] for name in ["logl", "logwt", "logvol", "logz"]}
    pd.DataFrame({"x0": results.samples[:, 0], **arrays}).to_csv(tmp_path / "a.csv", index=False)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"samples": results.samples, **arrays})
    (tmp_path / "a.json").write_text(
        json.dumps(results.asdict(), default=lambda array: getattr(array, "tolist", str)())
    )
    first, second, third = records("gw-credible a.csv a.h5 a.json -c x0")
    for record in first, second, third:
        assert_weighted(record, results.samples[:, 0], results.importance_weights())


@pytest.mark.parametrize("temperatures", [(), (3,)])
def test_pycbc_chains(records, tmp_path, temperatures):
    from pycbc.inference.io import EmceeFile, EmceePTFile, loadfile

    path = str(tmp_path / "chains.hdf")
    with (EmceePTFile if temperatures else EmceeFile)(path, "w") as file:
        file.create_group(file.sampler_group).attrs.update(nwalkers=6, nchains=6, ntemps=3)
        file.write_samples({"mass1": RNG.normal(30, 2, (*temperatures, 6, 100))}, last_iteration=100)
        file.thin(2)
        file.write_niterations(100)
        for name, value in {"burn_in_iteration": 31, "is_burned_in": True, "act": 5.0}.items():
            file.write_data(name, value, path=file.sampler_group)
    with loadfile(path, "r") as file:
        values = file.read_raw_samples(["mass1"], **({"temps": 0} if temperatures else {}))["mass1"]
    assert_samples(*records("gw-credible chains.hdf"), values)


def test_popsummary(records, tmp_path):
    from popsummary.popresult import PopulationResult

    result = PopulationResult(str(tmp_path / "a.h5"), hyperparameters=["alpha", "beta"])
    result.set_hyperparameter_samples(np.array(list(SAMPLES.values())).T)
    result.set_hyperparameter_samples(np.zeros((5, 2)), group="prior")
    values = result.get_hyperparameter_samples(hyperparameters=["beta"]).ravel()
    assert_samples(*records("gw-credible a.h5 -c beta"), values)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"format": "table"},
        {"format": "table", "data_columns": ["id", "name"], "index": False, "complevel": 4},
    ],
)
def test_pandas(records, tmp_path, how):
    frame = pd.DataFrame(
        {
            **SAMPLES,
            "id": np.arange(200) + 2**60,
            "found": SAMPLES["mass_1"] > 30,
            "loud": SAMPLES["mass_2"] > 20,
            "name": pd.Series([f"é{row}" if row % 7 else None for row in range(200)], dtype=object),
            "ifo": pd.Series(["H1", "L1"] * 100, dtype=object),
            "θ é": np.where(np.arange(200) % 5, 0.5, np.nan),
            "date": pd.date_range("2020-01-01", periods=200, freq="1500ms", tz="Europe/Rome"),
        }
    )
    frames = {
        "whole": frame,
        "deep/er": frame[::-2],
        "named": frame.set_index("ifo"),
        "levels": frame.set_index(["ifo", "id"]),
        "series": frame.mass_1,
        "objects": pd.DataFrame(frame[["name", "ifo"]].to_numpy(), columns=["name", "ifo"], dtype=object),
    }
    for key, each in frames.items():
        each.to_hdf(tmp_path / "a.h5", key=key, **how)
    rows = records("gw-ligolw-cat a.h5")
    assert {row["_table"] for row in rows} == set(frames)
    for key in frames:
        theirs = pd.read_hdf(tmp_path / "a.h5", key).reset_index(drop=False)
        if key in ["whole", "series", "objects"]:
            theirs = theirs.drop(columns="index")
        ours = [row for row in rows if row["_table"] == key]
        assert list(ours[0])[1:] == list(theirs)
        for name in theirs:
            cells = [None if row[name] == "nan" else row[name] for row in ours]
            cells = [pd.Timestamp(cell) for cell in cells] if name == "date" else cells
            assert cells == [None if pd.isna(cell) else cell for cell in theirs[name]], (key, name)
    assert_samples(*records("gw-credible a.h5 -t whole -c mass_2"), frame.mass_2)


def test_astropy_catalogues(records, sh, tmp_path):
    from ligo.skymap.distance import conditional_cdf
    from ligo.skymap.io import read_sky_map, write_sky_map
    from ligo.skymap.postprocess import crossmatch

    prob = RNG.random(192)
    layers = [prob / prob.sum(), np.full(192, 100.0), np.full(192, 10.0), np.full(192, 1 / 10100)]
    write_sky_map(str(tmp_path / "flat.fits"), layers, nest=True)
    sky = read_sky_map(str(tmp_path / "flat.fits"), moc=True)
    write_sky_map(str(tmp_path / "moc.fits"), sky)
    Table(sky, meta={}).write(tmp_path / "bare.fits")
    # Angles so small that degrees would pass for radians.
    ra, dec, distance = RNG.uniform(0, 6, 5) * units.deg, RNG.uniform(-1, 1, 5) * units.deg, 0.11 * units.Gpc
    Table({"RA": ra, "DEC": dec, "d_L": distance * np.ones(5)}).write(tmp_path / "galaxies.fits")
    theirs = crossmatch(sky, SkyCoord(ra, dec, distance))
    for name in ["flat", "moc", "bare"]:
        ours = records(f"gzip <galaxies.fits | gw-credible {name}.fits --volume --catalogue -")
        np.testing.assert_allclose(column(ours, "searched_prob"), theirs.searched_prob, rtol=1e-9)
        # Ours is linear between knots 0.02 sigma apart, which errs by up to 0.02² / 8 × 0.242.
        exact = conditional_cdf(110, 100, 10, 1 / 10100)
        np.testing.assert_allclose(column(ours, "searched_prob_dist"), exact, rtol=0, atol=1.21e-5)

    for name in ["a.fits", "a.hdf5", "a.ecsv", "a.csv"]:
        Table(SAMPLES).write(tmp_path / name, **({"path": "samples"} if "hdf" in name else {}))
        assert_samples(*records(f"gw-credible {name} -c mass_1"), SAMPLES["mass_1"])
    sh("gw-plot a.fits -o a.svg")


@pytest.mark.parametrize("nest", [False, True])
def test_partial_map_with_any_index_name(records, tmp_path, nest):
    table = Table({"IPIX": [700, 5, 31], "PROB": [0.5, 0.3, 0.2]})
    table.meta.update(PIXTYPE="HEALPIX", ORDERING="NESTED" if nest else "RING", NSIDE=8, INDXSCHM="EXPLICIT")
    table.write(tmp_path / "a.fits")
    ra, dec = healpy.pix2ang(8, np.argmax(healpy.read_map(tmp_path / "a.fits")), lonlat=True)
    (info,) = records("gw-credible a.fits --emit info --degrees")
    assert [info["peak_ra"], info["peak_dec"]] == pytest.approx([ra, dec])
