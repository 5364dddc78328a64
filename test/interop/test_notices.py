"""File lists, positions and notices as gwpy, astropy and GraceDB's client have them."""

import json
from importlib.metadata import distribution
from xml.etree import ElementTree

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time
from conftest import column
from gwpy.io.cache import cache_segments, read_cache, write_cache

GRACEDB_DATA = distribution("ligo-gracedb").locate_file("ligo/gracedb/test/integration/data")


def parsed(text):
    return [json.loads(line) for line in text.splitlines()]


def test_ffl_both_ways(sh, tmp_path):
    paths = [f"/data/V-raw-{1209000000 + 100 * index}-100.gwf" for index in (0, 1, 5)]
    write_cache(paths, str(tmp_path / "theirs.ffl"), format="ffl")
    rows = parsed(sh("gw-segments coalesce theirs.ffl; gw-ligolw-cat theirs.ffl -o ours.ffl"))
    assert [(row["start"], row["end"]) for row in rows] == [tuple(span) for span in cache_segments(paths)]
    assert read_cache(str(tmp_path / "ours.ffl")) == paths


def test_sexagesimal_as_astropy_writes_it(sh):
    random = np.random.default_rng(1)
    sky = SkyCoord(random.uniform(0, 360, 40), [-0.3, *random.uniform(-90, 90, 39)], unit="deg")
    lines = ["time\tra\tdec"]
    for style in ({}, {"sep": ":"}, {"sep": " "}, {"format": "unicode"}):
        ras = sky.ra.to_string("hourangle", precision=6, **style)
        decs = sky.dec.to_string("deg", precision=6, alwayssign=True, **style)
        lines += [f"1000000000\t{ra}\t{dec}" for ra, dec in zip(ras, decs, strict=True)]
    rows = parsed(sh("gw-grb triggers", "\n".join(lines) + "\n"))
    np.testing.assert_allclose(column(rows, "ra"), np.tile(sky.ra.rad, 4), rtol=0, atol=1e-10)
    np.testing.assert_allclose(column(rows, "dec"), np.tile(sky.dec.rad, 4), rtol=0, atol=1e-10)


def test_fermi_voevent(sh):
    path = GRACEDB_DATA / "fermi-test.xml"
    time, ra, dec = (ElementTree.parse(path).findtext(f".//{name}") for name in ("ISOTime", "C1", "C2"))
    [row] = parsed(sh(f"gw-grb triggers {path}"))
    assert row["time"] == pytest.approx(Time(time).gps, abs=1e-6)
    assert [row["ra"], row["dec"]] == pytest.approx(np.radians([float(ra), float(dec)]))


@pytest.mark.parametrize(
    ("name", "ifos"), [("", "L1 H1"), ("-old-format", "L1 H1 V1"), ("-old-old-format", "V1 L1 H1")]
)
def test_cwb_trigger_files(sh, name, ifos):
    path = GRACEDB_DATA / f"burst-cwb{name}.txt"
    lines = {words[0]: words[1:] for words in map(str.split, path.read_text().splitlines()) if words}
    rows = parsed(sh(f"gw-ligolw-cat {path} -t sngl_burst -c ifo,peak,snr"))
    assert [row["ifo"] for row in rows] == ifos.split()
    assert list(column(rows, "peak")) == [float(time) for time in lines["time:"]]
    np.testing.assert_allclose(column(rows, "snr") ** 2, np.array(lines["sSNR:"], float), rtol=1e-6)
