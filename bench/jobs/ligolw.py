"""Printing and merging a million sngl_inspiral rows."""

import filecmp
import random
from itertools import zip_longest

from harness import Job, Peer

INTEGERS = """end_time end_time_ns impulse_time impulse_time_ns chisq_dof bank_chisq_dof
    cont_chisq_dof""".split()
DOUBLES = "end_time_gmst template_duration event_duration sigmasq".split()
FILLED = """eff_distance coa_phase mass1 mass2 mchirp mtotal eta tau0 tau2 tau3 tau4 ttotal psi0 psi3
    f_final snr chisq Gamma0 Gamma1 Gamma2 Gamma3 Gamma4 Gamma5""".split()
ZEROS = """amplitude kappa chi tau5 alpha alpha1 alpha2 alpha3 alpha4 alpha5 alpha6 beta bank_chisq cont_chisq
    rsqveto_duration Gamma6 Gamma7 Gamma8 Gamma9 spin1x spin1y spin1z spin2x spin2y spin2z""".split()
COLUMNS = {
    "process:process_id": "int_8s",
    **dict.fromkeys(["ifo", "search", "channel"], "lstring"),
    **dict.fromkeys(INTEGERS, "int_4s"),
    **dict.fromkeys(DOUBLES, "real_8"),
    **dict.fromkeys(sorted(FILLED + ZEROS), "real_4"),
    "event_id": "int_8s",
}


def table(name, columns, rows):
    yield f'\t<Table Name="{name}:table">\n'
    yield from (f'\t\t<Column Name="{column}" Type="{kind}"/>\n' for column, kind in columns.items())
    yield f'\t\t<Stream Name="{name}:table" Delimiter="," Type="Local">\n\t\t\t'
    yield ",\n\t\t\t".join(rows)
    yield "\n\t\t</Stream>\n\t</Table>\n"


def write_triggers(folder, files, rows_each):
    """Write triggers-000.xml and so on: all 64 columns, about as full as a search leaves them."""
    rng = random.Random(1)

    def template():
        doubles = [f"{rng.uniform(1, 1e5):.16g}" for _ in DOUBLES]
        singles = [
            f"{10 ** rng.uniform(-1, 4):.8g}" if name in FILLED else "0" for name in sorted(FILLED + ZEROS)
        ]
        return ",".join(doubles + singles)

    templates = [template() for _ in range(10007)]

    def row(event_id):
        time = f"{1126000000 + rng.randrange(10**6)},{rng.randrange(10**9)}"
        start = f'0,"{rng.choice(["H1", "L1"])}","inspiral","GDS-CALIB_STRAIN",{time},0,0,16,0,0'
        return f"{start},{rng.choice(templates)},{event_id}"

    for index in range(files):
        with (folder / f"triggers-{index:03}.xml").open("w") as out:
            out.write("<?xml version='1.0' encoding='utf-8'?>\n<LIGO_LW>\n")
            out.writelines(table("process", {"program": "lstring", "process_id": "int_8s"}, ['"search",0']))
            out.writelines(table("sngl_inspiral", COLUMNS, map(row, range(rows_each))))
            out.write("</LIGO_LW>\n")


def check_print(folder):
    assert filecmp.cmp(folder / "ours.txt", folder / "theirs.txt", shallow=False)


def check_merge(folder):
    def rows(name):
        with (folder / name).open() as lines:
            yield from (line.strip().rstrip(",") for line in lines if line.startswith("\t\t\t"))

    count = 0
    for ours, theirs in zip_longest(rows("ours.xml"), rows("theirs.xml")):
        # The peer may respell a real's last digit.
        assert ours == theirs or all(
            a == b or abs(float(a) - float(b)) <= 1e-15 * abs(float(a))
            for a, b in zip(ours.split(","), theirs.split(","), strict=True)
        )
        count += 1
    assert count == 1_000_100


PRINT = "triggers-000.xml -t sngl_inspiral -c ifo -c end_time -c snr"
IMPORT = "igwn_ligolw_print --version"

JOBS = [
    Job(
        name="print",
        title="3 columns of a million sngl_inspiral rows",
        prepare=lambda folder: write_triggers(folder, 1, 1_000_000),
        ours=f"gw-ligolw-cat {PRINT} --to txt > ours.txt",
        check=check_print,
        peers=[Peer("igwn-ligolw", f"igwn_ligolw_print {PRINT} > theirs.txt", 4, 10, IMPORT)],
        floor="cat triggers-000.xml",
    ),
    Job(
        name="merge",
        title="merge 100 files, a million rows",
        prepare=lambda folder: write_triggers(folder, 100, 10_000),
        ours="gw-ligolw-cat triggers-*.xml -o ours.xml",
        check=check_merge,
        peers=[Peer("igwn-ligolw", "igwn_ligolw_add triggers-*.xml -o theirs.xml", 20, 30, IMPORT)],
        floor="cat triggers-*.xml > copy.xml && sync copy.xml",
    ),
]
