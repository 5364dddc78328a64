/** Where each inference code keeps its samples in HDF5. */
import { Failure } from '../../errors.js';
import type { Column } from '../../tables/rows.js';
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
import type { FileRows, Layout } from '../stream.js';
import { labelledRows, noSuchLabel } from './label.js';

interface SampleSet {
  label?: string;
  holder: Group | Dataset;
}

/** PyCBC's nested samplers keep weighted points. In its posterior files a `logwt` is left over, and already used. */
const WEIGHTED_PYCBC_FILES = ['dynesty_file', 'nessai_file'];

const [INTEGER, FLOAT] = [0, 1];

function childrenOf(group: Group | undefined): [string, Group | Dataset][] {
  return (group?.keys() ?? []).flatMap((name) => {
    const child = childOf(group!, name);
    return child ? [[name, child] as [string, Group | Dataset]] : [];
  });
}

const entryAt = (group: Group, path: string): Group | Dataset | undefined =>
  groupAt(group, path) ?? datasetAt(group, path);

function labelled(children: [string, Group | Dataset][]): SampleSet[] {
  return children.map(([label, holder]) => ({ label, holder }));
}

function belowLabels(group: Group | undefined): SampleSet[] {
  return childrenOf(group).flatMap(([label, child]) => {
    const holder = isGroup(child) ? entryAt(child, 'posterior_samples') : undefined;
    return holder ? [{ label, holder }] : [];
  });
}

function findSets(file: Group): SampleSet[] {
  // bilby, then PyCBC.
  const single = groupAt(file, 'posterior') ?? groupAt(file, 'samples');
  if (single) return [{ holder: single }];
  return [
    // PESummary, its first versions, LALInference, and GWTC-1's release.
    ...belowLabels(file),
    ...labelled(childrenOf(groupAt(file, 'posterior_samples')).filter(([, child]) => isGroup(child))),
    ...belowLabels(groupAt(file, 'lalinference')),
    ...labelled(childrenOf(file).filter(([name, child]) => name.endsWith('_posterior') && isDataset(child))),
  ];
}

/** PESummary's older layout: a matrix of samples beside a list of names. */
function matrixColumns(matrix: Dataset, names: Dataset): Column[] {
  const values = readNumbers(matrix);
  const [count, width] = matrix.shape ?? [];
  if (names.shape?.[0] !== width)
    throw new Failure('the samples do not match parameter_names; make the file again');
  return (names.value as string[]).map((name, index) => ({
    name,
    values: new Float64Array(count).map((_, sample) => values[sample * width + index]),
  }));
}

function groupColumns(group: Group, isWeighted: boolean): Column[] {
  const [matrix, names] = [datasetAt(group, 'samples'), datasetAt(group, 'parameter_names')];
  if (matrix && names) return matrixColumns(matrix, names);
  return childrenOf(group).flatMap(([name, child]) => {
    if (!isDataset(child) || ![INTEGER, FLOAT].includes(child.metadata.type) || !child.shape?.length)
      return [];
    if (child.shape.length > 1)
      throw new Failure(
        `${child.path} holds raw chains, burn-in included; run pycbc_inference_extract_samples on the file first`,
      );
    return [{ name: isWeighted && name === 'logwt' ? 'log_weight' : name, values: readNumbers(child) }];
  });
}

function* samplesIn(file: Group, wanted: string | undefined): Generator<FileRows> {
  const sets = findSets(file);
  const chosen = sets.filter(({ label }) => wanted === undefined || label === wanted);
  if (chosen.length === 0)
    throw noSuchLabel(
      wanted!,
      sets.map(({ label }) => label),
    );
  const isWeighted = WEIGHTED_PYCBC_FILES.includes(String(attribute(file, 'filetype')));
  for (const { label, holder } of chosen) {
    const batches = isGroup(holder)
      ? [labelledRows(groupColumns(holder, isWeighted), label)]
      : tableRows(holder);
    for (const rows of batches) yield { ...rows, table: label, facts: { tablesAre: 'analyses' } };
  }
}

export const layout: Layout<FileRows> = {
  takesTable: true,
  recognises: (input) => readHdf5(input, (file) => findSets(file).length > 0),
  read: (input) => streamHdf5(input, (file) => samplesIn(file, input.options.table)),
};
