import { expect, test } from 'vitest';
import { parseVolumeTimeUnit } from '../../../src/lib/inference/volume-time.js';
import { loudestEvents, loudestSearches } from '../../../src/lib/pipeline/limits/loudest.js';
import { volumeGroups } from '../../../src/lib/pipeline/limits/volume-estimates.js';
import { statisticNamed } from '../../../src/lib/quantities/statistic.js';
import { rowsFromRecords } from '../../../src/lib/tables/rows.js';

test('a volume that grows as FAR^0.2 gives lambda = 0.2 / (FAR × livetime)', async () => {
  const statistic = await statisticNamed('far');
  const candidates = [
    { far: 1e-5, instruments: 'L1H1' },
    { far: 1e-7, instruments: 'H1,L1' },
  ];
  const events = await loudestEvents([rowsFromRecords(candidates)], statistic, {});
  const group = {
    prefix: '',
    record: () => ({}),
    volumeAt: (threshold) => ({ volumeMpc3: (-threshold) ** 0.2, errorMpc3: 0 }),
  };
  expect(loudestSearches(events, [group], { statistic, livetimeS: 1e6, farPeriodS: 1, span: 10 })).toEqual([
    { instruments: 'H1,L1', far: 1e-7, slope: expect.closeTo(0.2, 12), lambda: expect.closeTo(2, 10) },
  ]);
});

test.each([undefined, { distribution: 'uniform', isOfChirpDistance: false, hasChirpLimits: false }] as const)(
  'a weight of 2 gives the volume of an injection that is there twice (%#)',
  async (draw) => {
    const volumeOf = async (...injections) => {
      const batch = {
        rows: rowsFromRecords(injections),
        loudness: Float64Array.from(injections, ({ snr }) => snr),
      };
      const method = {
        distance: 'distance',
        weight: 'w',
        massBins: [],
        distanceBins: [0, 100],
        logBins: false,
      };
      const [group] = await volumeGroups([batch], {
        ...method,
        draw,
        vtUnit: parseVolumeTimeUnit('Mpc^3 s'),
      });
      return group.volumeAt(8).volumeMpc3;
    };
    const [found, missed] = [
      { distance: 20, snr: 9, w: 1 },
      { distance: 70, snr: NaN, w: 1 },
    ];
    const twice = await volumeOf(found, found, missed);
    expect(twice).toBeGreaterThan(await volumeOf(found, missed));
    expect(await volumeOf({ ...found, w: 2 }, missed)).toBeCloseTo(twice, 6);
  },
);
