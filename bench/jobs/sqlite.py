"""A million sngl_inspiral rows, in 100 files, into one database."""

import sqlite3

import numpy as np
from harness import Job, Peer

FILES, ROWS = 100, 10_000
# What a search fills in; it leaves the other columns at zero.
MEASURED = """end_time_gmst template_duration eff_distance coa_phase mass1 mass2 mchirp mtotal eta tau0 tau3
    f_final snr chisq bank_chisq sigmasq Gamma0 Gamma1 spin1z spin2z""".split()


def table(name, columns, lines):
    header = "".join(f'<Column Name="{column}" Type="{kind}"/>\n' for column, kind in columns.items())
    stream = f'<Stream Name="{name}:table" Delimiter="," Type="Local">\n' + ",\n".join(lines)
    return f'<Table Name="{name}:table">\n{header}{stream}\n</Stream>\n</Table>\n'


def prepare(folder, files=FILES):
    from igwn_ligolw import lsctables

    columns = lsctables.SnglInspiralTable.validcolumns
    random = np.random.default_rng(0)
    for number in range(files):
        cells = {
            "ifo": [f'"{ifo}"' for ifo in random.choice(["H1", "L1", "V1"], ROWS)],
            "search": ['"inspiral"'] * ROWS,
            "channel": ['"GDS-CALIB_STRAIN"'] * ROWS,
            "end_time": map(str, 1_240_000_000 + 1000 * number + np.sort(random.integers(0, 1000, ROWS))),
            "end_time_ns": map(str, random.integers(0, 10**9, ROWS)),
            "event_id": map(str, range(ROWS)),
        }
        for name in MEASURED:
            digits = 8 if columns[name] == "real_4" else 16
            cells[name] = [f"{value:.{digits}g}" for value in random.lognormal(1, 1, ROWS).tolist()]
        rows = zip(*(cells.get(name, ["0"] * ROWS) for name in columns), strict=True)
        process = table("process", {"program": "lstring", "process_id": "int_8s"}, ['"inspiral",0'])
        triggers = table("sngl_inspiral", columns, ("\t\t\t" + ",".join(row) for row in rows))
        text = f"<?xml version='1.0' encoding='utf-8'?>\n<LIGO_LW>\n{process}{triggers}</LIGO_LW>\n"
        (folder / f"in-{number:03}.xml").write_text(text)


def check(folder):
    ours, theirs = (sqlite3.connect(folder / name) for name in ("ours.sqlite", "theirs.sqlite"))
    assert ours.execute("SELECT count(*) FROM sngl_inspiral").fetchone() == (FILES * ROWS,)
    for name in ("process", "sngl_inspiral"):
        query = f"SELECT * FROM {name}"
        assert all(a == b for a, b in zip(ours.execute(query), theirs.execute(query), strict=True))


JOBS = [
    Job(
        name="sqlite",
        title="merge 100 files, a million sngl_inspiral rows, into SQLite",
        prepare=prepare,
        ours="gw-ligolw-cat in-*.xml -o ours.sqlite",
        check=check,
        peers=[
            Peer(
                "igwn-ligolw",
                "igwn_ligolw_sqlite --replace --database theirs.sqlite in-*.xml",
                must=2,
                aim=5,
                overhead="igwn_ligolw_sqlite --help",
            )
        ],
        floor="cat in-*.xml",
    )
]
