"""gw-tconvert and gw-grb, judged by lal_tconvert, LAL's Python, gwpy and igwn-ligolw."""

import json
import random
import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import lal
import pytest
from astropy.utils import iers
from gwpy.time import from_gps, to_gps
from igwn_ligolw import ligolw, lsctables, utils

iers.conf.auto_download = False

LAL_TCONVERT = f"TZ=UTC {Path(sys.executable).parent / 'lal_tconvert'}"
TIMES = random.Random(1).sample(range(1_800_000_000), 500)
LEAPS = [leap + step for leap in (46828800, 599184012, 1167264017) for step in (-1, 0, 1)]
CONVERSIONS = "%a%A%b%B%c%C%d%D%e%F%g%G%h%H%I%j%k%l%m%M%p%r%R%S%T%u%U%V%w%W%x%X%y%Y%z%%%-d%_H%^a"


def lines(values):
    return "".join(f"{value}\n" for value in values)


@pytest.mark.parametrize(
    "flags",
    [
        *["-d", "-I", "-R", "-l", "-Z LHO", "-I -Z LLO"],
        *["-L -z Europe/Rome", f"-f {CONVERSIONS[:50]}", f"-f {CONVERSIONS[50:]}"],
    ],
)
def test_output_is_lal_tconverts(sh, flags):
    times = lines(TIMES + LEAPS)
    assert sh(f"gw-tconvert -S {flags}", times) == sh(f"{LAL_TCONVERT} -S {flags}", times)


@pytest.mark.parametrize("flag", ["-j", "-m", "--sidereal-time=RAD"])
def test_six_decimals_are_lal_tconverts(sh, flag):
    """LAL rounds a Julian day held in a double, so a value at a tie may fall the other way."""
    ours, theirs = (
        sh(f"{name} -S {flag}", lines(TIMES + LEAPS)).split() for name in ("gw-tconvert", LAL_TCONVERT)
    )
    slips = [int(a.replace(".", "")) - int(b.replace(".", "")) for a, b in zip(ours, theirs, strict=True)]
    assert set(slips) <= {-1, 0, 1}
    if flag != "--sidereal-time=RAD":
        unix_times = [time + 315964800 - lal.GPSLeapSeconds(time) for time in TIMES + LEAPS]
        assert all(unix % 54 == 27 for unix, slip in zip(unix_times, slips, strict=True) if slip)
    else:
        angles = [lal.GreenwichMeanSiderealTime(time) % lal.TWOPI for time in TIMES + LEAPS]
        exact = sh("gw-tconvert --as sidereal", lines(TIMES + LEAPS)).split()
        assert [float(angle) for angle in exact] == pytest.approx(angles, abs=1e-8)


def test_sidereal_clock_is_lal_tconverts_without_its_second_60(sh):
    ours, theirs = (
        sh(f"{name} -S -s", lines(TIMES + LEAPS)).split() for name in ("gw-tconvert", LAL_TCONVERT)
    )
    seconds = [3600 * int(text[:2]) + 60 * int(text[3:5]) + int(text[6:]) for text in theirs]
    assert ours == [f"{time // 3600 % 24:02}:{time // 60 % 60:02}:{time % 60:02}" for time in seconds]


def test_twelve_lines_but_for_local_sidereal_time(sh):
    ours, theirs = (sh(f"{name} -v 1126259462").splitlines() for name in ("TZ=UTC gw-tconvert", LAL_TCONVERT))
    assert ours[:10] == theirs[:10]
    assert [line[:-8] for line in ours[10:]] == [line[:-8] for line in theirs[10:]]


@pytest.mark.parametrize("flags", ["", "-R", "-I -Z LLO", "-Z LHO"])
def test_reads_what_lal_tconvert_writes(sh, flags):
    times = lines(TIMES + LEAPS)
    assert sh(f"{LAL_TCONVERT} -S {flags} | gw-tconvert", times) == times


def test_zones_and_spellings_of_lal_tconvert(sh):
    zones = "GMT UT WET BST CET MET MEZ CEST MESZ EET MSK IST JST KST NZST NZDT AST ADT EST MDT AKST HST"
    dates = [f"2015-09-14 09:50 {zone}" for zone in zones.split()]
    dates += ["14sep2015", "Sep 14 2015 3pm", "2015-09-14 +1 day", "2015-09-14 2 weeks ago"]
    assert sh("gw-tconvert", lines(dates)) == sh(f"{LAL_TCONVERT} -S", lines(dates))


def test_gwpy_agrees_both_ways(sh):
    times = [f"{time}.125" for time in TIMES[:40] if time < 1_400_000_000]
    dates = sh("gw-tconvert", lines(times)).split()
    assert [datetime.fromisoformat(date) for date in dates] == [from_gps(time) for time in times]
    dates += [
        "14th of September 2015",
        "Sep-14-2015 noon",
        "2015.09.14",
        "14/9/2015",
        "09-14-2015",
        "1975-01-01",
    ]
    dates += ["2015-09-14 09:50 UTC+2", "Monday, September 14, 2015 9:50:45.391 PM EDT", "01.02.2015"]
    ours = sh("gw-tconvert", lines(dates)).split()
    assert [lal.LIGOTimeGPS(time).ns() for time in ours] == [to_gps(date).ns() for date in dates]


def test_antenna_patterns_are_lals(records):
    draw = random.Random(2).uniform
    sources = [{"time": time, "ra": draw(0, 6.28), "dec": draw(-1.57, 1.57)} for time in TIMES[:50] + LEAPS]
    rows = records("gw-grb antenna --psi 0.7 --ifo H1,H2,L1,V1,K1,G1", lines(map(json.dumps, sources)))
    assert len(rows) == 6 * len(sources)
    for index, row in enumerate(rows):
        time, ra, dec = sources[index // 6].values()
        detector = lal.cached_detector_by_prefix[row["ifo"]]
        pattern = lal.ComputeDetAMResponse(
            detector.response, ra, dec, 0.7, lal.GreenwichMeanSiderealTime(time)
        )
        assert [row["fplus"], row["fcross"]] == pytest.approx(pattern, abs=1e-6)
        assert row["delay"] == pytest.approx(
            lal.TimeDelayFromEarthCenter(detector.location, ra, dec, time), abs=1e-9
        )


def test_documents_are_read_as_igwn_ligolw_reads_them(records, shared):
    path = shared / "data/tables/2016_subset.xml.gz"
    document = utils.load_filename(str(path), contenthandler=ligolw.LIGOLWContentHandler)
    masses = {row.event_id: row.mchirp for row in lsctables.SnglInspiralTable.get_table(document)}
    coincs = defaultdict(list)
    for link in lsctables.CoincMapTable.get_table(document):
        if link.table_name == "sngl_inspiral":
            coincs[link.coinc_event_id].append(masses[link.event_id])
    ours = {row["coinc_event_id"]: row["mean_mchirp"] for row in records(f"gw-grb mean-mchirp {path}")}
    assert ours
    assert ours == pytest.approx({key: sum(members) / len(members) for key, members in coincs.items()})
