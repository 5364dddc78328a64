import { expect, test } from 'vitest';
import { folderWith, output } from '../support/run.js';

test('--label names the series of the files that a cache lists', async () => {
  const cwd = folderWith({ 'a.lcf': 'H X 1000000000 4 a.gwf\n', 'b.lcf': 'H X 1000000000 4 b.gwf\n' });
  const noise = 'gw-simulate noise --ifo H1 --start 1000000000 --duration 4 --sample-rate 256';
  await output(`${noise} -o a.gwf && ${noise} --seed 2 -o b.gwf`, { cwd });
  const plot = (inputs) =>
    output(`gw-plot ${inputs} --channel H1:STRAIN --label First --label Second`, { cwd });
  const svg = await plot('a.lcf b.lcf');
  expect(svg).toContain('>First<');
  expect(svg).toContain('>Second<');
  expect(svg).toBe(await plot('a.gwf b.gwf'));
});
