import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { conditionsOf, rulesOf } from '../../../src/lib/cli/option-rules.js';
import { longFlag } from '../../../src/lib/cli/options.js';
import { ROOT } from '../../support/run.js';

const launch = createRequire(import.meta.url)(join(ROOT, 'dist/launch.cjs'));
const commands = readdirSync(join(ROOT, 'bin')).filter((name) => name.startsWith('gw-'));

// A rule is checked only when its option is given, so a misspelt one could otherwise go unnoticed.
it.each(commands)('the option rules of %s name only options and choices that the verb has', (command) => {
  const unknown = launch
    .load(command)
    .describe()
    .verbs.flatMap((verb) => {
      const specs = [...verb.options, ...verb.shared];
      const isKnown = (alternative) => {
        const [key, value] = alternative.split('=');
        if (!key.startsWith('-')) return key === 'files' || value !== undefined;
        const spec = specs.find((known) => longFlag(known) === key);
        return spec !== undefined && (value === undefined || (spec.choices?.includes(value) ?? true));
      };
      return rulesOf(specs, verb.rules)
        .flatMap((rule) => [rule.when ?? 'files', ...conditionsOf(rule).map(([, condition]) => condition)])
        .flatMap((condition) => condition.split(' or '))
        .filter((alternative) => !isKnown(alternative))
        .map((alternative) => `${verb.name}: ${alternative}`);
    });
  expect(unknown).toEqual([]);
});
