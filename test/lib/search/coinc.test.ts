import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { chooseCombinations, rankAgainstSlides, slidesOf } from '../../../src/lib/pipeline/coinc/run.js';
import { clustered, sortBySlideAndTime, loudestInWindow } from '../../../src/lib/search/coinc/cluster.js';
import { SLIDE, STAT, TEMPLATE } from '../../../src/lib/search/coinc/coincs.js';
import { combinationOf, slidOverlapS } from '../../../src/lib/search/coinc/combinations.js';
import { zeroLagCoincs } from '../../../src/lib/search/coinc/match.js';
import { clusteredSingles } from '../../../src/lib/search/coinc/singles.js';
import { QUADSUM } from '../../../src/lib/search/coinc/statistic.js';
import { weightedSlides } from '../../../src/lib/search/coinc/thinning.js';
import { listOf } from '../../../src/lib/segments/list.js';
import { groupBy } from '../../../src/lib/tables/group-by.js';
import { noiseTriggers, triggerSet } from '../../support/triggers.js';

const ns = (seconds) => BigInt(Math.round(seconds * 1e9));
const SETTINGS = {
  coincThreshold: 0.002,
  interval: ns(0.1),
  combinations: [],
  singles: false,
  thinning: 1e9,
  clusterWindow: ns(1),
  removal: 'none',
  vetoWindow: ns(0.1),
  removalWindow: ns(1),
};

async function searched(set, changes = {}, statistic = QUADSUM) {
  const settings = { ...SETTINGS, ...changes };
  const search = { triggers: set, statistic, interval: settings.interval };
  const combinations = chooseCombinations(set, settings);
  const slides = await slidesOf(search, combinations, settings);
  return { slides, ...rankAgainstSlides(search, combinations, slides, settings) };
}

const rowsOf = (coincs) => Array.from({ length: coincs.length }, (_, row) => row);
/** The factor pi keeps a statistic of few decimals away from a tie in the rounding. */
const keysOf = (coincs) =>
  rowsOf(coincs)
    .map((row) => {
      const times = coincs.combination.detectors.map((_, at) => Math.round(coincs.timeNs(row, at) / 1e3));
      return [
        coincs.get(row, SLIDE),
        coincs.get(row, TEMPLATE),
        ...times,
        Math.round(coincs.get(row, STAT) * Math.PI * 1e6),
      ].join();
    })
    .sort();
const keyOf = ({ slide, members, stat }) =>
  [
    slide,
    members[0].template,
    ...members.map(({ time }) => Math.round(time * 1e6)),
    Math.round(stat * Math.PI * 1e6),
  ].join();

/** Shifts the first detector by one slide after another, and tries every tuple of triggers. */
function bruteForce(triggers, segments, { detectors, windowsS }, interval, duration, statOf) {
  const isLive = ({ time }) =>
    detectors.every(({ ifo }) => segments[ifo].some(([a, b]) => a <= time && time < b));
  const lists = detectors.map(({ ifo }) => triggers.filter((each) => each.ifo === ifo && isLive(each)));
  const found = [];
  for (let slide = -Math.ceil(duration / interval); slide * interval <= duration + interval; slide++) {
    const extend = (members, times) => {
      const at = members.length;
      if (at === lists.length) return found.push({ slide, members, times, stat: statOf(members, times) });
      for (const next of lists[at]) {
        if (next.template !== members[0].template) continue;
        if (times.every((time, index) => Math.abs(next.time - time) < windowsS[index][at]))
          extend([...members, next], [...times, next.time]);
      }
    };
    for (const pivot of lists[0]) extend([pivot], [pivot.time - slide * interval]);
  }
  return found;
}

const quadsum = (members) => Math.sqrt(members.reduce((sum, { snr }) => sum + snr * snr, 0));
const timeOf = ({ times }) => (times[0] + times[1]) / 2;
const loudestOf = (found, window) =>
  [...groupBy(found, ({ slide }) => slide).values()].flatMap((slide) =>
    slide.filter((a) => !slide.some((b) => b.stat > a.stat && Math.abs(timeOf(a) - timeOf(b)) <= window)),
  );

/** Its terms are negative, and its value depends on the delays and the template, as a log likelihood's would. */
const SIGNED = {
  name: 'signed',
  term: ({ rank }, trigger) => rank[trigger] - 4.3,
  forCombination: () => ({
    value: (sum, template, _, delaysS) => sum + 10 * delaysS.at(-1) - template / 10,
    minimumSum: (stat, template) => stat - 0.35 + template / 10,
  }),
};
const signed = (members, times) =>
  members.reduce((sum, { snr }) => sum + (snr - 4.3), 0) +
  10 * (times.at(-1) - times[0]) -
  members[0].template / 10;

test.each([1, 2, 3, 4, 5, 6])(
  'all slides at once are those of a loop over slides (seed %i)',
  async (seed) => {
    const random = seededRandom(seed, 1);
    const ifos = [
      ['H1', 'L1'],
      ['H1', 'L1', 'V1'],
      ['H1', 'K1', 'L1', 'V1'],
    ][seed % 3];
    const [duration, interval] = [12, [0.1, 0.0731, 0.25][random.integer(3)]];
    const gapAt = () => 2 + random.integer(8);
    const segments = Object.fromEntries(
      ifos.map((ifo) => [
        ifo,
        ((at) => [
          [random.integer(2), at],
          [at + 1, duration],
        ])(gapAt()),
      ]),
    );
    const triggers = noiseTriggers(seed, { ifos, templates: 2, duration, count: 110 });
    const set = triggerSet(triggers, segments, 2);
    const [statistic, statOf] = seed > 3 ? [SIGNED, signed] : [QUADSUM, quadsum];
    const changes = { interval: ns(interval), pivotIfo: ifos[random.integer(ifos.length)] };
    const [whole, thin] = await Promise.all(
      [1e9, 40].map((thinning) => searched(set, { ...changes, thinning }, statistic)),
    );
    expect(whole.combinations).toHaveLength(2 ** ifos.length - ifos.length - 1);
    whole.combinations.forEach((combination, at) => {
      const all = bruteForce(triggers, segments, combination, interval, duration, statOf);
      const slid = all.filter(({ slide }) => slide !== 0);
      if (combination.detectors.length < 4) expect(slid.length).toBeGreaterThan(0);
      expect(keysOf(whole.zeroLags[at])).toEqual(
        all
          .filter(({ slide }) => slide === 0)
          .map(keyOf)
          .sort(),
      );
      expect(keysOf(weightedSlides(whole.slides[at]))).toEqual(slid.map(keyOf).sort());
      const stayers = loudestOf(slid, 1);
      expect(keysOf(whole.backgrounds[at].coincs)).toEqual(stayers.map(keyOf).sort());

      // Thinning leaves a part of the same clustered slides: those above the 41st loudest of their level.
      const levels = thin.slides[at].map(({ every }, index, { length }) => {
        const stats = slid.filter(({ slide }) => slide % every === 0).map(({ stat }) => stat);
        return { every, floor: (index < length - 1 && stats.sort((a, b) => b - a)[40]) || -Infinity };
      });
      const isKept = ({ slide, stat }) => slide % levels.find(({ floor }) => stat > floor).every === 0;
      expect(keysOf(thin.backgrounds[at].coincs)).toEqual(stayers.filter(isKept).map(keyOf).sort());
    });
  },
);

test('clustering keeps what nothing in the window exceeds, and the earlier of equals', () => {
  const random = seededRandom(1);
  for (let round = 0; round < 200; round++) {
    const times = Array.from({ length: 30 }, () => random.integer(60)).sort((a, b) => a - b);
    const stats = times.map(() => random.integer(6));
    const beats = (b, a) =>
      Math.abs(times[a] - times[b]) <= 3 && (stats[b] > stats[a] || (stats[b] === stats[a] && b < a));
    expect([...loudestInWindow(times, stats, 3)]).toEqual(
      times.map((_, a) => Number(!times.some((_, b) => beats(b, a)))),
    );
  }
});

test('single triggers cluster as they would if all were sorted', () => {
  for (let seed = 0; seed < 10; seed++) {
    const set = triggerSet(noiseTriggers(seed, { ifos: ['H1'], count: 400 }), { H1: [[0, 100]] }, 3);
    const [search, alone] = [
      { triggers: set, statistic: QUADSUM, interval: ns(0.1) },
      combinationOf(set.detectors, 0),
    ];
    const plain = clustered(sortBySlideAndTime(zeroLagCoincs(search, alone), 0), 0, 1e9);
    expect(keysOf(clusteredSingles(search, alone, ns(1)))).toEqual(keysOf(plain));
  }
});

test('the overlap of slides is that of a sum over shifts', () => {
  const spans = [
    [3, 20],
    [27, 31],
    [90, 133],
  ];
  for (const period of [1, 7, 25]) {
    let sum = 0;
    for (let shift = period; shift < 140; shift += period)
      for (const [a, b] of spans)
        for (const [c, d] of spans) sum += 2 * Math.max(0, Math.min(b + shift, d) - Math.max(a + shift, c));
    expect(slidOverlapS(listOf(spans.map((span) => span.map(ns))), ns(period))).toBeCloseTo(sum, 6);
  }
});

const LONG = {
  H1: [
    [0, 900],
    [1000, 2100],
  ],
  L1: [[0, 2100]],
};

test('thinned slides add up to the whole', async () => {
  const set = triggerSet(noiseTriggers(3, { templates: 40, duration: 2100, count: 3000 }), LONG, 40);
  const [whole, ...thinned] = await Promise.all(
    [
      1e9,
      2000,
      [
        { stat: 6.4, factor: 4 },
        { stat: 6, factor: 5 },
      ],
    ].map((thinning) => searched(set, { thinning })),
  );
  for (const { backgrounds } of thinned) {
    expect(backgrounds[0].coincs.length).toBeLessThan(whole.backgrounds[0].coincs.length / 4);
    for (const stat of [0, 5.9, 6.1, 6.3, 6.5])
      expect(Math.abs(backgrounds[0].louder(stat) / whole.backgrounds[0].louder(stat) - 1)).toBeLessThan(
        0.08,
      );
  }
});

test("a loud signal that fills the first level does not thin the next candidate's background", async () => {
  const noise = noiseTriggers(4, { templates: 40, duration: 2100, count: 3000 });
  const signal = (time, snr, templates) =>
    ['H1', 'L1'].flatMap((ifo) =>
      Array.from({ length: templates }, (_, template) => ({ ifo, time, template, snr })),
    );
  const set = triggerSet([...noise, ...signal(500, 20, 40), ...signal(1500, 4.9, 1)], LONG, 40);
  const [whole, thin] = await Promise.all(
    [1e9, 500].map((thinning) => searched(set, { thinning, removal: 'hierarchical' })),
  );
  expect(thin.slides[0][0].floor).toBeGreaterThan(20);
  expect(whole.candidates[1].timeNs).toBe(1500e9);
  expect(whole.candidates[1].louder).toBeGreaterThan(10);
  expect(thin.candidates[1].louder).toBe(whole.candidates[1].louder);
});

/** The counts above each IFAR over many runs, in Poisson errors from livetime / IFAR. */
async function pulls({ runs, segments, livetime, ifars, count, ...changes }) {
  const counts = ifars.map(() => 0);
  for (let seed = 0; seed < runs; seed++) {
    const triggers = noiseTriggers(100 + seed, {
      ifos: Object.keys(segments),
      templates: 4,
      duration: 400,
      count,
    });
    const { candidates } = await searched(triggerSet(triggers, segments, 4), {
      thinning: 300,
      clusterWindow: ns(0.2),
      ...changes,
    });
    ifars.forEach((ifar, at) => (counts[at] += candidates.filter(({ farHz }) => farHz * ifar < 1).length));
  }
  const expected = ifars.map((ifar) => (runs * livetime) / ifar);
  return counts.map((found, at) => (found - expected[at]) / Math.sqrt(expected[at]));
}

const TWO = {
  H1: [
    [0, 150],
    [200, 400],
  ],
  L1: [[0, 400]],
};
const THREE = { ...TWO, V1: [[100, 300]] };

test.each([
  ['two detectors', { segments: TWO, livetime: 350, ifars: [30, 100, 300, 1000, 3000] }],
  [
    'hierarchical removal',
    { segments: TWO, livetime: 350, ifars: [30, 100, 300, 1000], removal: 'hierarchical' },
  ],
  ['three detectors', { segments: THREE, livetime: 400, ifars: [30, 100, 300, 1000, 3000] }],
])('in Gaussian noise the count above each IFAR is the livetime over it: %s', async (_, setting) => {
  for (const pull of await pulls({ runs: 50, count: 1300, ...setting }))
    expect(Math.abs(pull)).toBeLessThan(3);
});

test('with single detectors too, the count is no more than that, and short only by the rounding of ranks', async () => {
  const [runs, ifar] = [20, 10];
  const [pull] = await pulls({
    runs,
    count: 1300,
    segments: TWO,
    livetime: 400,
    ifars: [ifar],
    singles: true,
  });
  const oneEachDetector = (2 * runs) / Math.sqrt((runs * 400) / ifar);
  expect(pull).toBeLessThan(3);
  expect(pull).toBeGreaterThan(-3 - oneEachDetector);
});
