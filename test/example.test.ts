// The example analysis, as a user would copy and run it.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ROOT, describeShared, folderWith, output, records, sh } from './support/run.js';

/** The same analysis on a fifth of the data, with a small bank. */
const SMALL =
  'DURATION=400 SIGNALS=100 INJECTION_STEP=3 BANK_MIN_MASS=25 BANK_MAX_MASS=45 BANK_MAX_SPIN=0 SUB_BANKS=1';

function copyOfExample() {
  const cwd = folderWith();
  cpSync(join(ROOT, 'examples/search'), cwd, {
    recursive: true,
    filter: (path) => !/search\/(out|run\.dag.*|\.settings)$/.test(path),
  });
  return cwd;
}

test(
  'make finds the hidden signals and their rate, and redoes only what changed',
  { tags: 'long', timeout: 400_000 },
  async () => {
    const cwd = copyOfExample();
    expect((await sh(`gw-dag ${SMALL} -o run.dag`, { cwd })).stderr).toMatch(/^gw-dag: \d\d jobs\n$/);
    await output(`make -j2 ${SMALL} out/summary.txt out/results.html`, { cwd });
    const summary = readFileSync(join(cwd, 'out/summary.txt'), 'utf8');
    const numbers = (pattern) => pattern.exec(summary).slice(1).map(Number);
    const trueRate = 100 / (((4 / 3) * Math.PI * 9.5 ** 3 * 400) / 31557600);
    const [lower, upper, stated] = numbers(/interval (\d+) to (\d+)\nTrue rate +(\d+)/);
    expect(stated).toBeCloseTo(trueRate, 0);
    // One simulation misses its 90% interval one time in ten, so the bounds are three standard deviations.
    const [wide] = await records('gw-credible out/rate-pdf.ndjson --level 0.997', { cwd });
    expect(wide.lower).toBeLessThan(trueRate);
    expect(wide.upper).toBeGreaterThan(trueRate);
    expect(upper).toBeLessThan(10 * lower);
    // The vetoes take 60 s, and the edges and gates a little more.
    expect(numbers(/Searched (\d+) s/)[0]).toSatisfy((seconds) => seconds > 315 && seconds < 340);
    expect(numbers(/At the edge +(\d+)/)[0]).toBeLessThanOrEqual(1);

    const hidden = await records('gw-ligolw-cat out/hidden.xml -t sim_inspiral', { cwd });
    const times = hidden.map((row) => row.geocent_end_time + 1e-9 * row.geocent_end_time_ns);
    const sure = await records("gw-ligolw-cat out/candidates.ndjson --where 'far < 1e-4'", { cwd });
    expect(sure.length).toBeGreaterThan(1);
    for (const { time } of sure)
      expect(Math.min(...times.map((each) => Math.abs(each - time)))).toBeLessThan(0.1);

    const page = readFileSync(join(cwd, 'out/results.html'), 'utf8');
    expect(page.match(/<img /g)).toHaveLength(6);
    expect(page).toContain(`>${numbers(/range (\d+) Mpc/)[0]}</dd>`);
    expect(page).toContain(`>${sure[0].time.toFixed(3)}</td>`);

    await output(`make -q ${SMALL} out/summary.txt`, { cwd });
    const again = await output(`touch vetoes.txt; make -n ${SMALL} out/summary.txt`, { cwd });
    expect(again).toContain('gw-rate posterior');
    expect(again).not.toMatch(/gw-(simulate|svd-bank|filter)/);
    expect(await output(`make -n ${SMALL} SEED=2`, { cwd })).toContain('gw-simulate noise');
  },
);

describeShared('with real data', () => {
  test('the strain comes from files, or by the name of an event', async () => {
    const cwd = copyOfExample();
    const file = '$SHARED/data/strain/H-H1_LOSC_4_V2-1126259446-32.hdf5';
    expect((await sh(`make H1_STRAIN=${file}`, { cwd })).stderr).toContain('give L1_STRAIN too');
    await output(`make IFOS=H1 H1_STRAIN=${file} out/strain/H1.h5 && mv out/strain/H1.h5 given.h5`, { cwd });
    const events = '{"GW150914":{"gps":1126259462,"detectors":["H1"],"run":"O1"}}';
    const fetch =
      'make IFOS=H1 EVENT=GW150914 EVENT_SECONDS=32 FETCH_OPTIONS="--host $0 --cache-dir downloads" out/strain/H1.h5';
    await output(
      `cp ${file} .; echo '${events}' > events.json; node ${ROOT}/examples/data/data-server.mjs bash -c '${fetch}' {}`,
      { cwd },
    );
    const [given, fetched] = await Promise.all(
      ['given.h5', 'out/strain/H1.h5'].map((name) => output(`gw-data cat ${name} --to txt | cksum`, { cwd })),
    );
    expect(fetched).toBe(given);
  });
});

test(
  'under DAGMan, with a failed job and a rescue, the results are those of make',
  { tags: 'long', timeout: 500_000 },
  async ({ skip }) => {
    skip(Boolean(process.env.CI), 'not run in CI');
    skip((await output('command -v condor_submit_dag || true')) === '', 'condor_submit_dag is not on PATH');
    // DAGMan refuses to keep its log under /tmp.
    mkdirSync(join(ROOT, 'build'), { recursive: true });
    vi.stubEnv('TMPDIR', join(ROOT, 'build'));
    const [byMake, byDag] = [copyOfExample(), copyOfExample()];
    await output(`make -j2 ${SMALL}`, { cwd: byMake });

    const run =
      'rm -f run.dag.dagman.log; condor_submit_dag -update_submit run.dag && condor_wait -wait 400 run.dag.dagman.log';
    await output(`gw-dag ${SMALL} --retries 0 --request-memory '*=500MB' --request-disk 200MB -o run.dag`, {
      cwd: byDag,
    });
    await output(`mv vetoes.txt good.txt; echo 1000000100 never > vetoes.txt; ${run}`, { cwd: byDag });
    expect(await output('cat run.dag.d/logs/out_candidates*.err', { cwd: byDag })).toContain('never');
    expect(await output('ls . out', { cwd: byDag })).toMatch(/run.dag.rescue001(?![^]*summary.txt)/);

    await output(`mv good.txt vetoes.txt; ${run}`, { cwd: byDag });
    expect(await output('grep -c rescue001 run.dag.dagman.out', { cwd: byDag })).not.toBe('0\n');
    expect(await output(`diff -r ${byMake}/out out`, { cwd: byDag })).toBe('');
  },
);
