/** Frame files in every command that reads or writes series. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openInput, readAll } from '../../src/lib/formats/registry.js';
import { configureLog } from '../../src/lib/log.js';
import { SECOND } from '../../src/lib/time/gps.js';
import { frameFile } from '../support/frames.js';
import { SHARED, describeShared, failure, folderWith, output, records, sh } from '../support/run.js';

configureLog('test', 'quiet');

const STATE = 'X1:GDS-CALIB_STATE_VECTOR';

/** A second a frame. Strain at time t is t; bit 1 of the state is clear from 101.5 to 102.25, and bit 2 in odd seconds. */
function frameAt(start) {
  const times = Float64Array.of(0, 0.25, 0.5, 0.75).map((offset) => start + offset);
  const bits = Uint32Array.from(
    times,
    (time) => 1 + (time >= 101.5 && time < 102.25 ? 0 : 2) + (start % 2 ? 0 : 4),
  );
  const adc = { kind: 'FrAdcData', slope: 0.5, bias: 1, dataValid: Number(start === 101) };
  const channels = [
    { name: 'X1:GDS-CALIB_STRAIN', dtype: 'float64', values: times, scheme: 'suppressed' },
    { name: STATE, dtype: 'uint32', values: bits, scheme: 'zlib' },
    { name: 'X1:DQMASK', dtype: 'uint32', values: bits, unit: '0:DATA 1:CAT1 2:CAT2 ' },
    { name: 'X1:COUNTS', dtype: 'int16', values: Int16Array.of(2, 4, 6, 8), ...adc },
  ];
  return { start, channels: channels.map((channel) => ({ ...channel, rate: 4 })) };
}

const folder = (more = {}) => ({
  cwd: folderWith({
    'a.gwf': frameFile([100, 101].map(frameAt)),
    'b.gwf': frameFile([102, 103].map(frameAt), { version: 6, little: false }),
    'c.gwf': frameFile([106].map(frameAt)),
    'all.lcf': 'X T 106 1 c.gwf\nX T 100 2 a.gwf\nX T 102 2 b.gwf\nH T 100 2 absent.gwf\n',
    'all.ffl': 'b.gwf 102 2 0 0\na.gwf 100 2 0 0\nc.gwf 106 1 0 0\n',
    ...more,
  }),
});

const quarters = (...spans) =>
  spans.flatMap(([start, end]) => Array.from({ length: 4 * (end - start) }, (_, at) => start + at / 4));

async function samples(line, options) {
  const rows = (await output(`${line} --emit strain --to csv`, options)).trim().split('\n').slice(1);
  return rows.map((row) => row.split(',').map(Number));
}

const listed = (rows, list) => rows.filter((row) => row.list === list).map(({ start, end }) => [start, end]);

describe('strain from frames', () => {
  it.each([
    'gw-whiten c.gwf a.gwf b.gwf',
    'gw-whiten all.lcf --ifo X1',
    'gw-whiten all.ffl',
    'cat a.gwf b.gwf c.gwf | gzip | gw-whiten',
  ])('is joined in time: %s', async (line) => {
    const right = quarters([100.5, 104], [106, 106.5]).map((time) => [time, time]);
    expect(await samples(`${line} --start 100.5 --end 106.5`, folder())).toEqual(right);
  });

  it('says which channel it chose, once', async () => {
    const { stderr } = await sh('gw-whiten all.ffl --emit gaps', folder());
    expect(stderr).toBe('gw-whiten: reading X1:GDS-CALIB_STRAIN; --channel chooses another channel\n');
  });

  it('has gaps where samples are invalid, and its slope and bias on request', async () => {
    const [line, options] = ['gw-whiten a.gwf --channel X1:COUNTS', folder()];
    const { stdout, stderr } = await sh(`${line} --emit gaps`, options);
    expect(JSON.parse(stdout)).toEqual({ start: 101, end: 102, cause: 'marked' });
    expect(stderr).toMatch(/without its slope and bias.*\n.*marked invalid/);
    const calibrated = await samples(`${line} --calibrate --keep-invalid`, options);
    expect(calibrated.map(([, value]) => value)).toEqual([2, 3, 4, 5, 2, 3, 4, 5]);
  });

  it.each([
    [`gw-whiten all.ffl --state-channel ${STATE}`, [100, 101.5], [102.25, 104], [106, 107]],
    [`cat a.gwf b.gwf | gw-whiten --state-channel ${STATE} --state-bits 1,2`, [100, 101], [102.25, 103]],
    ['gw-whiten a.gwf b.gwf --state-channel X1:DQMASK --state-bits cat2', [100, 101], [102, 103]],
  ])('keeps only good data: %s', async (line, ...spans) => {
    expect((await samples(line, folder())).map(([, value]) => value)).toEqual(quarters(...spans));
  });

  it.each([
    ['gw-whiten a.gwf --channel X1:COUNT', /a.gwf: has no channel X1:COUNT; did you mean X1:COUNTS/],
    ['gw-whiten a.gwf --ifo H1', /has no strain for H1/],
    ['gw-whiten a.gwf --start 200', /it ends at 102/],
    ['gw-whiten a.gwf --state-channel X1:NONE', /has no channel X1:NONE/],
    ['gw-whiten a.gwf --state-channel X1:COUNTS', /pass --state-bits/],
    [`gw-whiten a.gwf --state-channel ${STATE} --state-bits 3`, /no strain is left/],
    [`echo 1 | gw-whiten --input-rate 4 --state-channel ${STATE}`, /is not a frame file/],
    ['head -c -9 a.gwf | gw-whiten', /stdin: the frame file is truncated/],
    ['(cat a.gwf; echo more) | gw-whiten', /other data follow its end/],
  ])('refuses %s', async (line, message) => {
    expect(await failure(`${line} -q --emit strain -o out.gwf`, folder())).toMatch(message);
  });

  it('is drawn as the same series in the stream is', async () => {
    const options = folder();
    const direct = await output('gw-plot all.ffl --channel X1:GDS-CALIB_STRAIN', options);
    expect(direct).toContain('<path');
    expect(await output('gw-whiten all.ffl --emit strain | gw-plot', options)).toBe(direct);
  });
});

describe('frames as output', { tags: 'long' }, () => {
  it('keep what HDF5 keeps through noise, injection and whitening', async () => {
    const cwd = folderWith({
      'gate.txt': '1000000010.3 1000000011\n',
      'signal.csv':
        'mass1,mass2,distance,geocent_end_time,ra,dec,inclination,polarization,coa_phase\n30,30,400,1000000020,1,1,0,0,0\n',
    });
    const through = (suffix) =>
      output(
        `gw-simulate noise --psd aLIGO --ifo H1 --start 1000000000 --duration 32 --sample-rate 1024 -o raw.${suffix} &&
        gw-simulate inject raw.${suffix} --injections signal.csv -o signal.${suffix} &&
        gw-whiten signal.${suffix} --gate gate.txt --fft-length 4 -o white.${suffix} &&
        gw-whiten white.${suffix} --emit strain --to txt && gw-whiten white.${suffix} --emit gaps`,
        { cwd },
      );
    expect((await through('gwf')) === (await through('h5'))).toBe(true);
    const blocks = await readAll('strain', await openInput(`${cwd}/white.gwf`));
    expect(blocks[0].fields).toMatchObject({ ifo: 'H1', whitened: true, unreliable: true });
    expect(blocks.some(({ fields }) => !fields.unreliable)).toBe(true);
  });

  it('are only for series', async () => {
    expect(await failure('gw-whiten a.gwf --emit psd -o psd.gwf', { code: 2, ...folder() })).toMatch(
      /cannot write/,
    );
  });
});

describe('segments from state vectors', () => {
  it.each([
    `c.gwf a.gwf b.gwf --channel ${STATE} --bits 0,1`,
    `all.lcf --channel ${STATE} --bits 1 --bits 0`,
    'all.ffl --bits data,CAT1',
  ])('%s', async (operands) => {
    const rows = await records(`gw-segments cat ${operands}`, folder());
    expect(listed(rows, 'active')).toEqual([
      [100, 101.5],
      [102.25, 104],
      [106, 107],
    ]);
    expect(listed(rows, 'known')).toEqual([
      [100, 104],
      [106, 107],
    ]);
  });

  it('gives a flag for each named bit', async () => {
    const rows = await records('gw-segments info < a.gwf', folder());
    expect(rows.map(({ flag, livetime }) => [flag, livetime])).toEqual([
      ['X1:DATA', 2],
      ['X1:CAT1', 1.5],
      ['X1:CAT2', 1],
    ]);
  });

  it('takes consecutive files as one operand, and invalid samples as unknown', async () => {
    const options = folder({ 'list.txt': '101 103\n' });
    const both = await records(
      `gw-segments intersect a.gwf b.gwf list.txt --channel ${STATE} --bits 1`,
      options,
    );
    expect(listed(both, 'active')).toEqual([
      [101, 101.5],
      [102.25, 103],
    ]);
    const rows = await records('gw-segments clip all.ffl --end 103 --channel X1:COUNTS --bits 3', options);
    expect(listed(rows, 'known')).toEqual([
      [100, 101],
      [102, 103],
    ]);
    expect(listed(rows, 'active')).toEqual([
      [100.75, 101],
      [102.75, 103],
    ]);
  });

  it.each([
    [`a.gwf --channel ${STATE}`, /give their numbers with --bits/, 1],
    ['a.gwf --bits 0', /choose a state vector with --channel/, 1],
    [`a.gwf --channel ${STATE} --bits 483`, /no bit 483 in its uint32 samples/, 1],
    ['a.gwf --channel X1:DQMASK --bits CAT3', /it has DATA, CAT1, CAT2/, 1],
    ['a.gwf --channel X1:GDS-CALIB_STRAIN --bits 0', /is not a state vector: its value at 100.25/, 1],
    ['<(echo 1 2) --bits 0', /--bits cannot be used/, 2],
  ])('refuses %s', async (operands, message, code) => {
    expect(await failure(`gw-segments cat ${operands}`, { code, ...folder() })).toMatch(message);
  });
});

it('reads events as rows', async () => {
  const events = [
    { name: 'E', seconds: 1400000000, nanoseconds: 1, amplitude: 8.5, parameters: { mass1: 1.4, time: 2 } },
  ];
  const options = folder({ 'e.gwf': frameFile([{ start: 1400000000, events }]) });
  expect(await output('gw-ligolw-cat e.gwf --to csv', options)).toBe(
    'name,time,amplitude,mass1,time_2\nE,1400000000.000000001,8.5,1.4,2\n',
  );
  expect(await failure('gw-ligolw-cat a.gwf', options)).toMatch(/no event table/);
});

it('lists channels, and reads them in their stored type', async () => {
  const { cwd } = folder();
  const open = () => openInput(`${cwd}/a.gwf`);
  const list = await readAll('channel list', await open());
  expect(list).toHaveLength(4);
  expect(list[0]).toEqual({
    channel: 'X1:COUNTS',
    start: 100n * SECOND,
    end: 102n * SECOND,
    rateHz: 4,
    dtype: 'int16',
  });
  const blocks = await readAll('channels', await open(), { channels: ['X1:COUNTS', STATE] });
  expect(blocks.map(({ fields, start, values }) => [fields.channel, start / SECOND, values])).toEqual([
    [STATE, 100n, Uint32Array.of(7, 7, 7, 7)],
    ['X1:COUNTS', 100n, Int16Array.of(2, 4, 6, 8)],
    [STATE, 101n, Uint32Array.of(3, 3, 1, 1)],
  ]);
});

describeShared('real frames', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/frames.json`, 'utf8'));
  const GW150914 = 'H-H1_LOSC_4_V2-1126259446-32';

  it.each([
    'gw-whiten FILE --channel H1:LOSC-STRAIN',
    'gw-whiten FILE --high-pass 20 --start 1126259450.3 --fft-length 4 --to txt',
    'gw-whiten FILE --emit psd --method median --to txt',
    'gw-segments cat FILE | sort',
  ])('GW150914 gives the same bytes as its HDF5 twin: %s', async (line) => {
    const from = (file) => output(line.replace('FILE', `$SHARED/data/${file}`));
    expect((await from(`frames/${GW150914}.gwf`)) === (await from(`strain/${GW150914}.hdf5`))).toBe(true);
  });

  it('give the segments of their state vectors', async () => {
    const cases = Object.entries(expected).flatMap(([file, { channels = {} }]) =>
      Object.entries(channels).flatMap(([channel, { segments_with_mask: masks = {} }]) =>
        Object.entries(masks).map(([mask, segments]) => ({ file, channel, mask, segments })),
      ),
    );
    expect(cases).toHaveLength(8);
    for (const { file, channel, mask, segments } of cases) {
      const bits = [...Array(16).keys()].filter((bit) => (mask >> bit) & 1);
      const rows = await records(`gw-segments cat $SHARED/data/${file} --channel ${channel} --bits ${bits}`);
      expect(listed(rows, 'active'), `${file} ${mask}`).toEqual(
        segments.map((segment) => segment.map(Number)),
      );
    }
  });

  it('give their events', async () => {
    const [{ name, time, amplitude, parameters, first_parameter }] = expected['frames/cbc-mbta.gwf'].events;
    const text = await output('gw-ligolw-cat $SHARED/data/frames/cbc-mbta.gwf');
    expect(text).toContain(`"time":${time},`);
    expect(JSON.parse(text)).toMatchObject({ name, amplitude });
    const own = Object.entries(JSON.parse(text)).slice(7);
    expect([own.length, own[0]]).toEqual([parameters, first_parameter]);
    const many = await records('gw-ligolw-cat $SHARED/data/frames/framel-test.gwf');
    expect(many).toHaveLength(expected['frames/framel-test.gwf'].event_count);
  });
});
