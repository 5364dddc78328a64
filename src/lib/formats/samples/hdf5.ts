/** Where each inference code keeps its samples in HDF5. */
import { basename } from 'node:path/posix';
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { numbersOf } from '../../tables/fields.js';
import type { Column, Rows } from '../../tables/rows.js';
import { FLOAT, INTEGER, isCellType, readColumns } from '../hdf5/columns.js';
import {
  type Dataset,
  type Group,
  attribute,
  childOf,
  datasetAt,
  groupAt,
  isDataset,
  isGroup,
  readHdf5,
  readNumbers,
  streamHdf5,
} from '../hdf5/file.js';
import { tableRows } from '../hdf5/read.js';
import { frameRows, isFrame } from '../pandas/frames.js';
import { type FileRows, type Input, type Layout, type Reader, onlyRows } from '../stream.js';
import { emceeColumns, isEmceeBackend, numberedNames, pycbcChainColumns, splitColumns } from './chains.js';
import { labelledRows, noSuchLabel } from './label.js';
import { weightedNestedRows, withDistance } from './lalinference.js';
import { prepareSampleRows } from './prepare.js';

type Entry = Group | Dataset;
type Batches = Iterable<FileRows> | AsyncIterable<FileRows>;

interface SampleSet {
  label?: string;
  holder: Entry;
  read(input: Input): Batches;
}

/** PyCBC's nested samplers keep weighted points. In its posterior files a `logwt` is left over, and already used. */
const WEIGHTED_PYCBC_FILES = ['dynesty_file', 'nessai_file'];

function childrenOf(group: Group | undefined): [string, Entry][] {
  return (group?.keys() ?? []).flatMap((name) => {
    const child = childOf(group!, name);
    return child ? [[name, child] as [string, Entry]] : [];
  });
}

const groupsIn = (group: Group | undefined): [string, Group][] =>
  childrenOf(group).filter((entry): entry is [string, Group] => isGroup(entry[1]));

const entryAt = (group: Group, path: string): Entry | undefined =>
  groupAt(group, path) ?? datasetAt(group, path);

const holdsNumbers = (entry: Entry): entry is Dataset =>
  isDataset(entry) && [INTEGER, FLOAT].includes(entry.metadata.type) && Boolean(entry.shape?.length);

const asBatches = (columns: Column[]): Rows[] => [labelledRows(columns, undefined)];
const afterBurnIn = (columns: Column[]): FileRows[] => [
  { ...asBatches(columns)[0], facts: { isBurnInCut: true } },
];

function matrixColumns(matrix: Dataset, names: unknown, namesAre: string): Column[] {
  const list = [names].flat().map(String);
  if (names === undefined || matrix.shape?.length !== 2 || matrix.shape[1] !== list.length)
    throw new Failure(`the samples do not match ${namesAre}; regenerate the file`);
  return splitColumns(readNumbers(matrix), list);
}

/** A dataset for each parameter. */
function datasetColumns(group: Group, file: Group, input: Input): Column[] {
  const isWeighted = WEIGHTED_PYCBC_FILES.includes(String(attribute(file, 'filetype')));
  return childrenOf(group).flatMap(([name, child]) => {
    const shape = isDataset(child) ? (child.shape ?? []) : undefined;
    if (shape?.length === 1 && holdsNumbers(child))
      return [{ name: isWeighted && name === 'logwt' ? 'log_weight' : name, values: readNumbers(child) }];
    if (shape?.length === 1 && isDataset(child) && isCellType(child.metadata))
      return readColumns(child, name, 0, shape[0]);
    if (shape?.length !== 0)
      warn(`${child.path} does not have one value for each sample, and is skipped`, input.name);
    return [];
  });
}

/** Text or flags of another length are notes on the run. */
function withoutNotes(columns: Column[]): Column[] {
  const length = columns.find(({ type }) => type === undefined)?.values.length;
  return columns.filter(({ type, values }) => type === undefined || values.length === length);
}

function holderRows(holder: Entry, file: Group, input: Input): Batches {
  if (isDataset(holder)) return tableRows(holder);
  const [matrix, names, hyper] = ['samples', 'parameter_names', 'hyperparameter_samples'].map((name) =>
    datasetAt(holder, name),
  );
  // PESummary's older layout, then popsummary.
  if (matrix && names) return asBatches(matrixColumns(matrix, names.value, 'parameter_names'));
  if (hyper) return asBatches(matrixColumns(hyper, attribute(file, 'hyperparameters'), 'hyperparameters'));
  const children = childrenOf(holder);
  if (isFrame(holder)) return frameRows(holder);
  const numeric = children.filter((entry): entry is [string, Dataset] => holdsNumbers(entry[1]));
  const chains = numeric.filter(([, { shape }]) => shape!.length > 1);
  // ArviZ, which keeps the warm-up in another group.
  if (['chain', 'draw'].every((axis) => numeric.some(([name]) => name === axis)) && chains.length > 0)
    return asBatches(
      chains.flatMap(([name, dataset]) => {
        const width = dataset.shape!.slice(2).reduce((product, length) => product * length, 1);
        const names =
          dataset.shape!.length > 2
            ? Array.from({ length: width }, (_, index) => `${name}_${index}`)
            : [name];
        return splitColumns(readNumbers(dataset), names);
      }),
    );
  if (chains.length > 0 && chains.length === numeric.length)
    return afterBurnIn(pycbcChainColumns(file, chains, input));
  return asBatches(withoutNotes(datasetColumns(holder, file, input)));
}

const membersOf = (entry: Entry): string[] =>
  (isDataset(entry) ? (entry.metadata.compound_type?.members ?? []) : []).map(({ name }) => name);

/** `pesummary.io.write` turns the layout round: a table for each parameter, with a column for each chain. */
function isParameterOfChains(entry: Entry): boolean {
  const names = membersOf(entry);
  return names.length > 0 && names.every((name) => /chain_\d+$/.test(name));
}

function pooledColumn(table: Entry): Column {
  const parts = [...tableRows(table)].flatMap((rows) => rows.columns.map((chain) => numbersOf(rows, chain)));
  return { name: basename(table.path), values: joinNumbers(parts) };
}

/** PESummary has cut the burn-in of its chains already. */
function pesummarySets(file: Group): SampleSet[] {
  return groupsIn(file).flatMap(([label, analysis]): SampleSet[] => {
    const holder = entryAt(analysis, 'posterior_samples');
    if (holder) return [plainSet(file, holder, label)];
    const chains = entryAt(analysis, 'mcmc_chains');
    if (!chains) return [];
    const isWhole = isDataset(chains) || datasetAt(chains, 'parameter_names');
    const parts = isWhole ? [chains] : childrenOf(chains as Group).map(([, chain]) => chain);
    return [
      {
        label,
        holder: chains,
        async *read(input) {
          if (parts.length > 0 && parts.every(isParameterOfChains)) yield* asBatches(parts.map(pooledColumn));
          else for (const part of parts) yield* holderRows(part, file, input);
        },
      },
    ];
  });
}

function lalinferenceSets(file: Group): SampleSet[] {
  return groupsIn(groupAt(file, 'lalinference')).flatMap(([label, run]) => {
    const posterior = entryAt(run, 'posterior_samples');
    const holder = posterior ?? datasetAt(run, 'nested_samples');
    if (!holder) return [];
    async function* read(input: Input): AsyncGenerator<Rows> {
      const batches = posterior
        ? holderRows(posterior, file, input)
        : weightedNestedRows([...tableRows(holder!)], attribute(run, 'number_live_points'));
      for await (const rows of batches) yield withDistance(rows);
    }
    return [{ label, holder, read }];
  });
}

/** The arrays of dynesty's results, saved under their own names. */
function dynestySets(file: Group): SampleSet[] {
  const [holder, logwt] = [datasetAt(file, 'samples'), datasetAt(file, 'logwt')];
  if (holder?.shape?.length !== 2 || !logwt) return [];
  const read = (): Rows[] =>
    asBatches([
      ...splitColumns(readNumbers(holder), numberedNames(holder.shape![1])),
      { name: 'log_weight', values: readNumbers(logwt) },
    ]);
  return [{ holder, read }];
}

function plainSet(file: Group, holder: Entry, label?: string): SampleSet {
  return { label, holder, read: (input) => holderRows(holder, file, input) };
}

function findSets(file: Group): SampleSet[] {
  // bilby and popsummary, PyCBC, and a result of bilby's that has no posterior yet.
  const single =
    groupAt(file, 'posterior') ??
    groupAt(file, 'samples') ??
    (datasetAt(file, 'nested_samples/weights') && groupAt(file, 'nested_samples'));
  if (single) return [plainSet(file, single)];
  return [
    ...pesummarySets(file),
    // PESummary's first versions, and GWTC-1's release.
    ...[
      ...groupsIn(groupAt(file, 'posterior_samples')),
      ...childrenOf(file).filter(([name, child]) => name.endsWith('_posterior') && isDataset(child)),
    ].map(([label, holder]) => plainSet(file, holder, label)),
    ...lalinferenceSets(file),
    ...dynestySets(file),
    ...groupsIn(file)
      .filter(([, group]) => isEmceeBackend(group))
      .map(([label, holder]) => ({
        label,
        holder,
        read: (input: Input) => afterBurnIn(emceeColumns(holder, input)),
      })),
  ];
}

async function* samplesIn(file: Group, input: Input, readItems: Reader): AsyncGenerator<FileRows> {
  const { table: wanted } = input.options;
  const sets = findSets(file);
  const chosen = sets.filter(
    ({ label, holder }) => wanted === undefined || label === wanted || holder.path === `/${wanted}`,
  );
  if (chosen.length === 0) {
    // Any other table, such as one chain or the samples of the prior, may be named by its path.
    if (entryAt(file, wanted!))
      return yield* onlyRows(readItems({ ...input, options: { ...input.options, tables: [wanted!] } }));
    throw noSuchLabel(
      wanted!,
      sets.map(({ label }) => label),
    );
  }
  for (const set of chosen)
    for await (const rows of set.read(input))
      yield { ...rows, table: wanted ?? set.label, facts: { ...rows.facts, tablesAre: 'analyses' } };
}

export const layout: Layout<FileRows> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => findSets(file).length > 0),
  read: (input, readItems) =>
    prepareSampleRows(
      streamHdf5(input, (file) => samplesIn(file, input, readItems)),
      input,
    ),
};
