import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHARED, describeShared, folderWith, output, records } from '../support/run.js';
import { expectNear } from '../support/searches.js';

const search = (ifos) =>
  `cd $SHARED/data/coinc; gw-coinc ${ifos.map((ifo) => `${ifo}.csv --segments ${ifo}=${ifo}-segments.txt`).join(' ')} --statistic quadsum --coinc-threshold 0.002 --timeslide-interval 0.1 --cluster-window 10`;
const byStat = (rows) => rows.toSorted((a, b) => b.stat - a.stat);

/** Two columns of a long output, without the cost of its text. */
async function statsAndSlides(file) {
  const lines = (await output(`gw-ligolw-cat ${file} -c stat -c timeslide_id --to csv`)).trim().split('\n');
  return lines.slice(1).map((line) => line.split(',').map(Number));
}

function expectCandidates(found, wanted, far, rel = 1e-6) {
  expect(found).toHaveLength(wanted.length);
  byStat(found).forEach((row, at) => {
    expectNear(row.stat, wanted[at].stat, { abs: 1e-4 });
    expectNear(row.far, wanted[at][far], { rel });
    if (!wanted[at].time) return;
    expect([row.template_id, row.ifos]).toEqual([
      wanted[at].template_id,
      Object.keys(wanted[at].time).join(),
    ]);
    for (const [ifo, time] of Object.entries(wanted[at].time))
      expectNear(row[`${ifo}_time`], time, { abs: 1e-6 });
  });
}

describeShared("gw-coinc against PyCBC's answers", () => {
  const expected = JSON.parse(readFileSync(join(SHARED, 'expected/coinc.json'), 'utf8'));

  test.each(Object.entries(expected.combinations))('%s', async (name, wanted) => {
    const folder = folderWith();
    const line = `${search(name.match(/../g))} --combination ${name}`;
    for (const [removal, kind, suffix] of [
      ['none', 'inclusive', ''],
      ['exclusive', 'exclusive', '_exclusive'],
    ]) {
      const others = `--output-background ${folder}/b.h5 --output-livetimes ${folder}/t.json --output-segments ${folder}/s.csv`;
      const found = await records(`${line} --removal ${removal} ${others}`);
      expectCandidates(found, wanted.foreground, `far${suffix}_hz`);
      expect(byStat(found).map(({ louder, far_is_bound }) => [louder, far_is_bound])).toEqual(
        wanted.foreground.map((event) => [event[`n_louder${suffix}`], event[`n_louder${suffix}`] === 0]),
      );
      const [times] = JSON.parse(readFileSync(`${folder}/t.json`, 'utf8'));
      expect(times.livetime).toBe(wanted.foreground_time);
      expectNear(times.background_time, wanted[`background_time${suffix}`], { abs: 0.1 });
      expect(readFileSync(`${folder}/s.csv`, 'utf8')).toBe(`start,end\n${wanted.segments.join('\n')}\n`);
      const background = await statsAndSlides(`${folder}/b.h5`);
      expect(background).toHaveLength(wanted.clustered[`slides${suffix}`]);
      for (const [least, counts] of Object.entries(wanted.background_at_least))
        expect(background.filter(([stat]) => stat >= Number(least))).toHaveLength(counts[kind]);
    }
    await output(`${line} --emit unclustered -o ${folder}/u.h5`);
    const slides = (await statsAndSlides(`${folder}/u.h5`)).map(([, slide]) => slide);
    expect({
      zero_lag: slides.filter((slide) => slide === 0).length,
      slides: slides.filter((slide) => slide !== 0).length,
      slides_positive: slides.filter((slide) => slide > 0).length,
    }).toEqual(wanted.unclustered);
  });

  test.each([
    ['none', 'far_hz'],
    ['exclusive', 'far_exclusive_hz'],
  ])('one FAR across combinations, with --removal %s', async (removal, far) => {
    const found = await records(`${search(['H1', 'L1', 'V1'])} --removal ${removal}`);
    expect(found[0].livetime).toBe(expected.combined.foreground_time);
    // PyCBC counts one too few for a candidate that is quieter than all of a combination's slides, here the triple's.
    const triple = expected.combinations.H1L1V1;
    const oneSlide = 1 / triple[removal === 'none' ? 'background_time' : 'background_time_exclusive'];
    const isShort = ({ stat, time }) =>
      stat < 7.5 &&
      triple.segments.some(([start, end]) => Object.values(time).every((at) => start <= at && at < end));
    const wanted = expected.combined.foreground.map((event) => ({
      ...event,
      [far]: event[far] + (isShort(event) ? oneSlide : 0),
    }));
    expectCandidates(found, wanted, far);
  });

  test('hierarchical removal is the default', async () => {
    expectCandidates(await records(search(['H1', 'L1'])), expected.hierarchical_H1L1.foreground, 'far_hz');
  });

  test.each([
    ['none', 'ifar', 'background'],
    ['exclusive', 'ifar_exc', 'background_exc'],
  ])("PyCBC's triggers of GW190521_074359, with --removal %s", async (removal, ifar, table) => {
    const [cwd, folder] = [join(SHARED, 'data/events/GW190521_074359/pycbc'), folderWith()];
    const line = `gw-coinc H1.hdf L1.hdf --template-bank bank.hdf --statistic quadsum --removal ${removal}`;
    const found = await records(`${line} --output-background ${folder}/b.h5`, { cwd });
    const theirs = byStat(await records('gw-ligolw-cat statmap.hdf -t foreground', { cwd }));
    expectCandidates(
      found,
      theirs.map((row) => ({
        ...row,
        time: { H1: row.H1_time, L1: row.L1_time },
        far: 1 / (row[ifar] * 31557600),
      })),
      'far',
    );
    expect(found[0]).toMatchObject({ mass1: 49.6799, mass2: 34.3735, far_is_bound: true });
    const sorted = (rows) => rows.sort((a, b) => a[1] - b[1] || a[0] - b[0]);
    const slides = sorted(await statsAndSlides(`${cwd}/statmap.hdf -t ${table}`));
    expectNear(sorted(await statsAndSlides(`${folder}/b.h5`)), slides, { abs: 1e-5 });
  });
});
