"""Says what was measured: job by job as it comes, then as the tables of docs/speed.md."""

import statistics

import numpy as np

MISSED, MET, REACHED = "MISSED", "met", "aim reached"


def figure(value):
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def seconds(timing):
    if len(timing.walls) == 1:
        return f"{figure(timing.wall)} s"
    return f"{figure(timing.wall)} s ± {(max(timing.walls) - min(timing.walls)) / 2 / timing.wall:.0%}"


def usage(timing):
    return f"{seconds(timing)}, CPU {figure(statistics.median(timing.cpus))} s, {timing.peak_mb:.0f} MB"


def verdict(meets_must, meets_aim):
    return MISSED if not meets_must else REACHED if meets_aim else MET


def ratios(result, peer):
    """Of each turn, so that a drift in the machine's speed cancels."""
    return [a / b for a, b in zip(result.timings[peer.command].walls, result.ours.walls, strict=True)]


def net_ratio(result, peer):
    return (result.timings[peer.command].wall - result.timings[peer.overhead].wall) / result.ours.wall


def excess_ms(result):
    """The quartiles of our time less the floor's, turn by turn."""
    pairs = zip(result.ours.walls, result.timings[result.job.floor].walls, strict=True)
    return np.percentile([1000 * (ours - floor) for ours, floor in pairs], [25, 50, 75])


def describe(result):
    job = result.job
    yield f"{job.name}: {job.title}\n  gwkit: {usage(result.ours)}\n  floor: {figure(result.floor_s)} s"
    if job.remark:
        yield f"  {job.remark(result)}"
    if job.margin_ms:
        (must, aim), excess = job.margin_ms, excess_ms(result)[1]
        yield f"    {excess:+.0f} ms (must {must}, aim {aim}): {verdict(excess <= must, excess <= aim)}"
    for peer in job.peers:
        ratio = statistics.median(ratios(result, peer))
        judged = net_ratio(result, peer) if peer.is_judged_net else ratio
        outcome = ""
        if peer.must:
            outcome = f" (must {peer.must}, aim {peer.aim or 'none'}): "
            outcome += verdict(judged >= peer.must, peer.aim is not None and judged >= peer.aim)
            outcome += ", by the net figure" if peer.is_judged_net else ""
        yield f"  {peer.name}: {usage(result.timings[peer.command])}"
        yield f"    ratio {figure(ratio)}{outcome}"
        if peer.overhead:
            overhead = figure(result.timings[peer.overhead].wall)
            yield f"    without its {overhead} s of start-up: {figure(net_ratio(result, peer))}"


def peer_row(result, peer):
    theirs, each = result.timings[peer.command], ratios(result, peer)
    spread = f" ({figure(min(each))} to {figure(max(each))})" if len(each) > 1 else ""
    first = peer is result.job.peers[0]
    ours = [result.job.title, seconds(result.ours), f"{figure(result.floor_s)} s"] if first else [""] * 3
    return [
        *ours,
        peer.name,
        seconds(theirs),
        f"{figure(result.timings[peer.overhead].wall)} s" if peer.overhead else "",
        f"**{figure(statistics.median(each))}**{spread}",
        figure(net_ratio(result, peer)) if peer.overhead else "",
        f"{result.ours.peak_mb:.0f} / {theirs.peak_mb:.0f}",
    ]


def margin_row(result):
    low, middle, high = excess_ms(result)
    return [result.job.title, f"**+{middle:.0f} ms** ({low:.0f} to {high:.0f})", f"{result.ours.peak_mb:.0f}"]


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def tables(results):
    header = "Job|gwkit|Floor|Peer|Its time|Its imports|Ratio|Net|MB, ours / its".split("|")
    beside_peers = table(header, [peer_row(result, peer) for result in results for peer in result.job.peers])
    margins = [margin_row(result) for result in results if result.job.margin_ms]
    return f"{beside_peers}\n{table(['Command', 'Over an empty script', 'MB'], margins)}"
