// The example analysis, as a user would copy and run it.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ROOT, describeShared, folderWith, output, records, sh } from './support/run.js';

/** The same analysis on a fifth of the data, with a small bank. */
const SMALL =
  'DURATION=400 SIGNALS=100 INJECTION_STEP=3 BANK_MIN_MASS=25 BANK_MAX_MASS=45 BANK_MAX_SPIN=0 SUB_BANKS=1';

/** A normal variable exceeds this many standard deviations, either way, with a chance of 0.001. */
const Z = 3.29;

const sum = (values) => values.reduce((a, b) => a + b, 0);
const timeOf = (row) => row.geocent_end_time + 1e-9 * row.geocent_end_time_ns;

/** The mean of values that should be uniform from 0 to 1, in standard errors from 1/2. */
const uniformScore = (values) => (sum(values) - values.length / 2) / Math.sqrt(values.length / 12);

/** The Mantel-Haenszel score for two sets being found equally often, in bins of 20% in amplitude. */
function efficiencyScore(first, second) {
  const binOf = ({ mchirp, eff_dist_h, eff_dist_l }) =>
    Math.floor(Math.log(mchirp ** (5 / 6) * Math.hypot(1 / eff_dist_h, 1 / eff_dist_l)) / Math.log(1.2));
  let [excess, variance] = [0, 0];
  for (const bin of new Set(first.map(binOf))) {
    const [a, b] = [first, second].map((rows) =>
      rows.filter((row) => binOf(row) === bin).map(({ isFound }) => Number(isFound)),
    );
    if (b.length === 0) continue;
    const size = a.length + b.length;
    const efficiency = (sum(a) + sum(b)) / size;
    excess += sum(a) - a.length * efficiency;
    variance += (a.length * b.length * efficiency * (1 - efficiency)) / (size - 1);
  }
  return excess / Math.sqrt(variance);
}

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
    const [median, lower, upper, stated] = numbers(/(\d+) Gpc.*interval (\d+) to (\d+)\nTrue rate +(\d+)/);
    expect(stated).toBeCloseTo(trueRate, 0);
    expect(upper).toBeLessThan(10 * lower);
    // The vetoes take 60 s, and the edges and gates a little more.
    expect(numbers(/Searched (\d+) s/)[0]).toSatisfy((seconds) => seconds > 315 && seconds < 340);
    expect(numbers(/At the edge +(\d+)/)[0]).toBeLessThanOrEqual(1);

    // About seven hidden signals are found, so the rate scatters by over 40%, and its factors are checked instead.
    // The limits on the scores and on the number of noise candidates are each at a chance of 0.001.
    const read = (name) => records(`gw-ligolw-cat out/${name}`, { cwd });
    const [hidden, injections, candidates, [volume]] = await Promise.all(
      [
        'hidden.xml -t sim_inspiral --within out/analysed.txt',
        'found.ndjson',
        "candidates.ndjson --where 'far <= 0.002'",
        'volume.ndjson',
      ].map(read),
    );
    for (const row of hidden) row.isFound = candidates.some(({ time }) => Math.abs(time - timeOf(row)) < 0.1);
    for (const row of injections) row.isFound = row.far !== null && row.far <= 0.002;
    const found = hidden.filter(({ isFound }) => isFound).length;

    // The distances: uniform in volume for the hidden signals, and in distance for the injections.
    const reach = Number(readFileSync(join(cwd, 'out/reach.txt'), 'utf8'));
    expect(Math.abs(uniformScore(hidden.map(({ distance }) => (distance / 9500) ** 3)))).toBeLessThan(Z);
    expect(
      Math.abs(uniformScore(injections.map(({ distance }) => (distance / reach - 0.02) / 0.98))),
    ).toBeLessThan(Z);

    // The efficiency: injections are found as often as hidden signals of the same amplitude, and on their own merit.
    expect(Math.abs(efficiencyScore(hidden, injections))).toBeLessThan(Z);
    for (const { time } of candidates)
      expect(Math.min(...injections.map((row) => Math.abs(timeOf(row) - time)))).toBeGreaterThan(0.999);

    // VT: the part of the sphere that is found, times the livetime.
    const weight = (rows) => sum(rows.map(({ distance }) => distance ** 2));
    const share = weight(injections.filter(({ isFound }) => isFound)) / weight(injections);
    const years = numbers(/Searched (\d+) s/)[0] / 31557600;
    expect(volume.vt / ((4 / 3) * Math.PI * (reach / 1000) ** 3 * share * years)).toBeCloseTo(1, 2);

    // The background: noise gives a Poisson number of candidates, of mean 0.66, which exceeds 4 with a chance of 0.0006.
    expect(candidates.length - found).toBeLessThanOrEqual(4);
    const sure = candidates.filter(({ far }) => far < 1e-4);
    expect(sure.length).toBeGreaterThan(1);
    for (const { time } of sure)
      expect(Math.min(...hidden.map((row) => Math.abs(timeOf(row) - time)))).toBeLessThan(0.1);

    // The count: the 90% interval is compared with the signals really found, which takes out their Poisson scatter.
    expect(lower).toBeLessThan(found / volume.vt);
    expect(upper).toBeGreaterThan(found / volume.vt);
    // With Jeffreys' prior, n certain signals give a median below n + 1/2.
    expect(median * volume.vt).toBeLessThan(candidates.length + 0.5);

    const [statedFound, searched, predicted] = numbers(/Hidden signals (\d+) of (\d+) .* predicts (\S+)/);
    expect([statedFound, searched]).toEqual([found, hidden.length]);
    expect(predicted).toBeCloseTo(trueRate * volume.vt, 1);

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
