"""igwn-ligolw reads what gw-ligolw-cat writes, and its programs give the same answers."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from igwn_ligolw import ligolw, lsctables, utils

COINCS = ROOT / "examples/data/coincs.xml"
OLD = ROOT / "test/fixtures/ligolw/old.xml"


def peer(program, *words):
    command = [Path(sys.executable).parent / f"igwn_ligolw_{program}", *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def contents(path):
    """Every cell as the peer reads it, by table and column; NaN is made comparable."""
    document = utils.load_filename(str(path))
    return {
        table.Name: {name: [repr(getattr(row, name, None)) for row in table] for name in table.columnnames}
        for table in document.getElementsByTagName("Table")
    }


def test_every_standard_column_is_declared_as_the_peer_wants(sh, tmp_path):
    tables = ligolw.Table.TableByName
    for name, table in tables.items():
        nulls = "".join(f',"{column.split(":")[-1]}":null' for column in table.validcolumns)
        with (tmp_path / "rows.ndjson").open("a") as rows:
            rows.write(f'{{"_table":"{name}"{nulls}}}\n')
    sh("gw-ligolw-cat rows.ndjson -o all.xml")
    found = utils.load_filename(str(tmp_path / "all.xml")).getElementsByTagName("Table")
    assert {table.Name: len(table) for table in found} == dict.fromkeys(tables, 1)


def test_an_old_file_is_read_once_converted(sh, tmp_path):
    sh(f"gw-ligolw-cat {OLD} -o new.xml.gz")
    document = utils.load_filename(str(tmp_path / "new.xml.gz"))
    assert lsctables.ProcessTable.get_table(document)[0].program == 'a "b", c\\ & é'
    assert lsctables.SnglInspiralTable.get_table(document)[0].event_id == 822727765500300001
    notes = ligolw.Table.get_table(document, "notes")
    assert (notes[0].z, bytes(notes[0].bytes), notes[1].big) == (1.5 - 2j, b"\x01\xff", 16)
    np.testing.assert_array_equal(
        ligolw.Array.get_array(document, "snr").array.T, [[0, 1, 2], [0.5, 3, np.nan]]
    )
    np.testing.assert_array_equal(ligolw.Array.get_array(document, "grid").array.T, [[1, 3], [2, 4]])


def test_added_entries_are_found_by_the_peer(sh, tmp_path):
    sh(f"gw-ligolw-cat {COINCS} --record-process --add time_slide:H1=0,L1=-2.5 -o a.xml")
    document = utils.load_filename(str(tmp_path / "a.xml"))
    assert lsctables.TimeSlideTable.get_table(document).as_dict()[2] == {"H1": 0, "L1": -2.5}
    assert lsctables.ProcessTable.get_table(document).get_ids_by_program("gw-ligolw-cat") == {4}


def test_merging_and_cutting(sh, tmp_path):
    peer("add", COINCS, COINCS, "-o", tmp_path / "theirs.xml")
    peer("cut", "--delete-table", "search_summary", "--delete-column", "chisq", tmp_path / "theirs.xml")
    sh(f"gw-ligolw-cat {COINCS} {COINCS} --delete-table search_summary --delete-column chisq -o ours.xml")
    assert contents(tmp_path / "ours.xml") == contents(tmp_path / "theirs.xml")


def test_a_merge_of_real_files(sh, tmp_path, shared):
    path = shared / "data/tables/string-coincs-new.xml.gz"
    peer("add", path, path, "-o", tmp_path / "theirs.xml")
    sh(f"gw-ligolw-cat {path} {path} -o ours.xml")
    assert contents(tmp_path / "ours.xml") == contents(tmp_path / "theirs.xml")


@pytest.mark.parametrize(
    ("name", "flags"),
    [("2016_subset.xml.gz", ""), ("thinca1-new.xml.gz", "-t sngl_inspiral -c snr -c ifo -d ; -r :1,3:")],
)
def test_printing(sh, shared, name, flags):
    path = shared / "data/tables" / name
    ours = sh(f"gw-ligolw-cat {path} {path} --to txt {flags.replace(';', chr(92) + ';')}")
    assert ours.splitlines() == peer("print", path, path, *flags.split()).splitlines()


def test_real_files_are_read_once_converted(sh, records, tmp_path, shared):
    for path in sorted((shared / "data/tables").glob("*.xml*")):
        if path.name.startswith(("2016", "string")):
            continue
        sh(f"gw-ligolw-cat {path} -o new.xml")
        counts = {
            row["name"]: row["rows"] for row in records(f"gw-ligolw-cat {path} --list") if "rows" in row
        }
        tables = utils.load_filename(str(tmp_path / "new.xml")).getElementsByTagName("Table")
        assert {table.Name: len(table) for table in tables} == counts, path.name
