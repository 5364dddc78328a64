"""gw-coinc's default statistic beside PyCBC, and its documents in igwn_ligolw and BAYESTAR."""

import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import column, ndjson
from igwn_ligolw import lsctables, utils
from ligo.skymap.io import events, read_sky_map
from ligo.skymap.postprocess import crossmatch
from pycbc.detector import Detector
from pycbc.events.trigger_fits import fit_above_thresh

START = 1000000000


def test_fits_are_pycbcs_where_triggers_are_many(records):
    rng = np.random.default_rng(1)
    seconds, count = 10**7, 40000
    snrs = [5 + rng.rayleigh(1, count), 5 + rng.exponential(0.4, count)]
    text = "".join(
        ndjson(
            ifo=["H1"] * count,
            end_time=START + rng.uniform(0, seconds, count),
            template_id=[at] * count,
            mass1=[mass] * count,
            mass2=[mass] * count,
            snr=snr,
        )
        for at, (mass, snr) in enumerate(zip([5, 50], snrs, strict=True))
    )
    segments = f"--segments <(echo {START} {START + seconds})"
    fits = records(f"gw-coinc --singles {segments} --fit-threshold 6 --emit fits", text)
    # Two of some 3,000 are left out as the loudest, and Gaussian noise counts for two more.
    assert column(fits, "alpha") == pytest.approx(
        [fit_above_thresh("exponential", snr, 6)[0] for snr in snrs], rel=0.005
    )
    assert column(fits, "rate_above") * seconds == pytest.approx([(snr > 6).sum() for snr in snrs], rel=0.005)


@pytest.mark.parametrize("other", ["L1", "V1"])
def test_delays_and_phases_weigh_as_pycbcs_detectors_say(records, tmp_path, other):
    """Pairs that differ only in delay and phase, against a kernel sum over sources from PyCBC."""
    rng = np.random.default_rng(2)
    draws, pairs = 200000, 60
    ra, polarization = rng.uniform(0, 2 * np.pi, (2, draws))
    dec, cosine = np.arcsin(rng.uniform(-1, 1, draws)), rng.uniform(-1, 1, draws)
    responses, times = [], []
    for detector in map(Detector, ["H1", other]):
        plus, cross = detector.antenna_pattern(ra, dec, polarization, START)
        responses.append(plus * (1 + cosine**2) / 2 + 1j * cross * cosine)
        times.append(detector.time_delay_from_earth_center(ra, dec, START))
    ratio, delay = responses[1] / responses[0], times[1] - times[0]
    weight = np.abs(responses[0] * responses[1]) ** 1.5 * np.exp(-0.5 * (np.log(np.abs(ratio)) / 0.25) ** 2)
    chosen = rng.choice(draws, pairs, p=weight / weight.sum())
    # At the centres of the table's bins.
    delays = np.round(delay[chosen] / 0.0005) * 0.0005
    phases = np.round((np.angle(ratio[chosen]) + rng.normal(0, 0.5, pairs)) / (np.pi / 12)) * (np.pi / 12)
    expected = np.log(
        [
            weight @ np.exp(-0.5 * np.hypot((delay - dt) / 0.0012, np.angle(ratio / turn) / 0.55) ** 2)
            for dt, turn in zip(delays, np.exp(1j * phases), strict=True)
        ]
    )

    at = START + 20 * np.arange(1, pairs + 1)
    text = ndjson(
        ifo=["H1"] * pairs + [other] * pairs,
        end_time=np.r_[at, at + delays],
        coa_phase=np.r_[np.ones(pairs), 1 + phases],
        template_id=[0] * 2 * pairs,
        snr=[7] * 2 * pairs,
    )
    (tmp_path / "live.txt").write_text(f"{START} {START + 2000}\n")
    found = sorted(records("gw-coinc --segments live.txt --removal none", text), key=lambda row: row["time"])
    difference = column(found, "stat") - expected
    assert np.ptp(expected) > 2
    assert np.std(difference) < 0.1


def test_bayestar_localises_gw190521_074359(sh, records, shared, tmp_path):
    folder = shared / "data/events/GW190521_074359"
    model = "--flow 20 --approximant IMRPhenomD"
    sh(f"""set -e
        for IFO in H1 L1; do
            gw-whiten {folder}/?-${{IFO}}_*.hdf5 --emit psd --method median --fft-length 4 -o $IFO-psd.xml
        done
        gw-svd-bank place --reference-psd H1-psd.xml --reference-psd L1-psd.xml {model} --max-f-final 512 \\
            --min-mass1 35 --max-mass1 65 --max-spin1 0.3 --max-spin2 0.3 --tolerance 0.02 -o bank.xml
        for IFO in H1 L1; do
            gw-svd-bank build bank.xml --reference-psd $IFO-psd.xml --ifo $IFO {model} \\
                --sample-rate 1024 -o svd.h5
            gw-whiten {folder}/?-${{IFO}}_*.hdf5 --psd $IFO-psd.xml |
                gw-filter --bank svd.h5 --snr-threshold 4 --snr-series-threshold 8 \\
                    --record-segments -o $IFO.xml
        done""")
    candidates = records(
        "gw-coinc H1.xml L1.xml --output-tables all.xml --output-coinc coinc.xml --program-name pycbc"
        " --reference-psd H1-psd.xml --reference-psd L1-psd.xml"
    )
    table = lsctables.CoincInspiralTable.get_table(utils.load_filename(str(tmp_path / "all.xml")))
    assert [row.combined_far for row in table] == list(column(candidates, "far"))
    path = str(tmp_path / "coinc.xml")
    (event,) = events.ligolw.open(path, psd_file=path).values()
    for single in event.singles:
        assert single.snr == pytest.approx(candidates[0][f"{single.detector}_snr"])
        assert np.abs(single.snr_series.data.data).max() == pytest.approx(single.snr, rel=0.02)

    bayestar = Path(sys.executable).parent / "bayestar-localize-coincs"
    sh(f"{bayestar} coinc.xml coinc.xml --waveform IMRPhenomD --f-low 20 -o sky")
    sky = read_sky_map(str(tmp_path / "sky/0.fits"), moc=True)
    (area,) = crossmatch(sky, contours=[0.9]).contour_areas
    print(f"{area:.0f} deg2, {sky.meta['distmean']:.0f} +- {sky.meta['diststd']:.0f} Mpc")
    assert sky.meta["gps_time"] == pytest.approx(1242459857.46, abs=0.05)
    # BAYESTAR gives about 490 square degrees for this event, and 4-OGC a distance of 1010 Mpc.
    assert 350 < area < 700
    assert abs(sky.meta["distmean"] - 1010) < sky.meta["diststd"]
