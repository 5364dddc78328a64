"""Intersect two segwizard files: PEER FIRST SECOND OUTPUT. Ints are faster than LIGOTimeGPS."""

import sys

peer, first, second, output = sys.argv[1:]


def intersect(a, b):
    """By De Morgan's law: the peers' own `a & b` takes minutes on lists of this length."""
    gaps = ~a
    gaps.extend(~b)
    return ~gaps.coalesce()


if peer == "gwpy":
    from gwpy.segments import SegmentList

    a, b = (
        SegmentList.read(path, format="segwizard", gpstype=int, coalesce=True) for path in (first, second)
    )
    SegmentList(intersect(a, b)).write(output, format="segwizard", coltype=int)
else:
    from igwn_segments.utils import fromsegwizard, tosegwizard

    with open(first) as one, open(second) as other, open(output, "w") as file:
        tosegwizard(file, intersect(fromsegwizard(one).coalesce(), fromsegwizard(other).coalesce()))
