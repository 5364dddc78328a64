"""gw-data against gwpy, and against the gwosc and gwdatafind clients on a loopback stand-in."""

import base64
import json
import subprocess

import gwdatafind
import igwn_auth_utils
import numpy as np
import pytest
import requests
from conftest import ROOT
from gwosc import datasets, locate
from gwpy.timeseries import TimeSeries, TimeSeriesDict


@pytest.fixture
def host(tmp_path, monkeypatch):
    """The address of a stand-in that serves tmp_path. No token of this machine can be found."""
    for name in ("SCITOKEN", "SCITOKEN_FILE", "_CONDOR_CREDS", "BEARER_TOKEN", "BEARER_TOKEN_FILE"):
        monkeypatch.delenv(name, raising=False)
    for name in ("XDG_RUNTIME_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    command = ["node", ROOT / "examples/data/data-server.mjs", "sh", "-c", "echo $0; cat", "{}"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        address = server.stdout.readline().strip()
        assert address.startswith("http://127.0.0.1:")
        yield address


def samples(blocks):
    return np.concatenate(
        [np.frombuffer(base64.b64decode(block["data"]), block["dtype"]) for block in blocks]
    )


def test_find_agrees_with_gwdatafind(sh, records, tmp_path, host):
    for name in ("H-H1_A-1000-4", "H-H1_A-1004-4", "H-H1_A-1012-4", "H-H1_B-1000-4", "L-L1_A-1000-4"):
        (tmp_path / f"{name}.gwf").touch()
    with igwn_auth_utils.Session(token=False, cert=False) as session:
        where = {"host": host, "session": session, "token": False, "cert": False}
        with pytest.warns(UserWarning, match="1008.*1012"):
            urls = gwdatafind.find_urls("H", "H1_A", 1002, 1014, **where)
        matching = gwdatafind.find_urls("H", "H1_A", 1002, 1014, match="A-100", on_gaps="ignore", **where)
        types = gwdatafind.find_types("H", **where)
    find = f"gw-data find --host {host} --observatory H"
    span = "--type H1_A --start 1002 --end 1014"
    assert (len(urls), len(matching), len(types)) == (3, 2, 2)
    assert [line.split()[-1] for line in sh(f"{find} {span}").splitlines()] == urls
    assert [row["url"] for row in records(f"{find} {span} --match A-100 --to ndjson")] == matching
    assert [row["type"] for row in records(f"{find} --show-types")] == sorted(types)


def test_fetch_agrees_with_gwosc(sh, records, tmp_path, host, shared):
    name = "H-H1_LOSC_4_V2-1126259446-32.hdf5"
    (tmp_path / name).symlink_to(shared / "data/strain" / name)
    event = {"gps": 1126259462.4, "detectors": ["H1"], "run": "O1"}
    (tmp_path / "events.json").write_text(
        json.dumps({"GW150914": event, "GW2": {**event, "hasNoFiles": True}})
    )
    assert datasets.event_gps("GW150914", host=host) == event["gps"]
    for each in ("GW150914", "GW2"):
        (url,) = locate.get_event_urls(each, detector="H1", host=host)
        (tmp_path / "theirs.h5").write_bytes(requests.get(url, timeout=30).content)
        theirs = TimeSeries.read(tmp_path / "theirs.h5", format="hdf5.gwosc")
        blocks = records(f"gw-data fetch {each} --ifo H1 --host {host}")
        assert blocks[0]["start"] == theirs.t0.value
        np.testing.assert_array_equal(samples(blocks), theirs.value, strict=True)
    fetched = records(f"gw-data fetch GW150914 --ifo H1 --host {host} | gw-whiten")
    np.testing.assert_array_equal(samples(fetched), samples(records(f"gw-whiten {name}")))


def test_hdf5_of_any_type_both_ways(sh, tmp_path):
    values = np.random.default_rng(1).integers(0, 2**63, 64)
    theirs = TimeSeriesDict()
    for rate, dtype in enumerate(("i2", "u4", "i8", "u8", "f4", "f8", "c8", "c16"), 1):
        name, data = f"X1:{dtype.upper()}", (values * (1 + 2j) if dtype[0] == "c" else values).astype(dtype)
        theirs[name] = TimeSeries(data, t0=1e9, sample_rate=2**rate, name=name, channel=name)
    theirs.write(tmp_path / "theirs.h5")
    sh("gw-data cat theirs.h5 --to gwf | gw-data cat -o ours.h5")
    ours = TimeSeriesDict.read(tmp_path / "ours.h5", list(theirs))
    for name, series in theirs.items():
        assert (ours[name].t0, ours[name].dt) == (series.t0, series.dt)
        np.testing.assert_array_equal(ours[name].value, series.value, strict=True)
