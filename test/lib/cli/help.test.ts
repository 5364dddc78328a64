import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/run.js';

const launch = createRequire(import.meta.url)(join(ROOT, 'dist/launch.cjs'));
const verbs = readdirSync(join(ROOT, 'bin'))
  .filter((name) => name.startsWith('gw-'))
  .flatMap((command) =>
    launch
      .load(command)
      .describe()
      .verbs.map((verb) => ({ ...verb, title: verb.name === command ? command : `${command} ${verb.name}` })),
  );

/** A final `(default X)`, where X may have parentheses of its own. */
const FINAL_DEFAULT = / \(default (?:[^()]|\([^()]*\))+\)$/;
const ANY_DEFAULT = /\bdefault\b|\bdefaults to\b|\b(unless|if not) given\b/i;

it('help lines state a default only as a final "(default X)"', () => {
  const offending = verbs.flatMap(({ title, options, shared }) =>
    [...options, ...shared]
      .filter(({ help }) => ANY_DEFAULT.test(help.replace(FINAL_DEFAULT, '')))
      .map(({ flags, help }) => `${title} ${flags}: ${help}`),
  );
  expect(offending).toEqual([]);
});

it('a verb with over 15 options lists each of them under a heading', () => {
  const long = verbs.filter(({ options }) => options.length > 15);
  const ungrouped = long.flatMap(({ title, options, headings = {} }) => {
    const flags = options.filter(({ heading }) => !(heading in headings)).map(({ flags }) => flags);
    return flags.length > 0 ? [`${title}: ${flags.join(', ')}`] : [];
  });
  expect(long.length).toBeGreaterThan(0);
  expect(ungrouped).toEqual([]);
});
