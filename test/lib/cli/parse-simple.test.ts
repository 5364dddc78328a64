import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { sharedOptionsOf } from '../../../src/lib/cli/command.js';
import { longFlag } from '../../../src/lib/cli/options.js';
import { parseSimpleCommandLine } from '../../../src/lib/cli/parse-simple.js';
import { parseCommandLine } from '../../../src/lib/cli/parse.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { ROOT } from '../../support/run.js';

vi.stubGlobal('GWKIT_VERSION', 'test');
const launch = createRequire(import.meta.url)(join(ROOT, 'dist/launch.cjs'));
const commands = readdirSync(join(ROOT, 'bin')).filter((name) => name.startsWith('gw-'));
const OTHER_WORDS = [
  'a.xml',
  'b=c',
  '',
  '-',
  '--',
  '-5',
  '-qv',
  '-h',
  '--help',
  '--version',
  'help',
  '--what',
];

it.each(commands)('a command line of %s that is parsed without commander means the same with it', (name) => {
  const { command } = launch.load(name);
  const random = seededRandom(1, 0);
  const pick = (list) => list[Math.floor(random.uniform() * list.length)];
  let parsed = 0;
  for (let round = 0; round < 400; round++) {
    const verb = pick(command.verbs ?? [command]);
    const specs = [...Object.values(verb.options), ...sharedOptionsOf(verb)];
    const used = [pick(specs), pick(specs)];
    const argv = Array.from({ length: pick([0, 1, 2, 3, 4]) }, () => {
      const spec = pick(used);
      const flag = pick([longFlag(spec), spec.flags.split(/,? /)[0], ...(spec.aliases ?? [])]);
      const word = pick(OTHER_WORDS);
      return pick([[flag], [flag, word], [flag, 'x'], [`${flag}=${word}`], [word], ['file']]);
    }).flat();
    if (command.verbs && random.uniform() < 0.8) argv.unshift(pick([verb.name, ...(verb.aliases ?? [])]));
    const simple = parseSimpleCommandLine(command, argv);
    if (!simple) continue;
    parsed++;
    expect(simple, argv.join(' ')).toEqual(parseCommandLine(command, argv));
  }
  expect(parsed).toBeGreaterThan(50);
});
