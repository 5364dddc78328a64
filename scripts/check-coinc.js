#!/usr/bin/env node
/**
 * Searches simulated strain, to check gw-coinc's false-alarm rates and its default statistic. It writes the sensitive
 * volume over that of quadsum, then the number of noise candidates above each IFAR, and exits 1 if either is amiss.
 *
 *   scripts/check-coinc.js [--stretches N] [--keep DIR]
 *
 * With --keep the triggers and results stay in that folder, and those already there are used again.
 */
import { parseArgs } from 'node:util';
import { createShell, rounded } from './shell.js';

const { values: options } = parseArgs({
  options: { stretches: { type: 'string', default: '6' }, keep: { type: 'string' } },
});
const { run, exists } = createShell(options.keep);

const [START, DURATION_S, IFOS] = [1e9, 1024, ['H1', 'L1']];
const MASSES = '--min-mass1 25 --max-mass1 80';
const MODEL = '--flow 20 --approximant IMRPhenomD';
/** Noise gives a candidate in about 150 s here, so no smaller IFAR occurs. */
const IFARS_S = [300, 1000, 3000, 10000];
const THRESHOLDS_HZ = { day: 1 / 86400, month: 1 / (30 * 86400) };
const [MOST_SIGMAS, LEAST_RATIO] = [3, 1.1];
/** The largest chirp distance of an injection; none is found there. */
const MOST_MPC = 550;

const GLITCHES = 'gw-simulate glitches --psd aLIGO --seed $SEED';
const ADDED = {
  gaussian: 'cat',
  glitchy: GLITCHES,
  injected: `${GLITCHES} | gw-simulate inject --injections $SEED/injections.xml`,
};

const chirpDistance = ({ distance, mchirp }) => distance * (1.2188 / mchirp) ** (5 / 6);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const seeds = Array.from({ length: Number(options.stretches) }, (_, at) => at + 1);

function makeTriggers(SEED) {
  const span = `--start ${START} --duration ${DURATION_S}`;
  run(
    `mkdir -p $SEED
    gw-simulate injections ${span} ${MASSES} --mass-distribution log --time-step 3 --time-interval 1 --seed $SEED \
      --distribution distancesquared --distribution-param chirp_distance --max-distance ${MOST_MPC} -o $SEED/injections.xml`,
    { SEED },
  );
  for (const [KIND, added] of Object.entries(ADDED))
    for (const IFO of IFOS.filter((ifo) => !exists(`${SEED}/${KIND}-${ifo}.h5`)))
      run(
        `gw-simulate noise --psd aLIGO --ifo $IFO ${span} --sample-rate 512 --seed $SEED | ${added} |
          gw-whiten -q --psd psd.xml --autogate 25 |
          gw-filter -q --bank svd.h5 --snr-threshold 4 --record-segments -o $SEED/$KIND-$IFO.h5`,
        { SEED, KIND, IFO },
      );
}

/** Runs a line once, and keeps its records in a file. */
function recordsOf(file, line, variables) {
  if (!exists(file)) run(`${line} -o ${file}`, variables);
  return run(`cat ${file}`);
}

const COINC = 'gw-coinc -q --cluster-window 1';

/** All stretches have the same times, so any H1 goes with any L1, and each pairing has its own chance coincidences. */
function noiseCandidates(kind) {
  return seeds.flatMap((one) =>
    seeds.map((other) =>
      recordsOf(
        `${one}/${kind}-with-${other}.ndjson`,
        `${COINC} ${one}/${kind}-H1.h5 ${other}/${kind}-L1.h5`,
      ),
    ),
  );
}

/** One stretch's injections, ranked against its slides without them. */
function matchedInjections(SEED, statistic) {
  const [saveFits, useFits] =
    statistic === 'quadsum' ? ['', ''] : ['--output-fits fits.h5', '--fits fits.h5'];
  const coinc = `${COINC} --statistic ${statistic}`;
  return recordsOf(
    `${SEED}/matched-${statistic}.ndjson`,
    `${coinc} $SEED/glitchy-??.h5 ${saveFits} --output-background background.h5 --output-segments analysed.txt > /dev/null
    ${coinc} $SEED/injected-??.h5 ${useFits} --background background.h5 -o found.csv
    gw-upperlimit match -q $SEED/injections.xml --triggers found.csv --window 0.1 --segments analysed.txt --statistic far`,
    { SEED },
  );
}

function report(result) {
  if (result.missed) process.exitCode = 1;
  console.log(JSON.stringify(result));
}

function reportCounts(noise) {
  const stretches = noiseCandidates(noise);
  // A pairing with no candidate does not state its livetime, and the others' differ by a few gates at most.
  const livetimes = stretches.flatMap((own) => own.slice(0, 1).map(({ livetime }) => livetime));
  const livetimeS = (sum(livetimes) / livetimes.length) * stretches.length;
  for (const ifarS of IFARS_S) {
    const [count, expected] = [
      stretches.flat().filter(({ far }) => far <= 1 / ifarS).length,
      livetimeS / ifarS,
    ];
    // The square root of a Poisson count has a standard deviation near 1/2, even for small means.
    const sigmas = 2 * (Math.sqrt(count + 3 / 8) - Math.sqrt(expected + 1 / 8));
    const figures = { count, expected: rounded(expected, 1), sigmas: rounded(sigmas, 1) };
    report({ noise, ifar_s: ifarS, ...figures, missed: Math.abs(sigmas) > MOST_SIGMAS });
  }
}

/** The weight is that of sources uniform in volume. Leaving out one stretch at a time gives the error. */
function reportRatio(per, farHz, searches) {
  const weight = ({ distance, mchirp }) => distance * mchirp ** (5 / 3);
  const found = searches.map((own) =>
    own.map((injections) => injections.filter((each) => each.found && each.far <= farHz)),
  );
  const [ours, plain] = found.map((own) => own.map((injections) => sum(injections.map(weight))));
  const ratio = sum(ours) / sum(plain);
  const others = seeds.map((_, at) => (sum(ours) - ours[at]) / (sum(plain) - plain[at]));
  const mean = sum(others) / seeds.length;
  const error = Math.sqrt((1 - 1 / seeds.length) * sum(others.map((each) => (each - mean) ** 2)));
  report({
    one_false_alarm_per: per,
    injections: sum(searches[0].map(({ length }) => length)),
    found: found[0].flat().length,
    found_quadsum: found[1].flat().length,
    farthest_mpc: rounded(Math.max(...found.flat(2).map(chirpDistance)), 0),
    volume_ratio: rounded(ratio),
    error: rounded(error),
    missed: !(ratio >= LEAST_RATIO),
  });
}

if (!exists('svd.h5'))
  run(
    `gw-simulate noise --psd aLIGO --duration 1024 --sample-rate 512 | gw-whiten -q --emit psd --method mean --fft-length 4 -o psd.xml
    gw-svd-bank place -q --reference-psd psd.xml ${MODEL} --max-f-final 256 ${MASSES} -o bank.xml
    gw-svd-bank build -q bank.xml --reference-psd psd.xml ${MODEL} --sample-rate 512 -o svd.h5`,
  );
seeds.forEach(makeTriggers);
const searches = ['exp_fit', 'quadsum'].map((statistic) =>
  seeds.map((seed) => matchedInjections(seed, statistic)),
);
for (const [per, farHz] of Object.entries(THRESHOLDS_HZ)) reportRatio(per, farHz, searches);
['gaussian', 'glitchy'].forEach(reportCounts);
