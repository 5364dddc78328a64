"""gwpy judges the Q-scans and spectrograms of gw-plot."""

import numpy as np
import pytest
from conftest import column
from gwpy.segments import Segment
from gwpy.signal.qtransform import q_scan
from gwpy.timeseries import TimeSeries

EVENTS = {
    "GW150914 H1": ("strain/H-H1_LOSC_4_V2-1126259446-32.hdf5", 1126259446, 1126259462.4),
    "GW150914 L1": ("strain/L-L1_LOSC_4_V2-1126259446-32.hdf5", 1126259446, 1126259462.4),
    "glitch": ("events/noise/real_noise.hdf", 1238205516, 1238205532.1),
}


def assert_same_peak(ours, white, time, **tiling):
    gram, _ = q_scan(white, search=Segment(time - 0.5, time + 0.5), **tiling)
    assert ours["time"] == pytest.approx(gram.peak["time"], abs=1e-6)
    assert ours["frequency"] == pytest.approx(gram.peak["frequency"], abs=1e-9)
    assert ours["q"] == pytest.approx(gram.plane.q)
    print(f"energy {ours['energy']:.2f}, gwpy's {gram.peak['energy']:.2f}")
    assert ours["energy"] == pytest.approx(gram.peak["energy"], rel=0.05)
    return gram


@pytest.mark.parametrize("event", EVENTS)
def test_loudest_tile_of_real_data(event, shared, records, sh, tmp_path):
    path, start, time = EVENTS[event]
    sh(f"gw-whiten {shared}/data/{path} --start {start} --end {start + 32} --dtype float64 -o white.h5")
    (ours,) = records(f"gw-plot white.h5 --kind qscan --epoch {time} --emit loudest")
    assert_same_peak(ours, TimeSeries.read(tmp_path / "white.h5"), time)


@pytest.mark.parametrize("event", ["GW150914 H1", "GW150914 L1"])
def test_energy_when_each_side_whitens(event, shared, records, sh):
    path, _, time = EVENTS[event]
    strain = shared / "data" / path
    sh(f"gw-whiten {strain} --emit psd --method median --fft-length 2 -o psd.xml")
    (ours,) = records(f"gw-whiten {strain} --psd psd.xml | gw-plot -k qscan --epoch {time} --emit loudest")
    data = TimeSeries.read(strain, format="hdf5.gwosc")
    white = data.whiten(asd=data.asd(2, 1, method="median"), fduration=2)
    gram, _ = q_scan(white, search=Segment(time - 0.5, time + 0.5))
    assert (ours["time"], ours["frequency"]) == pytest.approx(
        (gram.peak["time"], gram.peak["frequency"]), abs=1e-6
    )
    # gwpy tapers the first and last second, which lowers the median that it divides by. Leave those out.
    row = gram.energies[list(gram.plane.frequencies).index(gram.peak["frequency"])]
    inner = gram.peak["energy"] / np.median(row.crop(row.span[0] + 1, row.span[1] - 1).value)
    print(
        f"energy {ours['energy']:.2f}, gwpy's {gram.peak['energy']:.2f}, without its tapered ends {inner:.2f}"
    )
    assert ours["energy"] == pytest.approx(inner, rel=0.05)


def test_every_tile_of_a_ringing_glitch(records, tmp_path):
    times = np.arange(20 * 1024) / 1024 - 10.1
    burst = 2 * np.exp(-((2 * np.pi * 90 * times / 30) ** 2)) * np.cos(2 * np.pi * 90 * times)
    noise = np.random.default_rng(1).normal(size=len(times))
    white = TimeSeries(noise + burst, t0=1000000000, sample_rate=1024, name="X1:WHITE")
    white.write(tmp_path / "white.h5")
    line = "gw-plot white.h5 -k qscan --epoch 1000000010 --qrange 8,100 --frange 30,300 --mismatch 0.1 --emit"
    (ours,) = records(f"{line} loudest")
    gram = assert_same_peak(ours, white, 1000000010, qrange=(8, 100), frange=(30, 300), mismatch=0.1)
    tiles = records(f"{line} tiles")
    theirs = gram.table(snrthresh=0)
    theirs = theirs[(theirs["time"] >= 1000000009.5) & (theirs["time"] < 1000000010.5)]
    for name in ("time", "frequency", "duration", "bandwidth"):
        np.testing.assert_allclose(column(tiles, name), theirs[name], rtol=0, atol=1e-6)
    # gwpy centres each window one frequency bin above its row, which moves a little energy between rows.
    difference = column(tiles, "energy") - theirs["energy"]
    assert np.linalg.norm(difference) < 0.05 * np.linalg.norm(theirs["energy"])


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("ratio", [False, True])
def test_spectrogram(event, ratio, shared, records, sh, tmp_path):
    path, start, _ = EVENTS[event]
    sh(f"gw-whiten {shared}/data/{path} --start {start} --end {start + 32} --emit strain -o strain.h5")
    flags = "--fft-length 0.5 --stride 1 --frange 20,400" + " --ratio" * ratio
    tiles = records(f"gw-plot strain.h5 --kind spectrogram {flags} --emit tiles")
    strain = TimeSeries.read(tmp_path / "strain.h5").astype(float)
    theirs = strain.spectrogram(1, fftlength=0.5, overlap=0.25, method="welch")[:, 10:201] ** 0.5
    if ratio:
        theirs = theirs.ratio("median")
    times = column(tiles, "time")[:: theirs.shape[1]]
    np.testing.assert_allclose(times, theirs.times.value + 0.5, atol=1e-6, rtol=0)
    ours = column(tiles, "ratio" if ratio else "asd").reshape(theirs.shape)
    np.testing.assert_allclose(ours, theirs.value, rtol=1e-6)
