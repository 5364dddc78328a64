"""SQLite, HDF5 tables and caches, exchanged with igwn-ligolw, astropy, gwpy, h5py and LAL."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

THEIR_SQLITE = Path(sys.executable).with_name("igwn_ligolw_sqlite")
TRIGGERS = """{"_table":"process","program":"search","process_id":3}
{"_table":"sngl_inspiral","process_id":3,"ifo":"H1","snr":8.25,"chisq":null,"event_id":9007199254740993}
{"_table":"sngl_inspiral","process_id":3,"ifo":"é","snr":6,"chisq":1.5,"event_id":9007199254740994}
{"_table":"time_slide","process_id":3,"time_slide_id":0,"instrument":"H1","offset":0.5}
"""


def contents(path):
    """Each table's columns, key, indexes and rows."""
    with closing(sqlite3.connect(path)) as db:

        def ask(query):
            return db.execute(query).fetchall()

        assert ask("PRAGMA integrity_check") == [("ok",)]
        return {
            name: (
                ask(f"PRAGMA table_info({name})"),
                {row[1]: ask(f"PRAGMA index_info({row[1]})") for row in ask(f"PRAGMA index_list({name})")},
                ask(f"SELECT * FROM {name} ORDER BY rowid"),
            )
            for (name,) in ask("SELECT name FROM sqlite_schema WHERE type = 'table'")
        }


def test_each_adds_to_the_others_database(sh, tmp_path):
    sh("gw-ligolw-cat -o in.xml", TRIGGERS)
    sh(f"{THEIR_SQLITE} -d theirs.db in.xml && gw-ligolw-cat -d theirs.db in.xml")
    sh(f"gw-ligolw-cat -d ours.db in.xml && {THEIR_SQLITE} -d ours.db in.xml -x back.xml")
    assert contents(tmp_path / "ours.db") == contents(tmp_path / "theirs.db")
    sh(f"gw-ligolw-cat -d theirs.db -x out.xml && {THEIR_SQLITE} -p -d again.db out.xml")
    assert contents(tmp_path / "again.db") == contents(tmp_path / "theirs.db")
    query = "--sql 'SELECT process_id, event_id, ifo, chisq FROM sngl_inspiral' --to csv"
    assert sh(f"gw-ligolw-cat back.xml {query}").split()[1:] == [
        "0,0,H1,",
        "0,1,é,1.5",
        "1,2,H1,",
        "1,3,é,1.5",
    ]


def test_a_real_merge_equals_theirs(sh, shared, tmp_path):
    coincs = shared / "data/tables/string-coincs-new.xml.gz"
    sh(f"{THEIR_SQLITE} -d theirs.db {coincs} {coincs}")
    sh(f"gw-ligolw-cat {coincs} {coincs} -o ours.db")
    assert contents(tmp_path / "ours.db") == contents(tmp_path / "theirs.db")


def test_reads_any_database(records, tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as db:
        db.executescript("""PRAGMA journal_mode = WAL;
            CREATE TABLE t (k VARCHAR(9) PRIMARY KEY, n, b BLOB) WITHOUT ROWID;
            INSERT INTO t VALUES ('a', 1, x'00ff'), ('b', 2.5, NULL);
            CREATE VIEW v AS SELECT 2 * n AS twice FROM t""")
    rows = records("gw-ligolw-cat a.db --to xml | gw-ligolw-cat -t t")
    assert [(row["k"], row["n"], row["b"]) for row in rows] == [("a", 1, "AP8="), ("b", 2.5, None)]
    assert [row["twice"] for row in records("gw-ligolw-cat a.db -t v")] == [2, 5]
    assert [path.name for path in tmp_path.iterdir()] == ["a.db"]


def test_astropy_and_gwpy_read_ours(sh, tmp_path):
    from gwpy.table import EventTable

    sh("gw-ligolw-cat -o a.h5", TRIGGERS)
    for reader in (Table, EventTable):
        table = reader.read(tmp_path / "a.h5", path="sngl_inspiral", format="hdf5")
        assert table.colnames == ["process_id", "ifo", "snr", "chisq", "event_id"]
        assert table["chisq"].tolist() == [None, 1.5]
        assert table["event_id"].tolist() == [2**53 + 1, 2**53 + 2]
        assert list(table["ifo"]) == ["H1", "é"]

    line = "gw-ligolw-cat --to hdf5-columns --hdf5-path H1 -o H1-Live-100-4.hdf"
    sh(line, '{"snr":8.25,"end_time":100.5}\n{"snr":6,"end_time":101}\n')
    table = EventTable.read(tmp_path / "H1-Live-100-4.hdf", format="hdf5.pycbc_live", ifo="H1")
    assert table["snr"].tolist() == [8.25, 6]
    assert table["end_time"].tolist() == [100.5, 101]


def test_reads_astropys(records, tmp_path):
    columns = {"n": MaskedColumn([1, 2], mask=[False, True]), "ifo": ["H1", "L"], "ok": [True, False]}
    table = Table({**columns, "snr": np.float32([0.1, 8])})
    table.write(tmp_path / "a.h5", path="run/events", serialize_meta=True, compression=True)
    assert records("gw-ligolw-cat a.h5") == [
        {"_table": "run/events", "n": 1, "ifo": "H1", "ok": True, "snr": 0.1},
        {"_table": "run/events", "n": None, "ifo": "L", "ok": False, "snr": 8},
    ]


def test_reads_pycbc_and_odd_types(records, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["H1/end_time"], file["H1/snr"] = [100.5], np.array([8], ">f4")
        file["H1/psd"], file["H1/loudest"], file["H1/approximant"] = np.ones(9), [0], ["TaylorF2"]
        file["big"] = np.array([(1, 2.5)], [("a", ">i4"), ("b", ">f8")])
        kinds = [("a", "<u8"), ("b", ">f8"), ("text", h5py.string_dtype()), ("z", "c8")]
        file["mixed"] = np.array([(2**64 - 1, 2.5, "é", 1 - 2j)], kinds)
    assert records("gw-ligolw-cat a.h5") == [
        {"_table": "H1", "approximant": "TaylorF2", "end_time": 100.5, "snr": 8},
        {"_table": "big", "a": 1, "b": 2.5},
        {"_table": "mixed", "a": 2**64 - 1, "b": 2.5, "text": "é", "z": "1+i-2"},
    ]


def test_pycbc_live_with_no_trigger(records, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["H1/psd"] = np.ones(9)
    assert records("gw-ligolw-cat a.h5") == []


def test_omicron_hdf5_as_sngl_burst(records, tmp_path):
    fields = {
        "time": 100.5,
        "frequency": 40,
        "tstart": 99.75,
        "tend": 101,
        "fstart": 30,
        "fend": 70,
        "snr": 6,
    }
    with h5py.File(tmp_path / "L1-X_OMICRON-96-8.h5", "w") as file:
        file["triggers"] = np.array([tuple(fields.values())], [(name, "f8") for name in fields])
        file["segments"] = np.array([(96, 104)], [("start", "f8"), ("end", "f8")])
    assert records("gw-ligolw-cat L1-*.h5 -t triggers") == [{"_table": "triggers", **fields}]
    (burst,) = records("gw-ligolw-cat L1-*.h5 -t sngl_burst")
    expected = {"ifo": "L1", "peak_time_ns": 5e8, "start_time": 99, "duration": 1.25, "central_freq": 50}
    assert burst.items() >= {**expected, "peak_frequency": 40, "bandwidth": 40, "amplitude": 18}.items()


@pytest.mark.parametrize(
    ("kind", "says"),
    [("link", "not followed"), ("storage", "another file"), ("virtual", "another file"), ("blosc", "filter")],
)
def test_hdf5_that_is_not_followed(sh, tmp_path, kind, says):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["x"] = [271828.0]
    np.array([271828.0]).tofile(tmp_path / "other.bin")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if kind == "link":
            file["x"] = h5py.ExternalLink("other.h5", "x")
        elif kind == "storage":
            file.create_dataset("x", (1,), "f8", external=[("other.bin", 0, 8)])
        elif kind == "virtual":
            layout = h5py.VirtualLayout((1,), "f8")
            layout[:] = h5py.VirtualSource("other.h5", "x", (1,))
            file.create_virtual_dataset("x", layout)
        else:
            blosc = file.create_dataset("x", (1,), "f8", compression=32001, allow_unknown_filter=True)
            blosc.id.write_direct_chunk((0,), np.array([271828.0]).tobytes())
    said = sh("! gw-ligolw-cat a.h5 2>&1")
    assert says in said
    assert "271828" not in said


def test_lal_reads_our_cache(sh):
    from lal.utils import CacheEntry

    entry = CacheEntry(sh("gw-ligolw-cat --to cache", '{"path":"/a/H1-X_Y-100.25-8.xml"}\n'))
    assert (entry.observatory, entry.description, entry.path) == ("H1", "X_Y", "/a/H1-X_Y-100.25-8.xml")
    assert entry.segment == (100.25, 108.25)
