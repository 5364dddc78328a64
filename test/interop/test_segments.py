"""gwpy reads what gw-segments writes, and the reverse; and the peers' clients agree with ours."""

import os
import subprocess
from decimal import Decimal

import h5py
import numpy as np
import pytest
from conftest import ROOT
from dqsegdb2.query import query_segments
from gwosc.timeline import get_segments
from gwpy.segments import DataQualityDict, DataQualityFlag, Segment, SegmentList
from gwpy.time import LIGOTimeGPS

KNOWN = [("1400000000", "1400000100")]
ACTIVE = [("1400000001.000000001", "1400000002.5"), ("1400000050", "1400000060.999999999")]
COARSE = [("1400000001.25", "1400000002.5")]
METADATA = {"label": "Wind", "description": "Too windy, again", "category": 2, "isgood": False}


def exact(segments):
    return [(Decimal(str(start)), Decimal(str(end))) for start, end in segments]


def peer_list(pairs, kind=LIGOTimeGPS):
    return SegmentList(Segment(kind(start), kind(end)) for start, end in pairs)


def lines(pairs):
    return "".join(f"{start} {end}\n" for start, end in pairs)


def ours(sh, words, which="active"):
    text = sh(f"gw-segments {words} | gw-segments select --list {which} --to txt --text-columns 2")
    return exact(line.split() for line in text.splitlines())


def write_ours(sh, words, active=ACTIVE):
    sh(
        "gw-segments annotate --name H1:WIND:3 -s 1400000000 -e 1400000100 --label Wind --category 2"
        f" --description 'Too windy, again' --isgood false --start-pad -0.5 --end-pad 1 {words}",
        lines(active),
    )


@pytest.mark.parametrize("words", ["-o f.xml.gz", "-o f.xml --ilwdchar-compat", "-o f.h5"])
def test_gwpy_reads_flags(sh, tmp_path, words):
    write_ours(sh, words)
    sh(f"gw-segments cat --name L1:MORE:1 {words} --append", "5 6\n")
    sh(f"gw-segments cat --name V1:NONE:1 {words} --append")
    flags = DataQualityDict.read(tmp_path / words.split()[1], coalesce=False)
    flag = flags["H1:WIND:3"]
    assert (exact(flag.known), exact(flag.active)) == (exact(KNOWN), exact(ACTIVE))
    assert (flags["L1:MORE:1"].active, flags["V1:NONE:1"].active) == ([(5, 6)], [])
    if "h5" in words:
        assert {name: getattr(flag, name) for name in METADATA} == METADATA
        assert tuple(flag.padding) == (-0.5, 1)


def test_gwpy_reads_json_and_lists(sh, tmp_path):
    write_ours(sh, "-o f.json", COARSE)
    flag = DataQualityFlag.read(tmp_path / "f.json", format="json")
    assert (flag.name, flag.isgood, flag.description) == ("H1:WIND:3", False, METADATA["description"])
    assert (exact(flag.known), exact(flag.active)) == (exact(KNOWN), exact(COARSE))
    for columns in (2, 3, 4):
        sh(f"gw-segments cat -o f.txt --text-columns {columns}", lines(ACTIVE))
        assert exact(SegmentList.read(tmp_path / "f.txt", format="segwizard")) == exact(ACTIVE)
    sh("gw-segments cat -o f.h5", lines(ACTIVE))
    assert exact(SegmentList.read(tmp_path / "f.h5", path="segments")) == exact(ACTIVE)


@pytest.mark.parametrize("name", ["f.xml", "f.h5", "f.json"])
def test_we_read_flags(sh, records, tmp_path, name):
    active, kind = (COARSE, float) if name == "f.json" else (ACTIVE, LIGOTimeGPS)
    flag = DataQualityFlag(
        "H1:WIND:3", peer_list(active, kind), peer_list(KNOWN, kind), padding=(-2, 1), **METADATA
    )
    flag.write(str(tmp_path / name), format={"f.xml": "ligolw", "f.h5": "hdf5", "f.json": "json"}[name])
    assert (ours(sh, f"cat {name}"), ours(sh, f"cat {name}", "known")) == (exact(active), exact(KNOWN))
    [info] = records(f"gw-segments info {name}")
    held = {"f.xml": ["description"], "f.h5": METADATA, "f.json": ["description", "isgood"]}[name]
    assert [info[key] for key in ["flag", *held]] == ["H1:WIND:3", *(METADATA[key] for key in held)]
    assert info["start_pad"] == (-2 if name == "f.h5" else 0)


def test_we_read_lists(sh, tmp_path):
    peer_list(ACTIVE).write(str(tmp_path / "f.txt"), format="segwizard")
    peer_list(ACTIVE).write(str(tmp_path / "f.h5"), path="some/where")
    assert ours(sh, "cat f.txt") == ours(sh, "cat f.h5 --input-path some/where") == exact(ACTIVE)


def test_appending_keeps_other_datasets(sh, tmp_path):
    with h5py.File(tmp_path / "f.h5", "w") as file:
        file["mine"] = [1, 2, 3]
    write_ours(sh, "-o f.h5 --append --path flags/wind")
    assert "other contents" in sh("echo 1 2 | gw-segments cat -o f.h5 --replace-segments 2>&1 || true")
    assert exact(DataQualityFlag.read(tmp_path / "f.h5", path="flags/wind").active) == exact(ACTIVE)
    with h5py.File(tmp_path / "f.h5") as file:
        assert list(file["mine"]) == [1, 2, 3]


def test_quality_masks(sh, tmp_path):
    with h5py.File(tmp_path / "f.h5", "w") as file:
        file["meta/Detector"] = "L1"
        file["quality/simple/DQShortnames"] = np.array([b"DATA", b"CBC_CAT1"])
        file["quality/simple/DQmask"] = np.array([3, 1, 0, 3, 3], dtype="uint32")
        file["quality/simple/DQmask"].attrs.update(Xstart=100, Xspacing=1.0)
    assert ours(sh, "cat f.h5 -f L1:DATA") == [(100, 102), (103, 105)]
    assert ours(sh, "cat f.h5 -f L1:CBC_CAT1") == [(100, 101), (103, 105)]
    assert ours(sh, "cat f.h5 -f L1:DATA", "known") == [(100, 105)]


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback server's address, in an environment where no client can find a credential or a proxy."""
    for name in list(os.environ):
        if any(word in name.upper() for word in ("TOKEN", "X509", "_CONDOR_CREDS", "PROXY")):
            monkeypatch.delenv(name)
    for name in ("HOME", "XDG_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    for kind in ("SCITOKEN", "X509"):
        monkeypatch.setenv(f"IGWN_AUTH_UTILS_FIND_{kind}", "false")
    script = ["node", ROOT / "test/support/segment-server.mjs"]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        address = process.stdout.readline().strip()
        assert address.startswith("http://127.0.0.1:")
        monkeypatch.setenv("DEFAULT_SEGMENT_SERVER", address)
        yield address


# `server` comes before `sh`, which copies the environment.
@pytest.mark.parametrize("flag", ["H1:READY:1", "H1:OVERFLOW"])
def test_dqsegdb2_agrees(server, sh, flag):
    theirs = query_segments(flag, 105, 905, host=server, token=False, cert=False)
    assert theirs["active"]
    for which in ("active", "known"):
        assert ours(sh, f"query {flag} -s 105 -e 905 --host {server}", which) == exact(theirs[which])


def test_gwosc_agrees(server, sh):
    theirs = get_segments("H1_DATA", 150, 90250, host=server)
    assert len(theirs) == 5
    assert ours(sh, f"query H1_DATA -s 150 -e 90250 --host {server}") == exact(theirs)
