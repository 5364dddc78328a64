// @module-tag long
import { describe, expect, test } from 'vitest';
import { sexagesimalDegrees } from '../../../src/lib/quantities/sexagesimal.js';
import { flatMap } from '../../support/fits.js';
import { folderWith, output, records } from '../../support/run.js';

const [RA, DEC] = [15 * (13 + 9 / 60 + 48.08 / 3600), -(23 + 22 / 60 + 53.3 / 3600)];
const [RA_RAD, DEC_RAD] = [RA, DEC].map((degrees) => (degrees * Math.PI) / 180);

test.for([
  ...['13:09:48.08', '13 09 48.08', '13h09m48.08s', '+13h 09m 48s.08', '197d27m01.2s'].map((text) => [
    text,
    'ra',
    RA,
  ]),
  ...['-23:22:53.3', '−23°22′53.3″', `-23d 22' 53.3"`].map((text) => [text, 'dec', DEC]),
  ['-00:30:00', 'dec', -0.5],
  ['01:30', 'ra', 22.5],
  ['1.5 deg', 'ra', 1.5],
])('%s as %s', ([text, angle, degrees]) => expect(sexagesimalDegrees(text, angle)).toBeCloseTo(degrees, 10));

test.for([
  ['197:27:01', 'ra'],
  ['13:60:00', 'ra'],
  ['13.5:10', 'ra'],
  ['91:00:00', 'dec'],
  ['2h', 'dec'],
])('%s is no %s', ([text, angle]) => expect(() => sexagesimalDegrees(text, angle)).toThrow('is not a'));

describe.concurrent.for(['', '--degrees'])('every command reads it alike, with the flags [%s]', (flag) => {
  const plain = flag ? `${RA},${DEC}` : `${RA_RAD},${DEC_RAD}`;
  const TEXT = '13:09:48.08,-23:22:53.3';
  const table = (position) => `time,ra,dec\n1e9,${position}\n`;
  const folder = () =>
    folderWith({ 'map.fits': flatMap(), 'text.csv': table(TEXT), 'plain.csv': table(plain) });

  test('gw-grb', async () => {
    const [{ ra, dec }] = await records(`gw-grb triggers ${flag}`, { input: table(TEXT) });
    expect([ra, dec]).toEqual([expect.closeTo(RA_RAD, 12), expect.closeTo(DEC_RAD, 12)]);
    const delay = async (position) =>
      (await records(`gw-grb antenna ${flag} --time 1e9 --ra ${position.replace(',', ' --dec ')}`))[0].delay;
    expect(await delay(TEXT)).toBeCloseTo(await delay(plain), 12);
  });

  test('gw-credible', async () => {
    const cwd = folder();
    const area = async (how) =>
      (await records(`gw-credible map.fits ${flag} ${how}`, { cwd }))[0].searched_area;
    const expected = await area(`--at ${plain}`);
    expect(expected).toBeGreaterThan(0);
    expect([await area(`--at ${TEXT}`), await area('--catalogue text.csv')]).toEqual([expected, expected]);
  });

  test('gw-plot', async () => {
    const draw = (position) =>
      output(`gw-plot --kind sky --to svg ${flag} --true-value ${position}`, { input: table(position) });
    expect(await draw(TEXT)).toBe(await draw(plain));
  });
});

test('samples become radians', async () => {
  const input = `ra\n${'13:09:48.08\n'.repeat(3)}`;
  expect((await records('gw-credible -q -c ra', { input }))[0].median).toBeCloseTo(RA_RAD, 10);
});
