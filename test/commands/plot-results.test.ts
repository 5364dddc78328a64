// @module-tag long
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planForeground } from '../../src/lib/plot/kinds/foreground.js';
import { rowsFromRecords } from '../../src/lib/tables/rows.js';
import { folderWith, output, sh } from '../support/run.js';

const FILES = {
  'candidates.csv': 'stat,ifar,louder,livetime\n9,1,0,100\n6,1e-5,3,100\n',
  'background.csv': 'stat,weight,background_time\n7,1,1000\n5,10,1000\n6,2,1000\n',
  'joined.csv': 'stat,weight,background_time\n7,1,1000\n5,10,2000\n',
  'found.csv': 'mchirp,mass2,distance,found,far\n10,10,50,true,1e-8\n20,20,90,true,1e-3\n30,30,900,false,\n',
  'volume.ndjson': '{"range":4085.755,"livetime":3747.87,"time":1126259462.4231}\n',
  'words.csv': 'who,said\n<b>,"a & ""b"""\nc,d\n',
  'cut.ndjson': '{"a":1,"b":2}\n{"a":2,"b":3}\n{"a":',
  'cut.svg': '<svg><g>',
};

describe('the pictures of a search', () => {
  it('expects the livetime times the weight at or above a statistic, over the background time', () => {
    const background = { values: Float64Array.of(7, 5, 6), ratesHz: Float64Array.of(0.001, 0.01, 0.002) };
    const plan = planForeground(rowsFromRecords([{ stat: 9 }]), { background, livetime: 100, levels: [0.9] });
    const { layers } = plan.draw([{ name: '', columns: new Map([['stat', Float64Array.of(9, 6)]]) }])
      .panels[0];
    const [band, expected, dots] = ['90%', 'Background', 'Candidates'].map((name) =>
      layers.find((layer) => layer.name === name),
    );
    expect([...expected.x]).toEqual([5, 5, 6, 6, 7, 7]);
    expect([...expected.y]).toEqual([1.3, 0.3, 0.3, 0.1, 0.1, 0].map((count) => expect.closeTo(count, 12)));
    // For a mean of 1.3, P(0) = 0.27, P(≤2) = 0.857 and P(≤3) = 0.957.
    expect([band.low[0], band.high[0]]).toEqual([0, 3]);
    expect([[...dots.x], [...dots.y]]).toEqual([
      [6, 9],
      [2, 1],
    ]);
  });

  it('draws candidates over a background that the same pipeline writes', async () => {
    const svg = await output(
      '{ cat candidates.csv; sleep 0.3; cp background.csv late.csv; } | gw-plot --background late.csv',
      {
        cwd: folderWith(FILES),
      },
    );
    // The least expected count is 100 s × 1 / 1000 s.
    for (const text of ['Ranking statistic', 'Background', '0.1']) expect(svg).toContain(`>${text}<`);
    expect(svg).not.toContain('>0.01<');
  });

  it('crosses out missed injections, and colours the found by their rate', async () => {
    const svg = await output('gw-plot found.csv', { cwd: folderWith(FILES) });
    for (const text of ['Missed', 'Found', 'Chirp mass [M☉]', 'False-alarm rate [Hz]'])
      expect(svg).toContain(`>${text}<`);
    // The two ends of viridis.
    expect(svg.match(/(?<=<circle[^>]*fill=")#\w+/g)).toEqual(['#fde725', '#440154']);
  });
});

it('makes a page of pictures, tables and single records, with the text escaped', async () => {
  const cwd = folderWith(FILES);
  const inputs = "'A<i>=candidates.csv' 'A<i>=volume.ndjson' words.csv stored.svg";
  const { code, stderr } = await sh(
    `echo '<svg></svg>' > stored.svg; gw-plot ${inputs} --title '</title>' -o page.html`,
    { cwd },
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining('words.csv: warning: listed but not drawn')]);
  const page = readFileSync(join(cwd, 'page.html'), 'utf8');
  expect(page.match(/(?<=<h2>).*(?=<\/h2>)/g)).toEqual(['A&#60;i&#62;', 'words.csv', 'stored.svg']);
  expect(page).toContain('<td>&#60;b&#62;</td><td>a &#38; &#34;b&#34;</td>');
  expect(page).toContain('<dt>range [Mpc]</dt><dd title="4085.755">4086</dd>');
  expect(page).toContain('>1126259462.423<');
  expect(page.match(/<\/title>/g)).toHaveLength(1);
  expect(page).not.toMatch(/(src|srcset|href)="(?!data:|#)/);
  const pictures = page
    .match(/(?<=src="[^"]*base64,)[^"]*/g)
    .map((text) => Buffer.from(text, 'base64').toString());
  expect(pictures).toEqual([expect.stringContaining('Expected from noise'), '<svg></svg>\n']);
});

it.each([
  ['candidates.csv --background joined.csv', 1, 'one positive background_time'],
  ['candidates.csv --kind foreground', 2, 'needs --background'],
  ['found.csv cut.ndjson --to html', 1, 'cut.ndjson:3'],
  ['cut.svg --to html', 1, 'not a complete SVG'],
])('refuses gw-plot %s', async (words, exit, message) => {
  const { code, stdout, stderr } = await sh(`gw-plot ${words}`, { cwd: folderWith(FILES) });
  expect([code, stdout, stderr]).toEqual([exit, '', expect.stringContaining(message)]);
});
