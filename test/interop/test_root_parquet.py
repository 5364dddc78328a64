"""ROOT against uproot; Parquet against pyarrow, pandas and DuckDB."""

import json
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import uproot

ROWS = (
    '{"id":9223372036854775807,"u":18446744073709551615,"time":1126259462.123456789,"snr":0.1,"ok":true,"ifo":"H1"}\n'
    '{"id":-9007199254740993,"u":1,"time":-0.5,"snr":null,"ok":false,"ifo":null}\n'
)


def exact(text):
    return [json.loads(line, parse_float=Decimal) for line in text.splitlines()]


def test_peers_take_our_parquet_exactly(sh, tmp_path):
    sh("gw-ligolw-cat -o t.parquet", ROWS)
    path = tmp_path / "t.parquet"
    expected = [{**row, "snr": row["snr"] and float(row["snr"])} for row in exact(ROWS)]
    assert pq.read_table(path).to_pylist() == expected
    assert duckdb.sql(f"FROM '{path}'").fetchall() == [tuple(row.values()) for row in expected]
    # DuckDB skips row groups by their statistics.
    for condition in ("time = 1126259462.123456789", "time < 0", "u > 2", "id < 0"):
        assert duckdb.sql(f"SELECT count(*) FROM '{path}' WHERE {condition}").fetchall() == [(1,)]
    frame = pd.read_parquet(path)
    for name in ("id", "u", "time"):
        assert frame[name].tolist() == [row[name] for row in expected]


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("use_dictionary", [False, True])
def test_page_checksums(sh, tmp_path, version, use_dictionary):
    path = tmp_path / "t.parquet"
    snr = np.arange(5000) + 0.25
    options = {"data_page_version": version, "use_dictionary": use_dictionary, "data_page_size": 1000}
    pq.write_table(pa.table({"snr": snr}), path, compression="none", write_page_checksum=True, **options)
    assert [row["snr"] for row in exact(sh("gw-ligolw-cat t.parquet"))] == snr.tolist()
    path.write_bytes(path.read_bytes().replace(snr[1500].tobytes(), np.float64(7).tobytes()))
    assert "damaged" in sh("! gw-ligolw-cat t.parquet 2>&1")


def test_row_groups(sh, tmp_path):
    sh("(echo n; seq 400000) | gw-ligolw-cat -o t.parquet; echo a,b | gw-ligolw-cat -o empty.parquet")
    file = pq.ParquetFile(tmp_path / "t.parquet")
    assert file.num_row_groups > 1
    np.testing.assert_array_equal(file.read()["n"], np.arange(1, 400001))
    assert pq.read_table(tmp_path / "empty.parquet").num_rows == 0


@pytest.mark.parametrize(
    ("compression", "pages"),
    [("none", "1.0"), ("snappy", "2.0"), ("gzip", "1.0"), ("zstd", "2.0"), ("lz4", "1.0"), ("brotli", "1.0")],
)
def test_we_read_pyarrow(sh, tmp_path, compression, pages):
    columns = {
        "id": (pa.int64(), 2**63 - 1, None),
        "u": (pa.uint64(), 2**64 - 1, None),
        "w": (pa.uint32(), 2**32 - 1, None),
        "time": (pa.decimal128(25, 9), Decimal("-1126259462.123456789"), None),
        "snr": (pa.float32(), 0.1, Decimal("0.1")),
        "ifo": (pa.dictionary(pa.int8(), pa.string()), "H1", None),
        "date": (pa.timestamp("ns", "UTC"), 1442224245391000001, "2015-09-14T09:50:45.391000001Z"),
        "list": (pa.list_(pa.int64()), [2**53 + 1, 2], None),
        "record": (pa.struct([("a", pa.string())]), {"a": "b"}, None),
        "bytes": (pa.binary(), b"\xff\0", "/wA="),
    }
    table = pa.table({name: pa.array([value, None] * 50, kind) for name, (kind, value, _) in columns.items()})
    pq.write_table(
        table, tmp_path / "t.parquet", compression=compression, data_page_version=pages, row_group_size=33
    )
    full = {name: value if shown is None else shown for name, (_, value, shown) in columns.items()}
    assert exact(sh("gw-ligolw-cat t.parquet")) == [full, dict.fromkeys(full)] * 50


def test_we_read_duckdb_and_pandas(sh, tmp_path):
    sh("gw-ligolw-cat -o t.parquet", ROWS)
    duckdb.sql(f"COPY (SELECT *, 1.25 AS short FROM '{tmp_path}/t.parquet') TO '{tmp_path}/duck.parquet'")
    assert exact(sh("gw-ligolw-cat duck.parquet")) == [
        {**row, "short": Decimal("1.25")} for row in exact(ROWS)
    ]
    pd.read_parquet(tmp_path / "t.parquet").to_parquet(tmp_path / "pandas.parquet")
    assert sh("gw-ligolw-cat pandas.parquet") == ROWS


def assert_same_tree(sh, tmp_path, path, name):
    """Values and number types, by way of Parquet."""
    sh(f"gw-ligolw-cat {path} -t {name} -o tree.parquet")
    ours, count = pq.read_table(tmp_path / "tree.parquet"), 0
    for branch in uproot.open(path)[name].branches:
        if branch.name == "Psm":
            continue
        values = branch.array(library="np")
        parts = (
            {branch.name: values}
            if values.ndim == 1
            else {f"{branch.name}_{i}": v for i, v in enumerate(values.T)}
        )
        for column, expected in parts.items():
            np.testing.assert_array_equal(ours[column].to_numpy(), expected, strict=True, err_msg=column)
        count += len(parts)
    assert count == ours.num_columns


def test_real_trees(sh, tmp_path, shared):
    folder = shared / "data/root"
    for name in ("waveburst", "liveTime", "mdc"):
        assert_same_tree(sh, tmp_path, next(folder.glob("*BBH*.root")), name)
    assert_same_tree(sh, tmp_path, folder / "X1-CYCLES_OMICRON-1300000064-64.root", "triggers")


def test_a_tree_of_many_batches(sh, tmp_path):
    random = np.random.default_rng(1)
    with uproot.recreate(tmp_path / "big.root") as file:
        tree = file.mktree("t", {"x": "f8", "n": "u8", "m": "i2", "a": np.dtype(("f4", (9,)))})
        for size in (50000, 1, 30000, 30000, 7):
            integers = random.integers(0, 2**64, size, dtype="u8")
            tree.extend(
                {
                    "x": random.random(size),
                    "n": integers,
                    "m": integers.astype("i2"),
                    "a": random.random((size, 9), "f4"),
                }
            )
    assert_same_tree(sh, tmp_path, tmp_path / "big.root", "t")
