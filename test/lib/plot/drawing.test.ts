import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { contourOf } from '../../../src/lib/plot/contours.js';
import { binCounts, binEdges } from '../../../src/lib/plot/kinds/histogram.js';
import { formatTo, withUnit } from '../../../src/lib/plot/labels.js';
import { MOLLWEIDE, azimuthal } from '../../../src/lib/plot/projections.js';
import { blankRaster, paintBox } from '../../../src/lib/plot/raster.js';
import { scaleOf } from '../../../src/lib/plot/scale.js';
import { extendEnvelope, keepExtremes } from '../../../src/lib/plot/thin.js';

const seeded = { seed: 1, numRuns: 200 };
const between = (min, max) => fc.double({ min, max, noNaN: true });
const texts = (axis, data, most = 8) =>
  scaleOf({ label: '', ...axis }, [data], most).ticks.map(({ text }) => text);

describe('thinning', () => {
  it('keeps the extremes of every run, in order', () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer(), { minLength: 1, maxLength: 300 }),
        fc.integer({ min: 1, max: 40 }),
        (y, size) => {
          const kept = keepExtremes([...y.keys()], y, (index) => Math.floor(index / size));
          expect(kept.x).toEqual([...new Set(kept.x)].sort((a, b) => a - b));
          for (let from = 0; from < y.length; from += size) {
            const run = y.slice(from, from + size);
            const left = kept.y.filter((_, at) => kept.x[at] >= from && kept.x[at] < from + size);
            expect([Math.min(...left), Math.max(...left)]).toEqual([Math.min(...run), Math.max(...run)]);
            expect(left.length).toBeLessThanOrEqual(4);
          }
        },
      ),
      seeded,
    );
  });

  it('holds a long series in bounded memory, with each spike at its time', () => {
    const envelope = { x: [], y: [], stride: 1 };
    for (let second = 0; second < 1000; second++) {
      const samples = new Float32Array(4096).map((_, index) => Math.sin(index));
      if (second % 100 === 0) samples[1024] = 5 + second;
      extendEnvelope(envelope, samples, second, 4096);
    }
    expect(envelope.x.length).toBeLessThan(140_000);
    const spikes = envelope.x.filter((_, at) => envelope.y[at] > 2);
    expect(spikes).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((tenth) => 100 * tenth + 0.25));
  });

  it('paints the loudest on top, whatever the order', () => {
    const raster = blankRaster(3, 1);
    paintBox(raster, 1.1, 1.2, 0, 1, 9);
    paintBox(raster, -5, 50, 0, 1, 2);
    expect([...raster.pixels]).toEqual([2, 9, 2]);
  });
});

describe('axes', () => {
  it('has ticks that read as their values, whatever the range', () => {
    const read = (text) =>
      Number(
        text
          .replace('−', '-')
          .replace(/^10(?=[⁻⁰¹²³⁴-⁹])/, '1×10')
          .replace('×10', 'e')
          .normalize('NFKC')
          .replace('−', '-'),
      );
    fc.assert(
      fc.property(between(-50, 50), between(-5, 1.5), fc.boolean(), (power, widthPower, log) => {
        const data = [
          10 ** power,
          10 ** power * (1 + 10 ** (log && widthPower > 0 ? 10 * widthPower : widthPower)),
        ];
        const { ticks, low, high } = scaleOf({ label: '', log }, [data], 6);
        expect(low <= data[0] && high >= data[1]).toBe(true);
        expect(ticks.length).toBeGreaterThanOrEqual(2);
        for (const { at, text } of ticks)
          expect(Math.abs(read(text) - at)).toBeLessThanOrEqual(1e-9 * Math.abs(at));
      }),
      seeded,
    );
  });

  it('counts time from a round UTC epoch, in a unit that suits the span', () => {
    const label = (spanS) =>
      scaleOf({ label: '', time: true }, [[1126259462.4, 1126259462.4 + spanS]], 8).label;
    expect(label(2)).toBe('Time [seconds] from 2015-09-14 09:50:45 UTC (1126259462)');
    expect(label(3600)).toBe('Time [minutes] from 2015-09-14 09:50:00 UTC (1126259417)');
    expect(label(86400)).toBe('Time [hours] from 2015-09-14 09:00:00 UTC (1126256417)');
    expect(label(1e7)).toBe('Time [days] from 2015-09-14 00:00:00 UTC (1126224017)');
    expect(texts({ time: true, tight: true }, [1126224017, 1126224017 + 86400], 4)).toEqual([
      '0',
      '6',
      '12',
      '18',
      '24',
    ]);
  });

  it('names a leap second', () => {
    expect(scaleOf({ label: '', time: true }, [[1167264017, 1167264019]], 8).label).toContain(
      '2016-12-31 23:59:60',
    );
  });

  it('prints numbers and units', () => {
    expect(formatTo(-2.5e-21, 5e-22)).toBe('−2.5×10⁻²¹');
    expect(withUnit('Rate', 'Gpc^-3 yr^-1')).toBe('Rate [Gpc⁻³ yr⁻¹]');
    expect(texts({ log: true, tight: true }, [1e-24, 1e-21])).toEqual(['10⁻²⁴', '10⁻²³', '10⁻²²', '10⁻²¹']);
  });
});

it('counts every value in some bin', () => {
  fc.assert(
    fc.property(fc.array(between(1e-3, 1e3), { minLength: 1 }), fc.boolean(), (list, log) => {
      const values = Float64Array.from(list);
      const counts = binCounts(values, binEdges([values], { log }, undefined));
      expect(counts.reduce((sum, count) => sum + count)).toBe(list.length);
    }),
    seeded,
  );
});

it('finds a circle as the contour of a cone', () => {
  const cone = new Float64Array(41 * 41).map(
    (_, cell) => -Math.hypot((cell % 41) - 20, Math.floor(cell / 41) - 20),
  );
  const { x, y } = contourOf(cone, 41, -12.3);
  let length = 0;
  for (let at = 1; at < x.length; at++) length += Math.hypot(x[at] - x[at - 1], y[at] - y[at - 1]) || 0;
  expect(length / (2 * Math.PI * 12.3)).toBeCloseTo(1, 2);
});

it('draws no contour along the edge of the grid, or of its empty cells', () => {
  const slope = new Float64Array(100).map((_, cell) => (cell < 30 ? NaN : cell % 10));
  const { x, y } = contourOf(slope, 10, 4.25);
  expect(new Set(x.filter(Number.isFinite))).toEqual(new Set([4.75]));
  expect(new Set(y.filter(Number.isFinite))).toEqual(new Set([4.5, 5.5, 6.5, 7.5, 8.5]));
});

describe('projections', () => {
  it('puts east to the left, and 30° north at the auxiliary angle that solves 2θ + sin 2θ = π/2', () => {
    const [x, y] = MOLLWEIDE.place({ ra: 1.5 * Math.PI, dec: Math.PI / 6 });
    expect(2 * Math.asin(y) + Math.sin(2 * Math.asin(y))).toBeCloseTo(Math.PI / 2, 5);
    expect(x).toBeCloseTo(-Math.sqrt(1 - y * y), 6);
    expect(azimuthal({ ra: 1, dec: 0 }, 0.2).place({ ra: 1.2, dec: 0 })[0]).toBeCloseTo(-1, 12);
  });

  it('are undone by their inverses', () => {
    fc.assert(
      fc.property(between(0.01, 6.27), between(-1.4, 1.4), (ra, dec) => {
        for (const projection of [MOLLWEIDE, azimuthal({ ra: ra - 0.3, dec: dec / 2 }, 0.5)]) {
          const back = projection.directionAt(...projection.place({ ra, dec }));
          expect(Math.hypot(back.ra - ra, back.dec - dec)).toBeLessThan(1e-5);
        }
      }),
      seeded,
    );
  });
});
