"""Rate posteriors and p_astro."""

import json

import numpy as np
from harness import Job, Peer


def candidates(count, signals):
    """A search whose noise falls as exp(-2 snr) and whose signals as snr^-4, from SNR 6 up."""

    def prepare(folder):
        random = np.random.default_rng(1)
        snr = np.r_[
            6 + random.exponential(0.5, count - signals), 6 * random.uniform(size=signals) ** (-1 / 3)
        ]
        random.shuffle(snr)
        ratios = 3 * 6**3 / snr**4 / 2 * np.exp(2 * (np.minimum(snr, 100) - 6))
        times = 1.4e9 + np.sort(random.uniform(0, 3e7, count))
        with (folder / "candidates.ndjson").open("w") as file:
            for time, loudness, ratio in zip(times, snr, ratios, strict=True):
                file.write(f'{{"time":{time:.6f},"snr":{loudness:.5f},"f_over_b":{ratio:.8g}}}\n')

    return prepare


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def exact_moments(folder):
    """The mean signal count and each p_astro, by the midpoint rule in arcsin √(signal fraction)."""
    ratios = np.array([row["f_over_b"] for row in records(folder / "candidates.ndjson")])
    fractions = np.sin((np.arange(2000) + 0.5) * np.pi / 4000) ** 2
    heights = np.array([np.log1p(fraction * (ratios - 1)).sum() for fraction in fractions])
    weights = np.exp(heights - heights.max())
    weights /= weights.sum()
    chances = sum(
        w * f * ratios / (1 + f * (ratios - 1)) for w, f in zip(weights, fractions, strict=True) if w > 0
    )
    return (len(ratios) + 1) * weights @ fractions, chances


def check_posterior(folder):
    np.testing.assert_allclose(
        records(folder / "ours.ndjson")[0]["mean"], exact_moments(folder)[0], rtol=1e-7
    )


def check_pastro(folder):
    ours = [row["p_astro"] for row in records(folder / "ours.ndjson")]
    np.testing.assert_allclose(ours, exact_moments(folder)[1], rtol=1e-7)


def check_quantiles(folder):
    signal = records(folder / "ours.ndjson")[0]
    theirs = records(folder / "emcee.json")[0]["quantiles"]
    np.testing.assert_allclose(theirs, [signal["lower"], signal["median"], signal["upper"]], rtol=0.01)


# Under three times its time is a ratio above a third.
REWRITING = Peer("gw-ligolw-cat rewriting them", "gw-ligolw-cat candidates.ndjson > copy.ndjson", must=0.333)

JOBS = [
    Job(
        name=f"rate-{verb}",
        title=f"{title} of 100,000 candidates",
        prepare=candidates(100_000, 1000),
        ours=f"gw-rate {verb} candidates.ndjson > ours.ndjson",
        check=check,
        peers=[REWRITING],
        floor="cat candidates.ndjson",
        runs=7,
    )
    for verb, title, check in [
        ("posterior", "rate posterior", check_posterior),
        ("pastro", "p_astro", check_pastro),
    ]
] + [
    Job(
        name="rate-quantiles",
        title="rate posterior of 1000 candidates, quantiles to 1%",
        prepare=candidates(1000, 20),
        ours="gw-rate posterior candidates.ndjson > ours.ndjson",
        check=check_quantiles,
        peers=[
            Peer(
                "emcee",
                "python $PEERS/rate_emcee.py candidates.ndjson > emcee.json",
                overhead="python -c 'import emcee'",
            )
        ],
        floor="node -e ''",
        runs=9,
    )
]
