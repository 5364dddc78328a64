import { expect, it } from 'vitest';
import { failure, output } from '../support/run.js';

const RATE = 512;
const tone = (hz, n) => Math.sin((2 * Math.PI * hz * n) / RATE + hz);
const input = Array.from(
  { length: 48 * RATE },
  (_, n) => `${n / RATE} ${[20, 60, 63.1, 100, 126].reduce((sum, hz) => sum + tone(hz, n), 0)}\n`,
).join('');

it('gw-whiten --low-pass and --notch remove their tones, and leave the others in phase', async () => {
  const text = await output('gw-whiten --emit strain --low-pass 100 --notch 60 --notch-width 2 --to txt', {
    input,
  });
  const values = text
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => Number(line.split(' ')[1]));
  expect(values).toHaveLength(48 * RATE);
  const errors = values.map((value, n) => Math.abs(value - tone(20, n) - tone(63.1, n) - tone(100, n)));
  // Each edge is within 3e-7 of its level.
  expect(Math.max(...errors.slice(16 * RATE, 32 * RATE))).toBeLessThan(2e-6);
});

it('gw-whiten refuses an empty band, and one past the Nyquist frequency', async () => {
  expect(await failure('gw-whiten --high-pass 50 --low-pass 40', { input, code: 2 })).toContain(
    'above --high-pass',
  );
  expect(await failure('gw-whiten --emit strain --low-pass 300', { input })).toContain('Nyquist');
});
