import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';

test('V8 accepts the cached code of every command', () => {
  const names = readdirSync('bin').filter((name) => name.startsWith('gw-'));
  const script = `
    const { compile } = require('./dist/launch.cjs');
    const cacheOf = (name) => require('fs').readFileSync('dist/' + name + '.cache');
    console.log(process.argv.slice(1).filter((name) => !compile(name, cacheOf(name)).cachedDataRejected).join())`;
  expect(execFileSync(process.execPath, ['-e', script, ...names]).toString()).toBe(`${names.join()}\n`);
});
