// @module-tag long
import { describe, expect, test } from 'vitest';
import { ROOT, describeShared, failure, folderWith, output, records, sh } from '../support/run.js';

const DATA = `${ROOT}/examples/data`;
const FILES = `${DATA}/coinc-H1.csv ${DATA}/coinc-L1.csv`;
const COINC = `gw-coinc --segments ${DATA}/coinc-segments.txt`;
const SEARCH = `${COINC} ${FILES}`;

describe('the default statistic', () => {
  test('says what it falls back on', async () => {
    const bare = `gw-ligolw-cat ${FILES} -c ifo,end_time,template_id,snr,chisq,chisq_dof | ${COINC}`;
    const { stdout, stderr, code } = await sh(bare);
    expect(code).toBe(0);
    for (const said of [/towards Gaussian/, /fitted separately/, /ignores phases/, /equally sensitive/])
      expect(stderr).toMatch(said);
    expect(JSON.parse(stdout.split('\n')[0]).time).toBeCloseTo(1000000061.25, 1);
  });

  test.each(['h5', 'csv', 'xml'])('ranks alike with fits saved as %s', async (suffix) => {
    const cwd = folderWith();
    const first = await records(
      `${SEARCH} --removal none --output-fits fits.${suffix} --output-background bg.csv`,
      { cwd },
    );
    // An injection run has other triggers, which must not change the fits.
    const part = `gw-ligolw-cat ${FILES} --where 'end_time < 1000000100' | ${COINC} --background bg.csv`;
    const [again] = await records(`${part} --fits fits.${suffix}`, { cwd });
    expect([again.stat, again.far]).toEqual([first[0].stat, first[0].far]);
  });

  test('refuses a background without its own fits, and files that are not fits', async () => {
    const cwd = folderWith();
    await output(
      `${SEARCH} --output-background bg.csv && ${SEARCH} --fit-threshold 5 --emit fits -o other.csv`,
      { cwd },
    );
    const refusal = (flags, code = 1) => failure(`${SEARCH} -q ${flags}`, { cwd, code });
    expect(await refusal('--background bg.csv', 2)).toMatch(/--fits/);
    expect(await refusal('--background bg.csv --fits other.csv')).toMatch(/was ranked by exp_fit/);
    expect(await refusal('--fits bg.csv')).toMatch(/contains no fits/);
    expect(await refusal('--fits other.csv --sngl-ranking snr')).toMatch(/fitted to newsnr/);
    expect(await refusal('--fits <(head -n 6 other.csv)')).toMatch(/one fit for each/);
  });
});

describe('documents', () => {
  test('the coinc tables join up to the candidates, also from a pipe', async () => {
    const cwd = folderWith();
    const candidates = await records(`gw-ligolw-cat ${FILES} | ${COINC} --output-tables all.xml.gz`, { cwd });
    const sql = `SELECT likelihood, combined_far, ifo, s.snr, s.end_time + 1e-9 * s.end_time_ns AS time
      FROM coinc_event JOIN coinc_inspiral USING (coinc_event_id) JOIN coinc_event_map m USING (coinc_event_id)
      JOIN sngl_inspiral s ON s.event_id = m.event_id ORDER BY coinc_event_id, ifo`;
    const joined = await records(`gw-ligolw-cat all.xml.gz --sql '${sql}'`, { cwd });
    expect(joined.length).toBeGreaterThan(2);
    expect(joined).toMatchObject(
      candidates.flatMap((each) =>
        ['H1', 'L1'].map((ifo) => ({
          ...{ likelihood: each.stat, combined_far: each.far, ifo },
          snr: expect.closeTo(each[`${ifo}_snr`], 5),
          time: expect.closeTo(each[`${ifo}_time`], 5),
        })),
      ),
    );
  });

  test('a coinc.xml holds the chosen candidate, and says what it lacks', async () => {
    const { stdout, stderr } = await sh(`${SEARCH} --emit coinc --candidate-time 1000000203.4`);
    const events = stdout.split('\n').filter((line) => line.startsWith('{"_table":"coinc_inspiral"'));
    expect(events.map((line) => JSON.parse(line).end_time)).toEqual([1000000203]);
    for (const said of [/no PSDs/, /no SNR series/, /--program-name pycbc/]) expect(stderr).toMatch(said);
    expect(await failure(`${SEARCH} -q --emit coinc --candidate-time 1000009000`)).toMatch(/check the time/);
  });

  test("a coinc.xml takes its own triggers' series, and each detector's PSD", async () => {
    const series = (
      id,
      epoch,
      value,
    ) => `<LIGO_LW Name="COMPLEX8TimeSeries"><Time Type="GPS" Name="epoch">${epoch}</Time>
      <Array Type="real_8" Name="snr:array"><Dim Name="Time" Scale="0.125">3</Dim><Dim>3</Dim>
      <Stream Delimiter=" " Type="Local">0 0 0 0.125 ${value} 0 0.25 0 0</Stream></Array>
      <Param Name="event_id:param" Type="int_8s">${id}</Param></LIGO_LW>`;
    const columns = ['ifo', 'end_time', 'end_time_ns', 'Gamma0', 'event_id'].map(
      (name) => `<Column Name="${name}" Type="${name === 'ifo' ? 'lstring' : 'int_8s'}"/>`,
    );
    // Event 0 is of another template in H1, but is the trigger in L1.
    const stored = (
      ifo,
      ns,
      templates,
      values,
    ) => `<LIGO_LW><Table Name="sngl_inspiral:table">${columns.join('')}
      <Stream Delimiter="," Type="Local">${templates.map((id, at) => `"${ifo}",1000000061,${ns},${id},${at}`).join()}</Stream>
      </Table>${values.map((value, at) => series(at, '1000000061.125', value)).join('')}</LIGO_LW>`;
    const cwd = folderWith({
      'H1.xml': stored('H1', 250000000, [1, 2], [11, 12]),
      'L1.xml': stored('L1', 254000000, [2, 3], [21, 22]),
      'psd.txt': '10 1e-46\n11 1e-46\n',
    });
    const flags =
      '--snr-series L1.xml,H1.xml --reference-psd psd.txt --program-name pycbc --output-coinc coinc.xml';
    const xml = await output(`${SEARCH} ${flags} > /dev/null && cat coinc.xml`, { cwd });
    const found = [...xml.matchAll(/0\.125 (\d+) 0[^]*?event_id:param[^>]*>(\d)/g)];
    expect(found.map(([, value, id]) => [id, value].join())).toEqual(['0,12', '1,21']);
    expect([...xml.matchAll(/instrument:param[^>]*>(\w+)/g)].map(([, ifo]) => ifo)).toEqual(['H1', 'L1']);
    expect(await records('gw-ligolw-cat coinc.xml -t process -c program', { cwd })).toMatchObject([
      { program: 'pycbc' },
    ]);
  });
});

describeShared('real data', () => {
  test("PyCBC's triggers of GW190521_074359 beat every slide", async () => {
    const cwd = `${ROOT}/../shared/data/events/GW190521_074359/pycbc`;
    const [top] = await records('gw-coinc H1.hdf L1.hdf --template-bank bank.hdf --removal exclusive', {
      cwd,
    });
    expect(top).toMatchObject({ time: expect.closeTo(1242459857.46, 1), louder: 0 });
  });
});
