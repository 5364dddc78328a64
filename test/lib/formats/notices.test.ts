import { describe, expect, test } from 'vitest';
import { failure, records, sh } from '../../support/run.js';
import { expectNear } from '../../support/searches.js';

const DEGREE = Math.PI / 180;
// 2017-08-17 12:41:06.47 UTC; the reference for GW170817, 12:41:04.4, is GPS 1187008882.4.
const BURST = { grb: '524666471', time: 1187008884.47, ra: 1.5 * DEGREE, dec: -0.5 * DEGREE };
const expectBurst = (found) => {
  expect(found).toMatchObject([{ grb: BURST.grb, time: BURST.time }]);
  expectNear([found[0].ra, found[0].dec], [BURST.ra, BURST.dec], { abs: 1e-12 });
};

const voevent = (ra, dec, radius, system = 'UTC-FK5-GEO') => `<?xml version="1.0"?>
<voe:VOEvent xmlns:voe="http://www.ivoa.net/xml/VOEvent/v2.0" role="observation">
<Who><Date>2017-08-18T00:00:00</Date></Who><What><Param name="TrigID" value="524666471"/></What>
<WhereWhen><ObsDataLocation>
<ObservatoryLocation><AstroCoords coord_system_id="UTC-GEOD-TOPO"><C1>9</C1></AstroCoords></ObservatoryLocation>
<ObservationLocation><AstroCoords coord_system_id="${system}">
<Time><TimeInstant><ISOTime>2017-08-17T12:41:06.47</ISOTime></TimeInstant></Time>
<Position2D unit="deg"><Value2><C1>${ra}</C1><C2>${dec}</C2></Value2><Error2Radius>${radius}</Error2Radius></Position2D>
</AstroCoords></ObservationLocation></ObsDataLocation></WhereWhen></voe:VOEvent>\n`;

const classic = (ra) => `//////////
TITLE:           GCN/FERMI NOTICE
NOTICE_DATE:     Thu 17 Aug 17 13:26:08 UT
TRIGGER_NUM:     524666471,   Seg_Num: 0
GRB_RA:          ${ra}d {+00h 06m 00s} (J2000),
                 1.726d {+00h 06m 54s} (current)
GRB_DEC:         -0.500d {-00d 30' 00"} (J2000),
GRB_ERROR:       3.00 [arcmin radius]
GRB_DATE:        17982 TJD;   229 DOY;   17/08/17
GRB_TIME:        45666.47 SOD {12:41:06.47} UT\n`;

describe.concurrent('GCN notices', () => {
  test('VOEvent: zeros are no position, and other time scales are refused', async () => {
    expectBurst(await records('gw-grb triggers -q', { input: voevent(1.5, -0.5, 5) + voevent(0, 0, 0) }));
    expect(await failure('gw-grb triggers', { input: voevent(0, 0, 0) })).toContain('no position');
    expect(await failure('gw-grb triggers', { input: voevent(1, 1, 1, 'TT-ICRS-GEO') })).toContain('TT-ICRS');
  });

  test('classic text: the last notice of a burst counts, also through a pipe', async () => {
    const { stdout, stderr } = await sh('gw-ligolw-cat | gw-grb triggers', {
      input: classic(40) + classic(1.5),
    });
    expectBurst([JSON.parse(stdout)]);
    expect(stderr).toContain('2 notices');
  });

  test.for(['', '--degrees'])('JSON: degrees, even where they would fit radians %s', async (flag) => {
    const $schema = 'https://gcn.nasa.gov/schema/main/gcn/notices/x.schema.json';
    const notice = { $schema, id: [524666471], trigger_time: '2017-08-17T12:41:06.47Z', ra: 1.5, dec: -0.5 };
    expectBurst(await records(`gw-grb triggers -q ${flag}`, { input: JSON.stringify(notice, null, 1) }));
  });
});

describe.concurrent('JSON that wraps its records', () => {
  const page = (next, ...results) => JSON.stringify({ next, results_count: 2, results });
  const pages = [page('p2', { start: 1, stop: 2 }), page(null, { start: 4, stop: 7 })];

  test('pages are joined, and a missing one is reported', async () => {
    expect(await records('gw-segments info', { input: pages.join('\n') })).toMatchObject([{ livetime: 4 }]);
    expect((await sh('gw-segments info', { input: pages[0] })).stderr).toContain('1 of 2 records');
  });

  test('the wrapper is still there for those who ask for it', async () => {
    const input = '{"numRows":1,"superevents":[{"t_0":1240215503.011549123}],"links":{}}';
    expect((await sh('gw-ligolw-cat -t superevents', { input })).stdout).toContain(
      '"t_0":1240215503.011549123}',
    );
    expect(await records('gw-ligolw-cat -c numRows', { input })).toEqual([{ numRows: 1 }]);
    expect(await records('gw-ligolw-cat --from ndjson', { input })).toMatchObject([{ numRows: 1 }]);
  });

  test("both of GWOSC's event lists give the same columns", async () => {
    const parameter = { name: 'mass_1_source', best: 35.6, upper_error: 4.7 };
    const lists = [
      { events: { GW150914: { mass_1_source: 35.6, mass_1_source_upper: 4.7 } } },
      { next: null, results: [{ name: 'GW150914', default_parameters: [parameter] }] },
    ];
    for (const list of lists)
      expect(await records('gw-ligolw-cat', { input: JSON.stringify(list) })).toEqual([
        { name: 'GW150914', mass_1_source: 35.6, mass_1_source_upper: 4.7 },
      ]);
  });
});

describe.concurrent("cWB's trigger file", () => {
  const input = `nevent: 1\nrho: 9.5 8\nifo: 1 2\nstart: 100.2 100.2\ntime: 100.251 100.258\nstop: 100.45 100.45
duration: 0.01 0.25\nfrequency: 120 118\nlow: 64\nsSNR: 1e2 144\n#skyID theta\n7 20.6
#significance based on the last day\n3 1e-5 0 1 1\nhttps://example.org/ced\n`;

  test('gives a row for each detector', async () => {
    const shared = { duration: 0.25, central_freq: 120, flow: 64, amplitude: 9.5 };
    expect(
      await records(`gw-ligolw-cat -t sngl_burst -c ifo,peak,snr,${Object.keys(shared)}`, { input }),
    ).toMatchObject([
      { ifo: 'L1', peak: 100.251, snr: 10, ...shared },
      { ifo: 'H1', peak: 100.258, snr: 12, ...shared },
    ]);
  });

  test('has its own fields, and must be whole', async () => {
    expect(await records('gw-ligolw-cat -t cwb -c far,rho', { input })).toMatchObject([
      { far: 1e-5, rho: [9.5, 8] },
    ]);
    expect(await failure('gw-ligolw-cat', { input: input.replace(' 144', '') })).toContain('truncated');
  });
});
