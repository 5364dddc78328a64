import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, describeShared, failure, folderWith, output, records, sh } from '../support/run.js';

const NOISE = 'for (f = 8; f <= 2048; f++) print f, 1e-46 * (1 + (40 / f) ^ 4 + (f / 200) ^ 2)';
const PSD = `--reference-psd <(awk 'BEGIN { print "frequency psd"; ${NOISE} }')`;
const TEMPLATES = `${ROOT}/examples/data/templates.csv`;
const BUILD = `gw-svd-bank build -q ${PSD}`;
const csv = (header, ...rows) => ({ input: [header, ...rows, ''].join('\n') });
const ONE = csv('mass1,mass2', '36,29');
/** The Newtonian |h|^2 of 1.4 + 1.4 solar masses at 1 Mpc. */
const SQUARE_AT_1_HZ = ((5 / 24) * (1.2188 * 4.92549e-6) ** (5 / 3)) / Math.PI ** (4 / 3) / 1.02927e14 ** 2;
const column = (rows, name) => rows.map((row) => row[name]);
const total = (rows, name) => column(rows, name).reduce((a, b) => a + b);

describe('build', () => {
  it('covers the template with slices that hold all of its power', async () => {
    const slices = await records(`${BUILD} --flow 30 | gw-svd-bank info`, csv('m1,m2', '1.4,1.4'));
    expect(column(slices, 'start')).toEqual([0, ...column(slices, 'end').slice(0, -1)]);
    // At Newtonian order 1.4 + 1.4 lasts 53.6 s from 30 Hz.
    expect(slices.at(-1).end).toBeGreaterThan(53.6);
    expect([...new Set(column(slices, 'rate'))]).toEqual([2048, 1024, 512, 256, 128]);
    expect(total(slices, 'power')).toBeCloseTo(1, 12);
  });

  it('gives the SNR of the closed form, in white noise', async () => {
    const cwd = folderWith({ 'white.txt': 'frequency psd\n0 1e-46\n1024 1e-46\n2048 1e-46\n' });
    await output('gw-svd-bank build --psd white.txt --flow 40 -o b.ndjson', {
      cwd,
      ...csv('m1,m2', '1.4,1.4'),
    });
    const [{ sigmasq }] = await records('gw-svd-bank info b.ndjson --emit templates', { cwd });
    const [{ filter_length: length }] = await records('gw-svd-bank info b.ndjson --emit banks', { cwd });
    const stored = readFileSync(join(cwd, 'b.ndjson'), 'utf8');
    const param = (name) => Number(new RegExp(`${name}.*"text":"(.*)"`).exec(stored)[1]);
    // The waveform and the whitening filter each rise up to 40 Hz, and the filter falls over the top tenth of the band.
    const footHz = param('working_f_low');
    const ramp = (share) => Math.sin((Math.PI / 2) * Math.min(share, 1)) ** 2;
    let snrSquared = 0;
    for (let hz = footHz, step = 0.01; hz < 1024; hz += step) {
      const taper = ramp((hz - footHz) / (40 - footHz)) ** 2 * ramp((1024 - hz) / 102.4);
      snrSquared += (4 * SQUARE_AT_1_HZ * hz ** (-7 / 3) * taper ** 2 * step) / 1e-46;
    }
    const ratio = sigmasq / (2 * length * param('new_deltaf')) / snrSquared;
    // A bank may lose 0.5% of a template's power at the filter's end, and gains none. The constants have five digits.
    expect(ratio).toBeGreaterThan(0.995);
    expect(ratio).toBeLessThan(1.0002);
  });

  it('writes the same bytes on any number of threads', async () => {
    const rows = Array.from({ length: 270 }, (_, k) => `${4 + k / 3000},3`);
    const line = (threads) => `${BUILD} --flow 28 --approximant TaylorF2 --threads ${threads} | cksum`;
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => output(line(threads), csv('m1,m2', ...rows))),
    );
    expect(two).toBe(one);
  });

  it('splits by size and by model, and keeps every template once', async () => {
    const sizes = '--samples-min 16 --samples-max-256 16 --sample-rate 256';
    const models = '--approximant 0:23:TaylorF2 --approximant 23:inf:IMRPhenomD';
    const cwd = folderWith();
    await output(`${BUILD} ${TEMPLATES} ${sizes} ${models} > b`, { cwd });
    const banks = await records('gw-svd-bank info b --emit banks', { cwd });
    expect(banks.map((bank) => `${bank.templates} ${bank.approximant}`)).toEqual([
      '1 TaylorF2',
      '6 IMRPhenomD',
      '5 IMRPhenomD',
    ]);
    const ids = column(await records('gw-svd-bank info b --emit templates', { cwd }), 'template_id');
    expect(ids.sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  });

  it("takes gstlal's flags, and a spin that is only in chi", async () => {
    const bank = 'mass1,mass2,chi,template_id\n30,20,0,7\n31,20,0.4,8\n32,20,0,9\n';
    const cwd = folderWith({ 'a.csv': bank, 'a.cache': 'H1 BANK 0 0 a.csv\n' });
    await output(
      `${BUILD} --template-bank-cache a.cache --clipleft 1 --clipright 1 --bank-id 3_4 --write-svd-bank b.xml`,
      { cwd },
    );
    expect(await records('gw-svd-bank info b.xml --emit templates', { cwd })).toMatchObject([
      {
        file: 'b.xml',
        bank_id: '3_4',
        template_id: 8,
        mass1: 31,
        spin1z: 0.4,
        spin2z: 0.4,
        horizon_factor: 1,
      },
    ]);
  });

  it('begins every slice on a sample of its rate, however short the slices may be', async () => {
    const cwd = folderWith();
    const flags = '--flow 10 --samples-min 16 --min-f-final 4000';
    await output(`gw-svd-bank build -q --psd aLIGO ${flags} > b`, { cwd, ...csv('m1,m2', '30,30') });
    for (const { rate, start } of await records('gw-svd-bank info b', { cwd }))
      expect((rate * start) % 1).toBe(0);
    const [{ match }] = await records('gw-svd-bank verify b', { cwd });
    expect(match).toBeGreaterThan(0.99);
  });

  it('ends an early-warning filter before coalescence', async () => {
    const line = `${BUILD} --flow 30 --max-f-final 60 --sample-rate 256 | gw-svd-bank info --emit templates`;
    const [{ end_offset: early }] = await records(line, csv('m1,m2', '1.4,1.4'));
    // The Newtonian time from 60 Hz.
    expect(early / 8.44).toBeCloseTo(1, 1);
  });

  it.each([
    ['', csv('mass1,mass2', '30,20', '-1,20'), /stdin:3: mass1 is -1/],
    ['', csv('mass1,mass2,spin1z', '30,20,1.5'), /spin1z is 1.5/],
    ['', csv('mass1,mass2,spin1x', '30,20,0.5'), /not along the orbital axis/],
    ['', csv('m1,m2,s2y', '30,20,0.5'), /not along the orbital axis/],
    ['', csv('mass_1,mass_2,a_1', '30,20,0.5'), /give its component along the orbital axis/],
    ['', csv('mass1,other', '30,20'), /no column mass2/],
    ['', { input: '' }, /contains no templates/],
    [
      '',
      csv('mass1,mass2,approximant', '30,20,SEOBNRv4_ROM'),
      /SEOBNRv4_ROM.* is not supported; the nearest is IMRPhenomD/,
    ],
    ['--approximant 0:5:TaylorF2', ONE, /no --approximant covers the chirp mass 28/],
    ['--flow 5', ONE, /PSD starts at 8 Hz/],
    ['--flow 2000', ONE, /lower --flow/],
    ['--max-duration 0.001', ONE, /raise --max-duration/],
    ['--clipleft 1', ONE, /leaves none/],
    ['--flow 8', csv('mass1,mass2', '0.01,0.01'), /exceeds the limit/],
  ])('refuses %s %j and leaves no file', async (flags, given, message) => {
    const cwd = folderWith();
    expect(await failure(`${BUILD} ${flags} -o b.xml`, { cwd, ...given })).toMatch(message);
    expect(readdirSync(cwd)).toEqual([]);
  });

  it.each([
    ['--approximant TaylorT4', /nearest is TaylorF2/],
    ['--autocorrelation-length 200', /odd/],
    ['--samples-min 2048', /raise those too/],
    ['--to csv', /cannot store an SVD bank/],
  ])('refuses the flag %s', async (flags, message) => {
    expect(await failure(`${BUILD} ${flags}`, { code: 2, ...ONE })).toMatch(message);
  });
});

describe('files', { tags: 'long' }, () => {
  it('converts between XML, HDF5 and the stream with nothing changed', async () => {
    const cwd = folderWith();
    const small = `${BUILD} ${TEMPLATES} --ifo L1 --sample-rate 512 --bank-type signal_model,noise_model`;
    await output(`${small} -o a.xml && ${small} -o a.h5`, { cwd });
    await output('gw-svd-bank convert a.h5 --to xml | cmp - a.xml', { cwd });
    await output(
      'gw-svd-bank convert a.xml --to hdf5 | gw-svd-bank convert | gw-svd-bank convert --to xml | cmp - a.xml',
      { cwd },
    );
  });

  it.each([
    ['ilwd:char', '"sngl_inspiral:event_id:7"'],
    ['int_8s', '822727765500300001'],
  ])('keeps an ID of type %s, and columns that are not standard, in HDF5', async (type, id) => {
    const fields = [
      `"event_id":${id}`,
      '"template_id":42',
      '"eccentricity":0.125',
      '"note":"é"',
      '"tag":"007"',
    ];
    const input = (await output(BUILD, ONE))
      .replace('"event_id",', '"event_id","template_id","eccentricity","note","tag",')
      .replace('"int_8s","int_8s",', `"int_8s","${type}","int_4s","real_8","lstring","lstring",`)
      .replace('"event_id":1,', `${fields.join()},`);
    const back = await output('gw-svd-bank convert --to hdf5 | gw-svd-bank convert', { input });
    for (const field of fields) expect(back).toContain(field);
  });

  it('refuses what is not a whole bank', async () => {
    const cwd = folderWith();
    await output(`${BUILD} > b && gw-svd-bank convert b -o b.h5`, { cwd, ...ONE });
    expect(await failure(`gw-svd-bank info ${TEMPLATES}`)).toMatch(/contains no SVD bank/);
    expect(await failure(`${BUILD} b`, { cwd })).toMatch(/already an SVD bank/);
    expect(await failure(`${BUILD} b.h5`, { cwd })).toMatch(/already an SVD bank/);
    expect(await failure('head -n -1 b | gw-svd-bank info', { cwd })).toMatch(/truncated|never closed/);
    expect(await failure('grep -v mix_matrix b | grep -v sigmasq:array | gw-svd-bank info', { cwd })).toMatch(
      /sigmasq is missing/,
    );
    expect(await failure('head -c 30000 b.h5 > c.h5; gw-svd-bank info c.h5', { cwd })).toMatch(/truncated/);
  });
});

describe('info', () => {
  it("gives lalsimulation's horizon from a PSD of three points", async () => {
    const cwd = folderWith({ 'white.txt': 'frequency psd\n0 1e-46\n1024 1e-46\n2048 1e-46\n' });
    const line = 'gw-svd-bank build -q --psd white.txt | gw-svd-bank info --emit horizon';
    const [{ horizon }] = await records(line, { cwd, ...csv('m1,m2', '1.4,1.4') });
    // sqrt(4 df sum |h|^2 / S) / 8 from 15 to 870.4 Hz, with df = 1/8 Hz and h from lalsimulation's
    // SimInspiralChooseFDWaveform for IMRPhenomD, whose amplitude ours matches to 1e-4.
    expect(Math.abs(horizon / 323.88502 - 1)).toBeLessThan(1e-4);
  });
});

describe('split', () => {
  it('makes the same banks through files as through a pipe', async () => {
    const cwd = folderWith();
    const split = `gw-svd-bank split ${TEMPLATES} --n 3 --overlap 2 --group-by-chi 2 --num-banks 2 --ifo H1`;
    const files = await records(`${split} --output-path parts`, { cwd });
    expect(column(files, 'bank_id')).toEqual(['0_0', '0_1', '1_2', '1_3']);
    const describeAll = '| gw-svd-bank info --emit templates';
    const piped = await records(`${split} | ${BUILD} ${describeAll}`);
    expect(await records(`${BUILD} parts/* ${describeAll}`, { cwd })).toEqual(piped);
    expect(new Set(column(piped, 'template_id')).size).toBe(12);
    const spins = (bin) => piped.filter((row) => row.bank_id[0] === bin).map((row) => row.spin1z);
    expect(Math.max(...spins('0'))).toBeLessThanOrEqual(Math.min(...spins('1')));
  });

  it('warns when it replaces IDs that are all the same', async () => {
    const { stderr } = await sh('gw-svd-bank split', csv('m1,m2,template_id', '10,9,5', '20,9,5'));
    expect(stderr).toMatch(/renumbered/);
  });

  it('sorts by a column', async () => {
    const rows = await records('gw-svd-bank split --sort-by rank', csv('m1,m2,rank', '10,9,2', '20,9,1'));
    expect(column(rows, 'mass1')).toEqual([20, 10]);
  });
});

describe('verify', { tags: 'long' }, () => {
  it.each(['', '--identity-transform', '--bank-type noise_model', '--approximant TaylorF2'])(
    'passes a sound bank built with %j',
    async (flags) => {
      const matches = await records(
        `${BUILD} ${TEMPLATES} --flow 20 ${flags} | gw-svd-bank verify --min-match 0.995`,
      );
      expect(matches).toHaveLength(12);
      for (const { sigma_ratio: ratio } of matches) expect(ratio).toBeCloseTo(1, 2);
    },
  );

  it('fails a coarse bank, a wrong mass and a wrong end time', async () => {
    const cwd = folderWith();
    const coarse = await sh(
      `${BUILD} ${TEMPLATES} --flow 20 --svd-tolerance 0.8 --sample-rate 256 | gw-svd-bank verify`,
    );
    expect([coarse.code, coarse.stdout.trim().split('\n').length]).toEqual([1, 12]);
    await output(`${BUILD} > b`, { cwd, ...ONE });
    for (const change of ['s/"mass1":36/"mass1":26/', 's/"end_time_ns":-[0-9]*/"end_time_ns":0/']) {
      expect(await failure(`sed '${change}' b | gw-svd-bank verify -o ok.csv`, { cwd })).toMatch(
        /match below 0.97/,
      );
    }
    expect(existsSync(join(cwd, 'ok.csv'))).toBe(false);
  });
});

describeShared('real banks', () => {
  const BANKS = '$SHARED/data/banks';
  const O3 = `--reference-psd ${BANKS}/2019-05-09-H1L1V1psd_new.xml.gz`;

  it("decomposes 250 neutron-star templates as gstlal's steps do", async () => {
    const select = `gw-ligolw-cat ${BANKS}/SBANK_COMBINED-SBANK.xml.gz -t sngl_inspiral --where 'mchirp >= 1.2' --sort mchirp -r 0:250`;
    const cwd = folderWith();
    await output(
      `${select} | gw-svd-bank build ${O3} --instrument-override H1 --flow 30 --threads 1 -o b.h5`,
      { cwd },
    );
    const slices = await records('gw-svd-bank info b.h5', { cwd });
    expect([slices.length, slices.at(-1).end, total(slices, 'rank')]).toEqual([12, 65.5, 72]);
    const matches = await records('gw-svd-bank verify b.h5 --threads 1', { cwd });
    expect(total(matches, 'match') / 250).toBeGreaterThan(0.995);
  });

  it.each([
    ['test_bank.xml', 1],
    ['H1-SBANK-871154847-2048.xml.gz', 17],
  ])('builds %s soundly', async (name, count) => {
    const line = `gw-svd-bank build ${BANKS}/${name} --psd ${BANKS}/reference_psd.xml.gz | gw-svd-bank verify --min-match 0.99`;
    expect(await records(line)).toHaveLength(count);
  });

  it('asks which PSD when the bank names no detector', async () => {
    const line = `gw-svd-bank build -q ${BANKS}/H1L1-WORKFLOW_TEST_BANK-1163174417-604800.xml.gz ${O3}`;
    expect(await failure(line)).toMatch(/choose one with --instrument-override/);
  });
});
