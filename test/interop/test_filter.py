"""gw-filter beside PyCBC's matched filter."""

import h5py
import lal.series
import numpy as np
import pytest
from igwn_ligolw import ligolw, lsctables, utils
from pycbc.events.ranking import newsnr
from pycbc.filter import matched_filter
from pycbc.types import FrequencySeries, TimeSeries
from pycbc.waveform import get_fd_waveform

START, DURATION, RATE = 1000000000, 128, 4096


def noise_psd(f):
    return 1e-46 * (1 + (40 / np.maximum(f, 10)) ** 4 + (f / 200) ** 2)


@pytest.fixture
def strain(tmp_path):
    f = np.fft.rfftfreq(DURATION * RATE, 1 / RATE)
    np.savetxt(tmp_path / "psd.txt", np.c_[f, noise_psd(f)][::32], header="frequency psd")
    white = np.random.default_rng(1).normal(size=DURATION * RATE)
    samples = np.fft.irfft(np.fft.rfft(white) * np.sqrt(noise_psd(f) * RATE / 2))
    with h5py.File(tmp_path / "strain.h5", "w") as file:
        file.create_dataset("data", data=samples).attrs.update(start_time=START, delta_t=1 / RATE)
    return TimeSeries(samples, delta_t=1 / RATE, epoch=START)


@pytest.mark.parametrize(
    ("approximant", "mass1", "mass2", "flow"), [("TaylorF2", 1.5, 1.3, 32), ("IMRPhenomD", 20, 15, 20)]
)
def test_snr_series(sh, tmp_path, strain, approximant, mass1, mass2, flow):
    rows = [f"{k + 1},{mass1 * (1 + 1e-3 * k)},{mass2}" for k in range(10)]
    build = f"gw-svd-bank build --psd psd.txt --flow {flow} --approximant {approximant} -o svd.h5"
    sh(build, "\n".join(["template_id,mass1,mass2", *rows]))
    white = "gw-whiten strain.h5 --psd psd.txt"
    sh(f"{white} | gw-filter --bank svd.h5 --emit snr --template 1 -o snr.txt")
    time, _, real, imag = np.loadtxt(tmp_path / "snr.txt", unpack=True)
    covered = (time > START + 64) & (time < START + 120)
    ours = (real + 1j * imag)[covered]

    f = np.fft.rfftfreq(DURATION * RATE, 1 / RATE)
    template, _ = get_fd_waveform(
        approximant=approximant, mass1=mass1, mass2=mass2, f_lower=flow, f_final=1024, delta_f=1 / DURATION
    )
    template.resize(len(f))
    psd = FrequencySeries(noise_psd(f), delta_f=1 / DURATION)
    series = matched_filter(template, strain, psd=psd, low_frequency_cutoff=flow).numpy()
    theirs = series[np.rint((time[covered] - START) * RATE).astype(int)]

    overlap = np.vdot(theirs, ours) / np.linalg.norm(ours) / np.linalg.norm(theirs)
    # LAL counts IMRPhenomD's phase from the lowest frequency, so only TaylorF2 shares PyCBC's zero of phase.
    assert (overlap.real if approximant == "TaylorF2" else abs(overlap)) > 0.99
    assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(theirs), rel=0.01)

    sh(f"{white} | gw-filter --bank svd.h5 --ifo H1 --snr-threshold 3.5 -o triggers.xml")
    table = lsctables.SnglInspiralTable.get_table(utils.load_filename(str(tmp_path / "triggers.xml")))
    own = [row for row in table if row.template_id == 1 and START + 64 < row.end < START + 120]
    assert len(own) > 5
    for row in own:
        assert row.snr == pytest.approx(abs(series[round(float(row.end - START) * RATE)]), abs=0.4)


def test_series_and_searched_time(sh, tmp_path, strain):
    sh("gw-svd-bank build --psd psd.txt --flow 20 --approximant IMRPhenomD -o svd.h5", "mass1,mass2\n20,15")
    extras = "--snr-series-threshold 3.5 --record-segments --new-snr --psd-drift"
    white = "gw-whiten strain.h5 --ifo H1 --psd psd.txt"
    sh(f"{white} | gw-filter -q --bank svd.h5 --snr-threshold 3.5 {extras} -o triggers.xml")
    document = utils.load_filename(str(tmp_path / "triggers.xml"))
    (searched,) = lsctables.SearchSummaryTable.get_table(document)
    assert (searched.ifos, *searched.out_segment) == ("H1", START + 2, START + DURATION - 2)

    rows = {row.event_id: row for row in lsctables.SnglInspiralTable.get_table(document)}
    elements = document.getElements(
        lambda e: e.tagName == "LIGO_LW" and e.hasAttribute("Name") and e.Name == "COMPLEX8TimeSeries"
    )
    assert len(elements) == len(rows) > 5
    for element in elements:
        row = rows[ligolw.Param.get_param(element, "event_id").value]
        series = lal.series.parse_COMPLEX8TimeSeries(element)
        half, odd = divmod(series.data.length, 2)
        assert odd
        assert abs(float(series.epoch + half * series.deltaT - row.end)) < series.deltaT
        assert abs(series.data.data[half] - row.snr * np.exp(1j * row.coa_phase)) < 0.25 * row.snr
        assert row.alpha == pytest.approx(newsnr(row.snr, row.chisq), rel=1e-5)
