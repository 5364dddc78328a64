"""A million times through gw-tconvert, each way."""

import random

from harness import Job, Peer, sh

# The script on PATH starts Python first; the program itself is the fair peer.
FIND_PROGRAM = "python -c 'import sysconfig; print(sysconfig.get_path(\"platlib\"))'"


def prepare(folder):
    draw = random.Random(0).randrange
    (folder / "gps.txt").write_text(
        "".join(f"{draw(800_000_000, 1_450_000_000)}\n" for _ in range(1_000_000))
    )
    sh(f'ln -sf "$(find "$({FIND_PROGRAM})" -type f -name lal_tconvert | head -1)" lal_tconvert', folder)
    sh("./lal_tconvert -S -I < gps.txt > dates.txt", folder)


def check(folder):
    sh("test $(wc -l < ours.txt) = 1000000 && cmp ours.txt lal.txt", folder)


JOBS = [
    Job(
        name=name,
        title=f"a million {title}, in random order",
        prepare=prepare,
        ours=f"gw-tconvert -S {flags} < {source} > ours.txt",
        check=check,
        peers=[Peer("lal_tconvert", f"./lal_tconvert -S {flags} < {source} > lal.txt", must=1)],
        floor=f"cat {source}",
        runs=5,
    )
    for name, title, flags, source in [
        ("tconvert-dates", "GPS times to dates", "-d", "gps.txt"),
        ("tconvert-gps", "ISO dates to GPS times", "", "dates.txt"),
    ]
]
