"""LAL, scipy, gwpy and PyCBC judge gw-whiten and gw-simulate."""

import base64
import wave

import h5py
import lal
import lal.series
import lalsimulation
import numpy as np
import pytest
import scipy.signal
from igwn_ligolw import lsctables
from igwn_ligolw import utils as ligolw_utils

RATE, START = 256, 1000000000


def values(records):
    return np.concatenate([np.frombuffer(base64.b64decode(r["data"]), r["dtype"]) for r in records])


def save(path, samples, rate=RATE):
    """In PyCBC's layout."""
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("data", data=samples, compression="gzip", shuffle=True)
        dataset.attrs.update(start_time=float(START), delta_t=1 / rate)


@pytest.fixture
def strain(tmp_path):
    white = np.random.default_rng(1).normal(size=120 * RATE)
    samples = 1e-21 * scipy.signal.lfilter([1], [1, -0.95], white)
    samples[9000] += 1e-17
    save(tmp_path / "in.h5", samples)
    return samples


def lal_psds(samples, pad, average, median, seed=None):
    """The regressor's PSD after each frame of an 8 s FFT, and the frame's transform."""
    size, zeros = 8 * RATE, pad * RATE
    length = size - 2 * zeros
    window = np.pad(scipy.signal.get_window("hann", length), zeros)
    regressor = lal.PSDRegressorNew(average, median)
    if seed is not None:
        unit = lal.StrainUnit**2 * lal.SecondUnit
        series = lal.CreateREAL8FrequencySeries("", 0, 0, 1 / 8, unit, len(seed))
        series.data.data = seed
        lal.PSDRegressorSetPSD(regressor, series, average)
    for first in range(0, len(samples) - length + 1, length // 2):
        transform = np.fft.rfft(window * np.pad(samples[first : first + length], zeros))
        unit = lal.StrainUnit * lal.SecondUnit
        frame = lal.CreateCOMPLEX16FrequencySeries("", 0, 0, 1 / 8, unit, len(transform))
        frame.data.data = transform / RATE / np.sqrt(np.mean(window**2))
        lal.PSDRegressorAdd(regressor, frame)
        psd = lal.PSDRegressorGetPSD(regressor)
        yield psd.data.data.copy(), transform


@pytest.mark.parametrize(("pad", "average", "median"), [(2, 32, 9), (0, 8, 7), (3, 4, 9), (2, 1, 1)])
def test_regressor_is_lals(records, strain, pad, average, median):
    flags = f"--zero-pad {pad} --average-samples {average} --median-samples {median}"
    ours = [values([record]) for record in records(f"gw-whiten in.h5 --emit psds {flags}")]
    np.testing.assert_allclose(ours, [psd for psd, _ in lal_psds(strain, pad, average, median)], rtol=1e-9)


def test_seeded_causal_whitening(records, strain, tmp_path):
    size, zeros = 8 * RATE, 2 * RATE
    psd = 1e-44 / (0.01 + np.linspace(0, 1, size // 2 + 1))
    np.savetxt(tmp_path / "psd.txt", np.c_[np.arange(len(psd)) / 8, psd])
    taper = lal.CreateTukeyREAL8Window(size, 0.5)
    total = np.zeros(len(strain) + size)
    for frame, (after, transform) in enumerate(lal_psds(strain, 2, 32, 9, psd)):
        white = transform * np.sqrt(2 / RATE / psd)
        white[[0, -1]] = 0
        total[frame * zeros : frame * zeros + size] += taper.data.data * np.fft.irfft(white)
        psd = after
    ours = values(records("gw-whiten in.h5 --causal --psd psd.txt --psd-mode running --dtype float64"))
    assert len(ours) == len(strain) - 4 * RATE
    np.testing.assert_allclose(ours, total[zeros : zeros + len(ours)], rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize(("method", "seconds"), [("mean", 4), ("median", 4), ("median", 7)])
def test_welch_is_scipys(records, strain, method, seconds):
    ours = values(records(f"gw-whiten in.h5 --emit psd --method {method} --fft-length {seconds}"))
    _, theirs = scipy.signal.welch(strain, RATE, nperseg=seconds * RATE, detrend=False, average=method)
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_peers_read_our_files(sh, records, strain, tmp_path):
    from gwpy.frequencyseries import FrequencySeries
    from gwpy.timeseries import TimeSeries

    line = "gw-whiten in.h5 --ifo H1"
    psd, white = values(records(f"{line} --emit psd")), values(records(line))
    sh(f"{line} --emit psd -o psd.xml.gz; {line} --emit psd -o psd.h5; {line} -o w.h5; {line} -o w.wav")
    document = ligolw_utils.load_filename(
        str(tmp_path / "psd.xml.gz"), contenthandler=lal.series.PSDContentHandler
    )
    theirs = lal.series.read_psd_xmldoc(document)["H1"]
    assert (theirs.f0, theirs.deltaF) == (0, 1 / 8)
    np.testing.assert_array_equal(theirs.data.data, psd)
    spectrum = FrequencySeries.read(tmp_path / "psd.h5")
    assert spectrum.df.value == 1 / 8
    np.testing.assert_array_equal(spectrum.value, psd)
    series = TimeSeries.read(tmp_path / "w.h5")
    assert (series.t0.value, series.sample_rate.value) == (START, RATE)
    np.testing.assert_array_equal(series.value, white)
    with wave.open(str(tmp_path / "w.wav")) as sound:
        assert sound.getframerate() == RATE
        heard = np.frombuffer(sound.readframes(len(white) + 1), "<i2")
    np.testing.assert_allclose(heard, white * 32767 / abs(white).max(), atol=0.51)

    # And we read theirs.
    theirs = TimeSeries(strain, t0=START + 0.25, sample_rate=RATE, name="L1:X", channel="L1:X")
    theirs.write(tmp_path / "gwpy.h5")
    blocks = records("gw-whiten gwpy.h5 --emit strain")
    assert (blocks[0]["start"], blocks[0]["ifo"]) == (START + 0.25, "L1")
    np.testing.assert_array_equal(values(blocks), strain)
    theirs.asd(4).write(tmp_path / "asd.h5")
    np.testing.assert_allclose(values(records("gw-whiten --psd asd.h5 --emit psd")), theirs.psd(4).value)


def test_threads_change_nothing(sh, tmp_path):
    save(tmp_path / "long.h5", np.resize(np.random.default_rng(2).normal(size=1001), 2_400_000), 4096)
    sums = [sh(f"gw-whiten long.h5 --emit strain --threads {count} | cksum") for count in (1, 3)]
    assert sums[0] == sums[1]


def test_model_psds(records):
    at = np.array([45, 100, 400, 1500])
    aligo, iligo = (
        values(records(f"gw-whiten --psd {name} --emit psd"))[16 * at] for name in ("aLIGO", "iLIGO")
    )
    np.testing.assert_allclose(iligo, [lal.LIGOIPsd(float(f)) for f in at], rtol=1e-12)
    # LAL lacks Ajith's fit. This shows only that it is the right curve: an ASD within 5% of LAL's model.
    np.testing.assert_allclose(
        aligo, [lalsimulation.SimNoisePSDaLIGOZeroDetHighPower(f) for f in at], rtol=0.1
    )


@pytest.mark.parametrize(("model", "masses"), [("TaylorF2", (4, 6)), ("IMRPhenomD", (20, 40))])
def test_injections_are_lals(sh, records, tmp_path, model, masses):
    ranges = f"--min-mass1 {masses[0]} --max-mass1 {masses[1]} --max-spin1 0.6 --max-spin2 0.6"
    times = "--duration 64 --count 1 --time-interval 1"
    sh(f"gw-simulate injections {times} {ranges} --waveform {model} -o i.xml")
    (row,) = lsctables.SimInspiralTable.get_table(ligolw_utils.load_filename(str(tmp_path / "i.xml")))
    spins = (0, 0, row.spin1z, 0, 0, row.spin2z)
    place = (row.distance * 1e6 * lal.PC_SI, row.inclination, row.coa_phase, 0, 0, 0)
    plus, cross = lalsimulation.SimInspiralChooseFDWaveform(
        row.mass1 * lal.MSUN_SI,
        row.mass2 * lal.MSUN_SI,
        *spins,
        *place,
        1 / 64,
        20,
        1024,
        0,
        None,
        getattr(lalsimulation, model),
    )
    band = np.arange(20 * 64, 150 * 64)
    gmst = lal.GreenwichMeanSiderealTime(row.time_geocent)
    phases = []
    for ifo in ("H1", "V1"):
        site = lal.cached_detector_by_prefix[ifo]
        f_plus, f_cross = lal.ComputeDetAMResponse(
            site.response, row.longitude, row.latitude, row.polarization, gmst
        )
        delay = lal.TimeDelayFromEarthCenter(site.location, row.longitude, row.latitude, row.time_geocent)
        arrival = float(row.time_geocent - START) + delay
        theirs = (f_plus * plus.data.data + f_cross * cross.data.data)[band] * np.exp(
            -2j * np.pi * band / 64 * arrival
        )
        noise = f"gw-simulate noise --ifo {ifo} --duration 64 --sample-rate 2048 --scale 0"
        samples = values(
            records(f"{noise} | gw-simulate inject --injections i.xml --psd white --report r.ndjson")
        )
        ratio = np.fft.rfft(samples)[band] / 2048 / theirs
        phases.append(ratio.mean() / abs(ratio.mean()))
        np.testing.assert_allclose(ratio, phases[0], atol=0.01)
        (report,) = records("cat r.ndjson")
        assert report["optimal_snr"] == pytest.approx(
            np.sqrt(2 * np.sum(samples**2) / 2048 / 1e-46), rel=1e-3
        )
        assert report["end_time"] == pytest.approx(START + arrival, abs=1e-6)
        assert getattr(row, f"eff_dist_{ifo[0].lower()}") == pytest.approx(report["eff_distance"], rel=1e-4)
    # IMRPhenomD's phase has another origin in LAL: the first frequency asked for.
    assert model == "IMRPhenomD" or abs(phases[0] - 1) < 0.01
