"""Text tables from the writers of astropy, pandas, numpy and gwpy read as the values that were written."""

import json

import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

COLUMNS = {
    "name": ["GW150914", "b c", "050709"],
    "mass1": [35.6, 1.46, 10.25],
    "n": [1, -2, 3],
    "snr": [None, 24.4, 9.5],
}
ASTROPY = "basic commented_header csv ecsv fixed_width fixed_width_two_line ipac mrt rdb rst tab".split()


def table():
    made = Table({name: values for name, values in COLUMNS.items() if name != "snr"})
    made["snr"] = MaskedColumn([0, 24.4, 9.5], mask=[True, False, False])
    made["mass1"].unit = "solMass"
    return made


@pytest.fixture
def read(sh):
    def columns():
        rows = [json.loads(line) for line in sh("gw-ligolw-cat t").splitlines()]
        return {name: [None if row[name] in ("", "nan") else row[name] for row in rows] for name in rows[0]}

    return columns


@pytest.mark.parametrize("style", ASTROPY)
def test_astropy(read, tmp_path, style):
    table().write(tmp_path / "t", format=f"ascii.{style}")
    assert read() == COLUMNS


def test_astropy_printed(read, tmp_path):
    (tmp_path / "t").write_text("\n".join(table().pformat(show_dtype=True)) + "\n")
    assert read() == COLUMNS


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_ecsv_keeps_text_that_spells_numbers(read, tmp_path, delimiter):
    made = Table({"run id": ["1.10", "2"], "x": [1.5, 2.0]}, meta={"note": "a, b"})
    made["run id"].description = "a long description, with datatype: words " * 4
    made.write(tmp_path / "t", format="ascii.ecsv", delimiter=delimiter)
    assert read() == {"run id": ["1.10", "2"], "x": [1.5, 2]}


@pytest.mark.parametrize(
    "options",
    [{"sep": sep} for sep in ",\t |"] + [{"sep": ";", "decimal": ","}, {"quoting": 1}, {"index": True}],
    ids=str,
)
def test_pandas_csv(read, tmp_path, options):
    table().to_pandas().to_csv(tmp_path / "t", **{"index": False, **options})
    assert read() == {**COLUMNS, **({"col1": [0, 1, 2]} if "index" in options else {})}


@pytest.mark.parametrize("index", [False, True])
def test_pandas_printed(read, tmp_path, index):
    table().to_pandas().drop(columns="name").to_string(tmp_path / "t", index=index)
    found = read()
    for name in "mass1", "n", "snr":
        assert found[name] == COLUMNS[name]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("comments", ["# ", ""])
def test_numpy(read, tmp_path, delimiter, comments):
    values = np.random.default_rng(1).normal(size=(4, 3)) * [1, 1e-23, 1e9]
    np.savetxt(tmp_path / "t", values, delimiter=delimiter, header=delimiter.join("abc"), comments=comments)
    assert read() == dict(zip("abc", values.T.tolist(), strict=True))


def test_gwpy(read, tmp_path):
    from gwpy.frequencyseries import FrequencySeries
    from gwpy.timeseries import TimeSeries

    values = [1e-21, -2.5e-22, 3e-21]
    for series in TimeSeries(values, t0=1126259462, dt=0.25), FrequencySeries(values, f0=0, df=0.5):
        for suffix in "txt", "csv":
            series.write(tmp_path / f"t.{suffix}")
            (tmp_path / f"t.{suffix}").rename(tmp_path / "t")
            assert list(read().values()) == [series.xindex.value.tolist(), values]
