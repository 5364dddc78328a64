import { expect, test } from 'vitest';
import { folderWith, output } from '../../support/run.js';

/** Fails the process if V8 is asked to compile while nothing keeps Node's event loop from emptying. */
const WATCH = `
  const { instantiate } = WebAssembly;
  WebAssembly.instantiate = async (...values) => {
    await null;
    const isAwake = process.getActiveResourcesInfo().includes('Timeout');
    require('fs').appendFileSync('seen', isAwake ? 'awake\\n' : 'asleep\\n');
    return instantiate(...values);
  };`;

test.each(['gw-plot rows.csv -o rows.png', 'xz rows.csv && gw-ligolw-cat rows.csv.xz -o rows.ndjson'])(
  'the event loop keeps turning while WebAssembly compiles: %s',
  async (line) => {
    const cwd = folderWith({ 'watch.cjs': WATCH, 'rows.csv': 'x,y\n1,2\n2,3\n3,5\n' });
    const env = { NODE_OPTIONS: '--require ./watch.cjs' };
    expect(await output(`${line} && sort -u seen`, { cwd, env })).toBe('awake\n');
  },
);
