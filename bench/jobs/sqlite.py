"""A million sngl_inspiral rows, in 100 files, into one database."""

import sqlite3

from harness import Job, Peer

FILES, ROWS = 100, 10_000


def prepare(folder):
    from jobs.ligolw import write_triggers

    write_triggers(folder, FILES, ROWS)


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
        ours="gw-ligolw-cat triggers-*.xml -o ours.sqlite",
        check=check,
        peers=[
            Peer(
                "igwn-ligolw",
                "igwn_ligolw_sqlite --replace --database theirs.sqlite triggers-*.xml",
                must=2,
                aim=5,
                overhead="igwn_ligolw_sqlite --help",
            )
        ],
        floor="cat triggers-*.xml",
    )
]
