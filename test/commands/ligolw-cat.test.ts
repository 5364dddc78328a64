import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FIXTURES, ROOT, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';

const COINCS = readFileSync(`${ROOT}/examples/data/coincs.xml`, 'utf8');
const OLD = readFileSync(`${FIXTURES}/ligolw/old.xml`, 'utf8');
const here = (files = {}) => ({ cwd: folderWith({ 'a.xml': COINCS, 'old.xml': OLD, ...files }) });
const printed = async (line, options = here()) =>
  (await output(`${line} --to txt`, options)).split('\n').slice(0, -1);
const eventIds = async (flags, files?) =>
  (await printed(`gw-ligolw-cat a.xml -t sngl_inspiral -c event_id ${flags}`, here(files))).map(Number);

describe('reading and writing', () => {
  test('old IDs become integers, with all their digits, and go back', async () => {
    const options = here();
    const xml = await output('gw-ligolw-cat old.xml --to xml | tee new.xml', options);
    expect(xml).toContain('<Column Name="process:process_id" Type="int_8s"/>');
    expect(xml).toContain('4,4,5.500000e+00,822727765500300001,');
    expect(xml).toContain('<Param Name="event_id:param" Type="int_8s">822727765000700002<');
    const back = await output('gw-ligolw-cat new.xml --ilwdchar-compat --to xml', options);
    expect(back).toContain('"process:process_id:4",16,inf,"sngl_inspiral:event_id:822727765000700002"');
    expect(back).toContain('Type="ilwd:char">sngl_inspiral:event_id:822727765000700002<');
  });

  test('odd cells, arrays and params', async () => {
    const options = here();
    expect(await output('gw-ligolw-cat old.xml -t process,notes -a snr,grid --param epoch', options))
      .toBe(`{"_table":"process","program":"a \\"b\\", c\\\\ & é","process_id":4}
{"_table":"notes","z":"1.5+i-2","bytes":"Af8=","big":18446744073709551615,"__proto__":""}
{"_table":"notes","z":null,"bytes":null,"big":16,"__proto__":null}
{"name":"epoch","value":1000000000.123456789,"unit":null}
{"_table":"snr","time":0,"real":1,"imaginary":2}
{"_table":"snr","time":0.5,"real":3,"imaginary":"nan"}
{"_table":"grid","col1":1,"col2":3}
{"_table":"grid","col1":2,"col2":4}
`);
    expect(
      await printed(
        'gw-ligolw-cat old.xml --list -c element,name,rows,shape --where \'element != "param"\'',
        options,
      ),
    ).toEqual(expect.arrayContaining(['table,sngl_inspiral,2,', 'array,snr,,2x3', 'time,epoch,,']));
  });

  test('a chosen table keeps its types, even with no rows', async () => {
    const xml = await output(
      "gw-ligolw-cat a.xml -t sngl_inspiral -c snr,end --where 'snr > 99' --to xml",
      here(),
    );
    expect(xml.match(/<Column.*/g)).toEqual([
      '<Column Name="snr" Type="real_4"/>',
      '<Column Name="end" Type="real_8"/>',
    ]);
  });

  test('CSV becomes a standard table, its time a pair', async () => {
    const xml = await output('gw-ligolw-cat -t sngl_burst --to xml', {
      input: 'time,snr\n1126259462.000000001,8\n',
    });
    expect(xml).toMatch(/"peak_time_ns" Type="int_4s"[^]*1126259462,1,8\n/);
  });

  test('cutting changes a file only in place', async () => {
    const options = here();
    const flags =
      '--delete-table notes --delete-column x:snr --delete-element LIGO_LW,Name=COMPLEX8TimeSeries';
    const cut = await output(`gw-ligolw-cat old.xml ${flags} --to xml`, options);
    expect(cut.match(/notes|snr|epoch|grid|chisq_dof/g)).toEqual(['chisq_dof', 'grid']);
    expect(await output('cat old.xml', options)).toBe(OLD);
    expect(await output(`gw-ligolw-cat old.xml ${flags} --in-place && cat old.xml`, options)).toBe(cut);
  });
});

describe('selecting', () => {
  const flags = toNdjson([
    { flag: 'H1:BAD:1', list: 'active', start: 1000000020, end: 1000000021 },
    { flag: 'V1:BAD:1', list: 'active', start: 1000000000, end: 1000000100 },
  ]);
  test.each([
    [`--derive m=mass1+mass2 --where 'm < 3' --where 'new_snr > 6'`, [10, 12]],
    [`--where 'end > 1000000020.123456788 and end < 1000000020.130000001'`, [10]],
    ['--ifo L1', [12, 13]],
    ['--sort ifo,-end -r :2,4:', [11, 10, 12]],
    ['--start 1000000020.130000001 --end 1000000071.999999999', [11, 12]],
    ['--cluster 0.2', [10, 12, 13, 14]],
    ['--cluster 0.199999999', [10, 11, 12, 13, 14]],
    ['--cluster 60 --cluster-by none --rank-by new_snr', [10]],
    ['--veto flags.ndjson', [12, 13, 14]],
    ['--within flags.ndjson', [10, 11]],
    ['--veto plain.txt', [11, 12, 13]],
  ])('%s', async (given, expected) => {
    expect(
      await eventIds(given, { 'flags.ndjson': flags, 'plain.txt': '1000000008 1000000020.130000001\n' }),
    ).toEqual(expected);
  });

  test('with no -t, the rest of the document stays', async () => {
    const line =
      "gw-ligolw-cat a.xml --ifo H1 --where 'snr > 6' --sort snr --to xml | gw-ligolw-cat --list -c rows";
    expect(await printed(line)).toEqual(['1', '1', '4', '1', '2', '1', '2']);
  });

  test('a table too large for memory is sorted in a scratch file, which goes away', async () => {
    const options = here();
    const rows = `seq 100000 | awk '{ printf "{\\"n\\":%d,\\"pad\\":\\"%0100d\\"}\\n", $1 * 7919 % 100000, 0 }'`;
    const line = `${rows} | TMPDIR=. gw-ligolw-cat --sort n -c n --to txt | cmp - <(seq 0 99999)`;
    await output(line, options);
    expect(readdirSync(options.cwd)).toEqual(['a.xml', 'old.xml']);
  });
});

describe('merging', () => {
  test('large inputs keep every cell, though their batches share memory in turn', async () => {
    const count = 12_000;
    const cells = (file, row) => [
      row % 7,
      `${file}.5`,
      `${row}.25`,
      -row - 1,
      `${'1'.repeat(150 * (row % 2))}x`,
    ];
    const columns = ['mass1', 'mass2', 'snr', 'chisq'].map(
      (name) => `<Column Name="${name}" Type="real_4"/>`,
    );
    const document = (file) => {
      const rows = Array.from({ length: count }, (_, row) => `${cells(file, row)},${row}`).join(',\n');
      const others = '<Column Name="search" Type="lstring"/><Column Name="event_id" Type="int_8s"/>';
      return `<LIGO_LW><Table Name="sngl_inspiral">${columns.join('')}${others}<Stream>${rows}</Stream></Table></LIGO_LW>`;
    };
    const options = here({ '0.xml': document(0), '1.xml': document(1), '2.xml': document(2) });
    const lines = Array.from(
      { length: 3 * count },
      (_, id) => `${cells(Math.floor(id / count), id % count)},${id}`,
    );
    const bySnr = lines.toSorted((a, b) => a.split(',')[2] - b.split(',')[2]);
    for (const [flags, expected] of Object.entries({ '': lines, '--sort snr': bySnr })) {
      await output(`gw-ligolw-cat [012].xml ${flags} -o all.csv`, options);
      expect(readFileSync(`${options.cwd}/all.csv`, 'utf8')).toBe(
        `mass1,mass2,snr,chisq,search,event_id\n${expected.join('\n')}\n`,
      );
    }
  });

  test('references follow their rows, even those that come first', async () => {
    const merged = await records('gw-ligolw-cat a.xml a.xml -t coinc_event_map', here());
    expect(merged.map(({ coinc_event_id, event_id }) => [coinc_event_id, event_id])).toEqual([
      [0, 2],
      [0, 0],
      [1, 7],
      [1, 5],
    ]);
  });

  test('styles mix, missing columns are null, and series keep their triggers', async () => {
    const options = here();
    const { stderr } = await sh('gw-ligolw-cat a.xml old.xml -o m.xml', options);
    expect(stderr).toMatch(/warning: some rows of sngl_inspiral lack ifo/);
    expect(
      await printed(
        'gw-ligolw-cat m.xml -t sngl_inspiral -r 4: -c process_id,event_id,ifo,chisq_dof',
        options,
      ),
    ).toEqual(['0,4,H1,16', '1,5,,4', '1,6,,16']);
    expect(await records('gw-ligolw-cat m.xml --param event_id -c value', options)).toEqual([{ value: 6 }]);
  });

  test('an empty table may come first', async () => {
    const line =
      'gw-ligolw-cat <(gw-ligolw-cat a.xml -t sngl_inspiral -c snr -r 0:0 --to xml) a.xml -q | gw-ligolw-cat -t sngl_inspiral -c snr,event_id -r 4:';
    expect(await printed(line)).toEqual(['5.5,4']);
  });

  test('equal slides and definers can share IDs', async () => {
    const options = here({ 'b.xml': COINCS.replace('3,0,"L1",0', '3,0,"L1",7') });
    await output('gw-ligolw-cat a.xml b.xml --deduplicate -o m.xml && gw-ligolw-cat m.xml --check', options);
    expect(await printed('gw-ligolw-cat m.xml --time-slides', options)).toEqual(['0,0,0', '1,0,5', '2,0,7']);
    expect(
      await printed('gw-ligolw-cat m.xml -t coinc_event -c time_slide_id,coinc_def_id', options),
    ).toEqual(['0,0', '2,0']);
  });

  test("a dangling reference never lands on another input's row", async () => {
    const options = here({
      'b.xml': COINCS.replace('"sngl_inspiral",12', '"sngl_inspiral",1').replace(
        '"sngl_inspiral",10',
        '"sngl_inspiral",99',
      ),
    });
    const merged = await records('gw-ligolw-cat a.xml b.xml -t coinc_event_map -r 2:', options);
    expect(merged.map(({ event_id }) => event_id)).toEqual([10, 99]);
  });

  test('rows with no header merge and cluster', async () => {
    const job = (snr) =>
      toNdjson(
        [0, 1].map((id) => ({
          _table: 'sngl_inspiral',
          event_id: id,
          ifo: 'H1',
          end_time: 100 + 10 * id,
          end_time_ns: 0,
          snr: id ? snr : 6,
        })),
      );
    const options = here({ '1.ndjson': job(7), '2.ndjson': job(8) });
    expect(
      await printed(
        'gw-ligolw-cat [12].ndjson --cluster 1 --to xml | gw-ligolw-cat -c event_id,snr',
        options,
      ),
    ).toEqual(['0,6', '3,8']);
    expect(await failure('gw-ligolw-cat [12].ndjson -t sngl_inspirl', options)).toMatch(
      /did you mean sngl_inspiral/,
    );
  });

  test('a sieved cache names the inputs, which can be removed', async () => {
    const options = here({
      'b.xml': COINCS,
      'all.cache': 'H A 0 10 a.xml\nH A 10 10 b.xml\nL A 0 10 none.xml\n',
    });
    await output(
      'gw-ligolw-cat -i all.cache --observatory H old.xml -o a.xml --remove-input --remove-input-except old.xml',
      options,
    );
    expect(readdirSync(options.cwd)).toEqual(['a.xml', 'all.cache', 'old.xml']);
    expect(await printed('gw-ligolw-cat a.xml -t process -c process_id', options)).toEqual(['0', '1', '2']);
  });
});

describe('bookkeeping', () => {
  test('entries are found, or added once', async () => {
    const options = here();
    const adds =
      '--add time_slide:L1=5,H1=0 --add time_slide:H1=0,L1=0,V1=1 --add coinc_definer:search=inspiral,search_coinc_type=0 --add experiment:search=x,instruments=L1,H1 --add experiment_summary:experiment_id=0';
    await output(
      `gw-ligolw-cat a.xml ${adds} | gw-ligolw-cat ${adds} -o b.xml && gw-ligolw-cat b.xml --check`,
      options,
    );
    expect(
      await printed('gw-ligolw-cat b.xml -t experiment_summary -c time_slide_id,datatype', options),
    ).toEqual(['0,all_data', '0,playground', '0,exclude_play', '1,slide', '2,slide']);
    const finds =
      '--find time_slide:H1=0,L1=0 --find process:program=toy_search --find experiment:instruments=H1L1 --find coinc_definer:search=inspiral';
    expect(await records(`gw-ligolw-cat b.xml ${finds}`, options)).toEqual([
      { time_slide_id: 0 },
      { process_id: 3 },
      { experiment_id: 0 },
      { coinc_def_id: 0 },
    ]);
    expect(await failure('gw-ligolw-cat b.xml --find time_slide:L1=0 --superset-ok', options)).toMatch(
      /0, 2 all match/,
    );
    expect(await failure('gw-ligolw-cat b.xml --find time_slide:L1=0', options)).toMatch(/no entry/);
  });

  test('the searched time, by detector', async () => {
    expect(await records('gw-ligolw-cat a.xml --search-segments out', here())).toEqual(
      ['H1', 'L1'].map((ifo) => ({
        flag: `${ifo}:search_out`,
        list: 'active',
        start: 1000000004.5,
        end: 1000000124,
      })),
    );
  });

  test('a run can be recorded', async () => {
    const options = here();
    await output('gw-ligolw-cat --record-process a.xml --ifo H1 -o b.xml', options);
    expect(await printed('gw-ligolw-cat b.xml -t process_params -c process_id,param,value', options)).toEqual(
      ['4,--record-process,', '4,,a.xml', '4,--ifo,H1', '4,-o,b.xml'],
    );
    const [{ program, start_time }] = await records('gw-ligolw-cat b.xml -t process -r 1:', options);
    expect(program).toBe('gw-ligolw-cat');
    expect(Math.abs(start_time - (Date.now() / 1000 - 315964800 + 18))).toBeLessThan(120);
  });

  test('--check reports each kind of fault', async () => {
    const bad = COINCS.replace('3,11,"H1"', '3,10,"H1"')
      .replace('7,"sngl_inspiral",12', '7,"sngl_inspiral",99')
      .replace('"mass2"', '"mas2"')
      .replace('"snr" Type="real_4"', '"snr" Type="real_8"')
      .replace(',600,', ',x,');
    const { stdout, code } = await sh('gw-ligolw-cat --check -c column,fault --to txt', { input: bad });
    expect(code).toBe(1);
    expect(stdout.trim().split('\n').sort()).toEqual([
      'chisq,bad_value',
      'event_id,dangling_reference',
      'event_id,repeated_id',
      'mas2,unknown_column',
      'snr,wrong_type',
    ]);
  });
});

test.each([
  ['a.xml -t sngl_inspirl', /no table sngl_inspirl; did you mean sngl_inspiral\?/, 1],
  ['a.xml -t sngl_inspiral -c newsnr', /did you mean new_snr\?/, 1],
  ["a.xml --where 'snt > 3'", /--where applies to no table.*did you mean snr\?/, 1],
  ['a.xml cut.xml', /cut.xml:\d+: .*truncated/, 1],
  ['short.xml', /short.xml:\d+: the cells do not make whole rows/, 1],
  ['a.xml upstream.ndjson', /gw-filter failed earlier/, 1],
  ['upstream.ndjson -r 0:1', /gw-filter failed earlier/, 1],
  ['text.ndjson', /text.ndjson:1: snr: 'loud' is not a number/, 1],
  ['none.xml', /none.xml/, 1],
  ['a.xml -r 5', /not a range/, 2],
  ['a.xml --in-place', /--in-place cannot be used with --output/, 2],
])('%s is refused, and leaves no file', async (given, message, code) => {
  const options = here({
    'cut.xml': COINCS.slice(0, -40),
    'short.xml': COINCS.replace('1.6,1.2,', ''),
    'text.ndjson': toNdjson([{ _table: 'sngl_inspiral', snr: 'loud' }]),
    'upstream.ndjson': toNdjson([
      { snr: 1 },
      { snr: 2 },
      { _kind: 'error', command: 'gw-filter', message: 'no' },
    ]),
  });
  expect(await failure(`gw-ligolw-cat ${given} -o out.xml`, { ...options, code })).toMatch(message);
  expect(readdirSync(options.cwd).filter((name) => /^(out|\.)/.test(name))).toEqual([]);
});

describe('IDs across inputs', () => {
  test('references follow in HDF5 too, when only one table is asked for', async () => {
    const line =
      'gw-ligolw-cat a.xml -o a.h5 && gw-ligolw-cat a.h5 a.h5 -t coinc_event_map -c event_id | gw-ligolw-cat';
    // They are the third and the first of each input's five triggers.
    expect(await printed(line)).toEqual(['2', '0', '7', '5']);
  });

  test('slides are merged before they are printed', async () => {
    expect(await printed('gw-ligolw-cat a.xml a.xml --time-slides')).toEqual([
      '0,0,0',
      '1,0,5',
      '2,0,0',
      '3,0,5',
    ]);
  });

  test("a database's own entries are matched, and numbered past", async () => {
    const slides = 'SELECT time_slide_id, sum(offset) AS shift FROM time_slide GROUP BY 1';
    const line = `gw-ligolw-cat a.xml -o a.sqlite &&
      gw-ligolw-cat -d a.sqlite --add time_slide:H1=0,L1=5 --add time_slide:V1=3 &&
      gw-ligolw-cat -d a.sqlite a.xml --deduplicate --sql 'SELECT time_slide_id FROM coinc_event' --to txt &&
      gw-ligolw-cat -d a.sqlite --sql '${slides}' --where 'shift > 0'`;
    expect(await printed(line)).toEqual(['0', '0', '1,5', '2,3']);
  });

  test('a bad cell in a merge is refused on its line', async () => {
    const options = here({ 'b.xml': COINCS.replace(',9.5,', ',9.5.1,') });
    const line = COINCS.split('\n').findIndex((text) => text.includes(',9.5,')) + 1;
    expect(await failure('gw-ligolw-cat a.xml b.xml -o c.xml', options)).toContain(`b.xml:${line}: snr:`);
  });
});

test('--add-lfn-table names each input', async () => {
  const line = 'gw-ligolw-cat a.xml ./a.xml --add-lfn-table -t lfn -c lfn_id,name';
  expect(await printed(line)).toEqual(['0,a.xml', '1,a.xml']);
});

test('--record-process is refused where -t would drop its row', async () => {
  const line = 'gw-ligolw-cat a.xml -t sngl_inspiral --record-process -o b.xml';
  expect(await failure(line, { ...here(), code: 2 })).toContain('--delete-table');
});

test('--in-place warns only where a compressed file loses its compression', async () => {
  const line =
    'gzip < a.xml | tee b.xml > c.xml.gz && gw-ligolw-cat a.xml b.xml c.xml.gz --in-place && gzip -t c.xml.gz && cmp a.xml b.xml';
  const { stderr, code } = await sh(line, here());
  expect(code).toBe(0);
  expect(stderr).toMatch(/^gw-ligolw-cat: b.xml: warning: .*uncompressed.*\n$/);
});

test.each(['', '--from json'])('a JSON array stays one when it is rewritten in place: %s', async (flags) => {
  const options = here({ 'a.json': '[{"x":1},{"x":2}]' });
  const text = await output(
    `gw-ligolw-cat a.json ${flags} --in-place --where 'x > 1' && cat a.json`,
    options,
  );
  expect(JSON.parse(text)).toEqual([{ x: 2 }]);
});

test('--trigger-dir finds the files of a span, and keeps its events', async () => {
  const file = (start, peaks) =>
    `printf '%s\\n' peak_time,snr ${peaks.map((peak) => `${peak},8`).join(' ')} > $d/H1-STRAIN_OMICRON-${start}-10.csv`;
  const line = `d=base/O1/H1/STRAIN_Omicron/10000; mkdir -p $d
    ${file(1000000000, [1000000001, 1000000006])}; ${file(1000000010, [1000000011, 1000000015])}
    echo damaged > $d/H1-STRAIN_OMICRON-1000000020-10.xml
    gw-ligolw-cat --trigger-dir base --channel H1:STRAIN --start 1000000005 --end 1000000015 -c peak_time`;
  expect(await printed(line)).toEqual(['1000000006', '1000000011']);
});

test.each(['b.ndjson b.ndjson', 'b.ndjson --ilwdchar-compat'])(
  'a bad ID is refused on its line: %s',
  async (given) => {
    const rows = toNdjson([1, 1.5].map((event_id) => ({ _table: 'sngl_inspiral', event_id })));
    expect(await failure(`gw-ligolw-cat ${given}`, here({ 'b.ndjson': rows }))).toContain(
      "b.ndjson:2: the ID '1.5'",
    );
  },
);

test("rows that join a table bring time_ns into the table's own time", async () => {
  const input = 'time,time_ns,snr\n1200000000,500,3\n';
  expect(await records('gw-ligolw-cat -t sngl_inspiral', { input })).toMatchObject([
    { end_time: 1200000000, end_time_ns: 500 },
  ]);
});

test('an ASD goes into XML as its PSD', async () => {
  const input = toNdjson([{ _kind: 'spectrum', quantity: 'asd', delta_f: 1, data: [2, 3] }]);
  const { stdout, stderr } = await sh('gw-ligolw-cat --to xml | gw-ligolw-cat -a PSD --to txt', { input });
  expect([stdout, stderr]).toEqual(['0,4\n1,9\n', expect.stringContaining('the ASD is squared')]);
});

test('a gap in raw strain goes into XML as nan', async () => {
  const input = toNdjson([{ _kind: 'series', start: 0, sample_rate: 1, gap: true, data: [0, 0] }]);
  expect(await printed('gw-ligolw-cat --to xml | gw-ligolw-cat -a series', { input })).toEqual([
    '0,nan',
    '1,nan',
  ]);
});

test.each([
  [
    'a.xml --rank-by chisq --time-column end --etg x --superset-ok --exact-match -p --remove-input-except a',
    '--etg --exact-match --preserve-ids --rank-by --remove-input-except --superset-ok --time-column',
  ],
  [
    'a.xml --list --deduplicate --ilwdchar-compat -d , --to csv',
    '--deduplicate --delimiter --ilwdchar-compat',
  ],
  ['a.xml a.xml -t sngl_inspiral -p --cluster 1 --rank-by chisq --time-column end -d ,  --remove-input', ''],
])('%s reports the options that have no effect', async (given, flags) => {
  const { code, stderr } = await sh(`gw-ligolw-cat ${given}`, here());
  const reported = new Set(stderr.match(/--\S+(?= has no effect)/g));
  expect([code, [...reported].sort().join(' ')]).toEqual([0, flags]);
});
