"""sgnl, lalsimulation and LAPACK judge gw-svd-bank."""

import itertools
import json
from pathlib import Path

import h5py
import lal
import lal.series
import lalsimulation
import numpy as np
import pytest
from conftest import ROOT
from igwn_ligolw import utils

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")


def noise(frequency):
    frequency = np.maximum(frequency, 5)
    return 1e-46 * (1 + (40 / frequency) ** 4 + (frequency / 200) ** 2)


@pytest.fixture
def psd(tmp_path):
    series = lal.CreateREAL8FrequencySeries("H1", 0, 0, 0.25, lal.Unit("strain^2 s"), 8193)
    series.data.data = noise(np.arange(8193) / 4)
    utils.write_filename(lal.series.make_psd_xmldoc({"H1": series}), str(tmp_path / "psd.xml"))
    return series


@pytest.fixture
def sgnl():
    from sgnl import svd_bank

    return svd_bank


def csv(templates):
    return "mass1,mass2,spin1z,spin2z\n" + "".join(",".join(map(str, row)) + "\n" for row in templates)


def rebuilt(piece):
    return piece.mix_matrix.T @ piece.orthogonal_template_bank


@pytest.fixture
def both(sh, tmp_path, psd, sgnl):
    """Our bank and sgnl's of the same splitter's file, each as sgnl reads it."""

    def build(templates, approximant, max_duration=1e4):
        sh(
            f"gw-svd-bank split --approximant {approximant} --overlap 2 --ifo H1 --output-path .",
            csv(templates),
        )
        split = tmp_path / "H1-0000_SPLIT_BANK_0000-0-0.xml.gz"
        flags = f"--reference-psd psd.xml --flow 30 --max-duration {max_duration}"
        sh(f"gw-svd-bank build {split} {flags} -o ours.xml")
        handler = sgnl.DefaultContentHandler
        theirs = sgnl.build_bank(
            str(split), {"H1": psd}, 30.0, max_duration, 0.9995, 1, 1, bank_id="0_0", contenthandler=handler
        )
        sgnl.write_bank(str(tmp_path / "theirs.xml"), [theirs], {"H1": psd})
        return [sgnl.read_banks(str(tmp_path / f"{side}.xml"), handler)[0] for side in ("ours", "theirs")]

    return build


def assert_same_layout(ours, theirs):
    for name in ("bank_id", "filter_length", "newdeltaF", "sample_rate_max"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert ours.horizon_factors == pytest.approx(theirs.horizon_factors, rel=3e-3)
    np.testing.assert_allclose(ours.sigmasq, theirs.sigmasq, rtol=5e-3)
    np.testing.assert_allclose(ours.autocorrelation_bank, theirs.autocorrelation_bank, atol=1e-3)
    np.testing.assert_array_equal(ours.autocorrelation_mask, theirs.autocorrelation_mask)
    for a, b in zip(ours.bank_fragments, theirs.bank_fragments, strict=True):
        assert (a.rate, a.start, a.end, a.mix_matrix.shape) == (b.rate, b.start, b.end, b.mix_matrix.shape)
        np.testing.assert_allclose(a.chifacs, b.chifacs, atol=5e-3)
    for a, b in zip(ours.sngl_inspiral_table, theirs.sngl_inspiral_table, strict=True):
        assert (a.template_id, a.end, a.template_duration) == (b.template_id, b.end, b.template_duration)


def test_inspirals_are_sgnls_sample_for_sample(both, sgnl):
    ours, theirs = both(
        [(1.5 + 0.001 * k, 1.3, 0.01 * k, -0.02) for k in range(6)], "TaylorF2", max_duration=40
    )
    # sgnl's durations use an older G than LAL's solar mass does, and the frequency goes as (G M)^(-5/8).
    expected = np.array([theirs.f_low, theirs.working_f_low]) * (lal.G_SI / 6.67384e-11) ** (-5 / 8)
    assert [ours.f_low, ours.working_f_low] == pytest.approx(expected, rel=1e-5)
    assert_same_layout(ours, theirs)
    for a, b in zip(ours.bank_fragments, theirs.bank_fragments, strict=True):
        assert np.linalg.norm(rebuilt(a) - rebuilt(b), axis=1).max() < 2e-3
    np.testing.assert_allclose(ours.bank_correlation_matrix, theirs.bank_correlation_matrix, atol=2e-3)
    for row, correlation in zip(ours.sngl_inspiral_table, ours.autocorrelation_bank, strict=True):
        sums = (row.Gamma2, row.Gamma3, row.Gamma4, row.Gamma5)
        assert sums == pytest.approx(sgnl.calc_lambda_eta_sum(correlation), rel=1e-6)


def test_mergers_agree_and_we_read_sgnls_file(both, records, psd):
    ours, theirs = both([(7 + 0.05 * k, 5, 0.3, 0.1) for k in range(6)], "IMRPhenomD")
    assert_same_layout(ours, theirs)
    assert (
        min(row["match"] for row in records("gw-svd-bank verify theirs.xml --approximant IMRPhenomD")) > 0.997
    )
    (horizon,) = records("gw-svd-bank info theirs.xml --emit horizon")
    assert horizon["horizon"] == pytest.approx(theirs.horizon_distance_func(psd)[0], rel=1e-4)


def test_sgnl_opens_noise_models_and_identity_banks(sh, tmp_path, psd, sgnl):
    flags = "--bank-type signal_model,noise_model --identity-transform"
    sh(
        f"gw-svd-bank build --reference-psd psd.xml {flags} -o both.xml.gz",
        csv([(30, 20, 0, 0), (31, 20, 0, 0)]),
    )
    signal, reverse = sgnl.read_banks(str(tmp_path / "both.xml.gz"), sgnl.DefaultContentHandler)
    assert reverse.horizon_factors == {-key: value for key, value in signal.horizon_factors.items()}
    forward, backward = (bank.bank_fragments[0].orthogonal_template_bank for bank in (signal, reverse))
    np.testing.assert_array_equal(backward, forward[:, ::-1] * [[1], [-1], [1], [-1]])


def slices_of(bank):
    return [group for name, group in bank.items() if name.startswith("slice")]


def test_singular_values_and_ranks_are_lapacks(sh, tmp_path, psd):
    templates = csv((6 + 0.02 * k, 4 + 0.3 * (k % 3), 0, 0) for k in range(60))
    sh("gw-svd-bank build --reference-psd psd.xml --flow 25 -o svd.h5", templates)
    sh("gw-svd-bank build --reference-psd psd.xml --flow 25 --identity-transform -o plain.h5", templates)
    with h5py.File(tmp_path / "svd.h5") as svd, h5py.File(tmp_path / "plain.h5") as plain:
        weights = np.concatenate([piece["sum_of_squares_weights"] for piece in slices_of(svd["bank_0000"])])
        draws = np.random.default_rng(0).normal(size=(40000, len(weights))) ** 2 @ weights**2
        assert np.mean(draws > svd["bank_0000"].attrs["gate_threshold"]) == pytest.approx(0.5, abs=0.01)
        for piece, whole in zip(slices_of(svd["bank_0000"]), slices_of(plain["bank_0000"]), strict=True):
            exact = np.linalg.svd(whole["orthogonal_template_bank"], compute_uv=False)
            tolerance = 1 - 5e-4 / np.max(whole["chifacs"])
            rank = max(np.searchsorted(np.sqrt(np.cumsum(exact**2) / np.sum(exact**2)), tolerance) + 1, 6)
            np.testing.assert_allclose(piece["singular_values"], exact[:rank], atol=1e-6 * exact[0], rtol=0)


@pytest.mark.parametrize(
    ("approximant", "masses"),
    [
        ("TaylorF2", [(1.4, 1.3), (1.2, 9), (5, 5)]),
        ("IMRPhenomD", [(1.4, 1.3), (2, 20), (10, 10), (36, 29), (90, 5), (100, 80)]),
    ],
)
def test_waveforms_are_lalsimulations(sh, tmp_path, approximant, masses):
    """At the same time of coalescence, and with the same amplitude."""
    spins = itertools.product((-0.98, 0, 0.5, 0.98), (-0.9, 0, 0.9))
    grid = [(*mass, *spin) for spin in spins for mass in masses]
    script = Path(__file__).with_name("print-waveforms.ts")
    esbuild = ROOT / "node_modules/.bin/esbuild"
    sh(
        f"{esbuild} --bundle --platform=node {script} >print.cjs; node print.cjs {approximant} >h.bin",
        json.dumps(grid),
    )
    model = lalsimulation.GetApproximantFromString(approximant)
    asd = np.sqrt(noise(np.arange(4096) / 4))
    for (m1, m2, s1, s2), ours in zip(
        grid, np.fromfile(tmp_path / "h.bin", complex).reshape(-1, 4096), strict=True
    ):
        source = (m1 * lal.MSUN_SI, m2 * lal.MSUN_SI, 0, 0, s1, 0, 0, s2, 1e6 * lal.PC_SI, 0, 0, 0, 0, 0)
        plus, _ = lalsimulation.SimInspiralChooseFDWaveform(*source, 0.25, 15, 1024, 0, None, model)
        a, b = ours / asd, plus.data.data[:4096] / asd
        assert 1 - abs(np.vdot(a, b)) / np.linalg.norm(a) / np.linalg.norm(b) < 1e-6
        assert np.linalg.norm(a) / np.linalg.norm(b) == pytest.approx(1, abs=1e-4)


def test_a_pycbc_bank_is_read(records, tmp_path, psd):
    columns = {"mass1": [30.0, 35.0], "mass2": [20.0, 25.0], "spin1z": [0.5, 0.0], "spin2z": [0.0, -0.25]}
    with h5py.File(tmp_path / "bank.hdf", "w") as bank:
        bank.update({**columns, "f_lower": [20.0, 20.0], "approximant": np.array([b"IMRPhenomD"] * 2)})
        bank.attrs["parameters"] = list(bank)
    rows = records("gw-svd-bank build bank.hdf --reference-psd psd.xml | gw-svd-bank info --emit templates")
    assert {name: [row[name] for row in rows] for name in columns} == columns
