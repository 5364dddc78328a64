"""Filtering and sorting two million triggers, from CSV to CSV."""

from itertools import zip_longest

import numpy as np
from harness import Job, Peer

ROWS = 2_000_000


def prepare(folder):
    """A day of triggers in order of time, as a search writes them."""
    rng = np.random.default_rng(0)
    times = 1400000000 * 10**9 + np.sort(rng.integers(0, 86400 * 10**9, ROWS))
    template = rng.integers(0, 100_000, ROWS)
    mass1 = rng.uniform(1, 100, 100_000)
    columns = {
        "ifo": ("%s", rng.choice(["H1", "L1", "V1"], ROWS)),
        "time": ("%s", [f"{time // 10**9}.{time % 10**9:09}" for time in times.tolist()]),
        "snr": ("%.7g", 4 + 4 * rng.pareto(5, ROWS)),
        "chisq": ("%.7g", rng.chisquare(30, ROWS)),
        "chisq_dof": ("%d", np.full(ROWS, 30)),
        "coa_phase": ("%.7g", rng.uniform(-np.pi, np.pi, ROWS)),
        "mass1": ("%.7g", mass1[template]),
        "mass2": ("%.7g", rng.uniform(1, mass1)[template]),
        "template_id": ("%d", template),
        "event_id": ("%d", np.arange(ROWS)),
    }
    line = ",".join(form for form, _ in columns.values()) + "\n"
    with (folder / "triggers.csv").open("w") as out:
        out.write(",".join(columns) + "\n")
        out.writelines(line % row for row in zip(*(values for _, values in columns.values()), strict=True))


def check(folder):
    """The same rows in the same order. DuckDB holds the times as doubles, so they agree to a microsecond."""
    with (folder / "ours.csv").open() as ours, (folder / "theirs.csv").open() as theirs:
        assert next(ours) == next(theirs)
        count = 0
        for our_line, their_line in zip_longest(ours, theirs):
            ifo, time, *rest = our_line.split(",")
            their_ifo, their_time, *their_rest = their_line.split(",")
            assert ifo == their_ifo and abs(float(time) - float(their_time)) < 1e-6
            assert list(map(float, rest)) == list(map(float, their_rest))
            count += 1
    assert count > ROWS / 20


def job(name, title, flags, clause, must, aim):
    query = f"COPY (FROM 'triggers.csv' {clause}) TO 'theirs.csv'"
    return Job(
        name=name,
        title=title,
        prepare=prepare,
        ours=f"gw-ligolw-cat triggers.csv {flags} --to csv > ours.csv",
        check=check,
        peers=[Peer("DuckDB", f'python -c "import duckdb; duckdb.sql(\\"{query}\\")"', must, aim, IMPORT)],
        floor="cat triggers.csv",
        runs=5,
    )


IMPORT = "python -c 'import duckdb'"
CUT = "snr > 6 and chisq < 40"

JOBS = [
    job("where", "filter 2 million triggers, CSV to CSV", f"--where '{CUT}'", f"WHERE {CUT}", 0.8, 1.2),
    # Our sort is stable, and DuckDB's is not, so it is told how to break ties.
    job("sort", "sort 2 million triggers, CSV to CSV", "--sort -snr", "ORDER BY snr DESC, event_id", 0.5, 1),
]
