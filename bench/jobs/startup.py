"""One call of each core command on a tiny text input, beside an empty Node script."""

from harness import ROOT, Job, sh

DATA = ROOT / "examples/data"

# Each call, and what its output must hold.
CALLS = {
    "tconvert": ("gw-tconvert 0", "1980-01-06T00:00:00Z"),
    "segments": ("gw-segments info segments.txt", '"livetime":15'),
    "ligolw-cat": ("gw-ligolw-cat rows.csv -c snr", '{"snr":8.5}'),
    "whiten": ("gw-whiten strain.txt --fft-length 1 --zero-pad 0 --emit psd --method median", '"delta_f":1'),
    "svd-bank": (f"gw-svd-bank split {DATA}/templates.csv", '"mass1"'),
    "rate": ("gw-rate posterior rows.csv", '"class":"signal"'),
    "upperlimit": ("gw-upperlimit searches.csv", '"upper":2.302585'),
    "credible": ("gw-credible rows.csv -c snr", '"median":'),
}


def prepare(folder):
    (folder / "empty.cjs").write_text("")
    (folder / "segments.txt").write_text("0 10\n20 25\n")
    (folder / "rows.csv").write_text("snr,f_over_b\n8.5,100\n5,0.1\n6,2\n")
    (folder / "searches.csv").write_text("vt,lambda\n1,0\n")
    (folder / "strain.txt").write_text("".join(f"{n / 64} {n * n % 17 - 8}\n" for n in range(256)))


def job(name, call, expected):
    def check(folder):
        assert expected in sh(call, folder)

    return Job(
        f"startup-{name}",
        f"gw-{name}",
        prepare,
        call,
        check,
        [],
        "node empty.cjs",
        runs=60,
        margin_ms=(40, 15),
    )


JOBS = [job(name, *rest) for name, rest in CALLS.items()]
