import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as gps from '../../../src/lib/time/gps.js';

const finite = fc.bigInt(gps.GPS_MINUS_INFINITY + 1n, gps.GPS_INFINITY - 1n);

it.each([
  ['1126259462.123456789', 1126259462123456789n],
  [' +1.13E9 ', 1130000000000000000n],
  ['-.5', -500000000n],
  ['7.', 7000000000n],
  ['0.0000000005', 1n],
  ['0.00000000049', 0n],
  ['0.9999999995', 1000000000n],
  ['1e-999', 0n],
  ['0e999', 0n],
  ['-Infinity', gps.GPS_MINUS_INFINITY],
  ...['', '.', 'e5', '1e', '0x10', '1,5', '1 2', 'nan'].map((text) => [text, undefined]),
])('reads %j', (text, time) => expect(gps.parseSeconds(text)).toBe(time));

it('refuses what would wrap around, or pass for infinity', () => {
  for (const text of ['9223372036.854775807', '-1e10', '1e999']) {
    expect(() => gps.parseSeconds(text)).toThrow('out of range');
  }
  expect(() => gps.gpsFromSeconds(NaN)).toThrow('NaN');
});

it('writes just the digits needed', () => {
  const times = [0n, -1n, 1500000000n, 10000000000n, gps.GPS_INFINITY];
  expect(times.map(gps.formatGps)).toEqual(['0', '-0.000000001', '1.5', '10', 'inf']);
});

it('survives text, and splitting', () => {
  const property = fc.property(finite, (time) => {
    const [seconds, nanoseconds] = gps.splitGps(time);
    expect(gps.parseSeconds(gps.formatGps(time))).toBe(time);
    expect(gps.joinGps(seconds, nanoseconds)).toBe(time);
    expect(nanoseconds >= 0 && nanoseconds < 1e9).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it('takes a double by its shortest decimal form', () => {
  expect(gps.gpsFromSeconds(1126259462.391)).toBe(1126259462391000000n);
  expect(gps.gpsToSeconds(-1500000000n)).toBe(-1.5);
  expect(gps.gpsToSeconds(gps.GPS_MINUS_INFINITY)).toBe(-Infinity);
});

it('places samples to the nanosecond, however many', () => {
  const property = fc.property(fc.integer({ min: 0, max: 2 ** 45 }), (index) => {
    expect(gps.sampleTime(5n, index, 16384)).toBe(5n + (BigInt(index) * gps.SECOND + 8192n) / 16384n);
  });
  fc.assert(property, { seed: 2 });
});
