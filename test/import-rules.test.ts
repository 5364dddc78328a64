import { expect, it } from 'vitest';
import { importProblem } from '../scripts/import-rules.js';

const graph = (edges) => new Map(Object.entries(edges).map(([node, targets]) => [node, new Set(targets)]));
const graphs = {
  files: graph({ 'lib/sky/b.ts': ['lib/sky/c.ts'], 'lib/sky/c.ts': ['lib/sky/a.ts'] }),
  folders: graph({ 'lib/bank': ['lib/signal'] }),
};

it.each([
  ['lib/sky/a.ts', 'lib/sky/b.ts', /cycle: .*a.ts -> .*b.ts -> .*c.ts -> .*a.ts/],
  ['lib/signal/a.ts', 'lib/bank/a.ts', /cycle between folders/],
  ['commands/rate/a.ts', 'commands/population/a.ts', /Nothing imports a command/],
  ['lib/formats/a.ts', 'lib/cli/a.ts', /may not import/],
  ['lib/sky/a.ts', 'lib/io/a.ts', /may not import/],
  ['lib/log.ts', 'lib/numeric/a.ts', /may not import/],
  ['lib/utils/a.ts', 'lib/numeric/a.ts', /has no layer/],
])('the linter refuses %s importing %s', (file, target, problem) => {
  expect(importProblem(graphs, file, target)).toMatch(problem);
});

it.each([
  ['commands/rate/a.ts', 'lib/formats/a.ts'],
  ['lib/bank/a.ts', 'lib/signal/a.ts'],
  ['lib/numeric/a.ts', 'lib/errors.ts'],
])('the linter lets %s import %s', (file, target) => {
  expect(importProblem(graphs, file, target)).toBeUndefined();
});
