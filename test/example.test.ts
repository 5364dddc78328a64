// The example analysis, as a user would copy and run it.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ROOT, folderWith, output, sh } from './support/run.js';

/** The same analysis on an eighth of the data. */
const SMALL = 'DURATION=512 STRETCH=256 SIGNALS=20 MOST_MPC=1400 BANK_SIZE=16 THRESHOLD=4.5';

function copyOfExample() {
  const cwd = folderWith();
  cpSync(join(ROOT, 'examples/search'), cwd, {
    recursive: true,
    filter: (path) => !/search\/(out|run\.dag.*)$/.test(path),
  });
  return cwd;
}

test(
  'make recovers the injected number of signals, and redoes only what changed',
  { timeout: 400_000 },
  async () => {
    const cwd = copyOfExample();
    expect((await sh(`gw-dag ${SMALL} -o run.dag`, { cwd })).stderr).toMatch(/^gw-dag: \d\d jobs\n$/);
    await output(`make -j2 ${SMALL}`, { cwd });
    const summary = readFileSync(join(cwd, 'out/summary.txt'), 'utf8');
    const [lower, upper, injected] = /interval (\d+) to (\d+); (\d+) were injected/
      .exec(summary)
      .slice(1)
      .map(Number);
    // A signal comes every 25.6 s, and the vetoes take 60 s.
    expect(Math.abs(injected - 20 * (452 / 512))).toBeLessThan(1.5);
    expect(lower).toBeLessThanOrEqual(injected);
    expect(upper).toBeGreaterThanOrEqual(injected);
    expect(upper).toBeLessThan(4 * lower);

    await output(`make -q ${SMALL}`, { cwd });
    const again = await output(`touch vetoes.txt; make -n ${SMALL}`, { cwd });
    expect(again).toContain('gw-rate posterior');
    expect(again).not.toMatch(/gw-(simulate|svd-bank|filter)/);
  },
);

test(
  'under DAGMan, with a failed job and a rescue, the results are those of make',
  { timeout: 500_000 },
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
    expect(await output('cat run.dag.d/logs/out_searched*.err', { cwd: byDag })).toContain('never');
    expect(await output('ls . out', { cwd: byDag })).toMatch(/run.dag.rescue001(?![^]*summary.txt)/);

    await output(`mv good.txt vetoes.txt; ${run}`, { cwd: byDag });
    expect(await output('grep -c rescue001 run.dag.dagman.out', { cwd: byDag })).not.toBe('0\n');
    expect(await output(`diff -r ${byMake}/out out`, { cwd: byDag })).toBe('');
  },
);
