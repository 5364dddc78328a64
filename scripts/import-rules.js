// An ESLint rule for the shape of the import graph. Type-only and dynamic imports count like any other.
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));

export const SCIENCE =
  'time segments tables quantities query waveforms signal bank search inference sky population'.split(' ');

/** A folder may import from its own layer and from those after it. Files directly in lib/ lie under everything. */
const LAYERS = [
  ['cli'],
  ['pipeline'],
  ['formats', 'plot', 'servers', 'dag'],
  ['io', ...SCIENCE],
  ['numeric'],
];

const resolveImport = (file, specifier) => join(dirname(file), specifier).replace(/\.js$/, '.ts');

/** `lib/formats` or `commands/rate`; `lib` for a file directly in it. */
function folderOf(file) {
  const [top, name, ...rest] = file.split('/');
  return top === 'commands' ? `${top}/${name}` : top === 'lib' && rest.length > 0 ? `${top}/${name}` : top;
}

function layerOf(folder) {
  if (folder.startsWith('commands/')) return -1;
  if (folder === 'lib' || folder === 'vendor') return LAYERS.length;
  const layer = LAYERS.findIndex((names) => names.includes(folder.slice('lib/'.length)));
  return layer < 0 ? undefined : layer;
}

function readGraphs() {
  const [files, folders] = [new Map(), new Map()];
  for (const file of readdirSync(SOURCE, { recursive: true }).filter((path) => path.endsWith('.ts'))) {
    const imports = readFileSync(join(SOURCE, file), 'utf8').matchAll(
      /(?:from |import\(\s*)'(\.[^']+\.js)'/g,
    );
    files.set(file, new Set([...imports].map(([, specifier]) => resolveImport(file, specifier))));
    const folder = folderOf(file);
    folders.set(folder, new Set([...(folders.get(folder) ?? []), ...[...files.get(file)].map(folderOf)]));
  }
  return { files, folders };
}

/** The shortest chain of imports from one node to another, if there is one. */
function findChain(graph, from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [node, chain] of chains) {
    if (node === to) return chain;
    for (const next of graph.get(node) ?? []) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

/** What is wrong with one import, if anything. Paths are relative to src/. */
export function importProblem({ files, folders }, file, target) {
  const [from, to] = [file, target].map(folderOf);
  const fileCycle = findChain(files, target, file);
  if (fileCycle) return `Import cycle: ${[file, ...fileCycle].join(' -> ')}`;
  if (from === to || !/^(lib|commands)/.test(from)) return undefined;
  if (to.startsWith('commands/')) return 'Nothing imports a command; move the shared code to lib.';
  if (layerOf(from) === undefined) return `${from} has no layer; add it to scripts/import-rules.js.`;
  const isScience = (folder) => SCIENCE.includes(folder.slice('lib/'.length));
  const mixesIo = (from === 'lib/io' && isScience(to)) || (isScience(from) && to === 'lib/io');
  if (layerOf(to) < layerOf(from) || mixesIo)
    return `${from} may not import ${to}; see docs/architecture.md.`;
  const folderCycle = findChain(folders, to, from);
  return folderCycle && `Import cycle between folders: ${[from, ...folderCycle].join(' -> ')}`;
}

let graphs;

export const importGraphRule = {
  create(context) {
    const file = relative(SOURCE, context.filename);
    function check({ source }) {
      if (typeof source?.value !== 'string' || !/^\..*\.js$/.test(source.value)) return;
      const message = importProblem((graphs ??= readGraphs()), file, resolveImport(file, source.value));
      if (message) context.report({ node: source, message });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
      TSImportType: (node) => check({ source: node.source ?? node.argument.literal }),
    };
  },
};
