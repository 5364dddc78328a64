"""Intersect two segwizard files: PEER FIRST SECOND OUTPUT. Times are ints, which are faster than LIGOTimeGPS."""

import sys

peer, first, second, output = sys.argv[1:]

if peer == "gwpy":
    from gwpy.segments import SegmentList

    a, b = (
        SegmentList.read(path, format="segwizard", gpstype=int, coalesce=True) for path in (first, second)
    )
    (a & b).write(output, format="segwizard", coltype=int)
else:
    from igwn_segments.utils import fromsegwizard, tosegwizard

    with open(first) as one, open(second) as other, open(output, "w") as file:
        tosegwizard(file, fromsegwizard(one).coalesce() & fromsegwizard(other).coalesce())
