/** A tree's branches as columns. An array of fixed length gives a column for each element: `rho_0`, `rho_1`. */
import type { Branch, Leaf, Tree } from 'jsroot/io';
import { Failure } from '../../errors.js';
import { damagedFileError } from '../../io/ranges.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import { type Cell, integerCell, shortenFloat32 } from '../../tables/cell.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';

const BATCH_VALUES = 1 << 19;

const LEAF_TYPES: Record<string, string | undefined> = {
  TLeafD: 'real_8',
  TLeafF: 'real_4',
  TLeafO: 'boolean',
  TLeafC: 'lstring',
  TLeafB: 'int_2s',
  TLeafS: 'int_2s',
  TLeafI: 'int_4s',
  TLeafL: 'int_8s',
  TLeafG: 'int_8s',
};

interface Field {
  name: string;
  /** None for a list, whose length differs from row to row. */
  type?: string;
  branch: Branch;
  /** Its value, from what jsroot gives for the branch. */
  pick(value: unknown): unknown;
}

function plainCell(value: unknown): Cell {
  if (value instanceof Float32Array) return Array.from(value, shortenFloat32);
  if (typeof value === 'object') return Array.from(value as ArrayLike<unknown>, plainCell);
  return typeof value === 'bigint' ? integerCell(value) : (value as Cell);
}

function leafFields(branch: Branch, leaf: Leaf): Field[] {
  const signedType = LEAF_TYPES[leaf._typename]!;
  const type = leaf.fIsUnsigned ? signedType.replace(/(?<=\d)s$/, 'u') : signedType;
  const isAlone = branch.fLeaves.arr.length === 1;
  const name = isAlone ? branch.fName.replace(/\[.*/, '') : `${branch.fName}_${leaf.fName}`;
  const whole = (value: unknown): unknown =>
    isAlone ? value : (value as Record<string, unknown>)[leaf.fName];
  if (type === 'lstring' || (leaf.fLen === 1 && !leaf.fLeafCount))
    return [{ name, type, branch, pick: whole }];
  if (leaf.fLeafCount) return [{ name, branch, pick: whole }];
  checkLimit('COLUMNS', leaf.fLen);
  return Array.from({ length: leaf.fLen }, (_, index) => ({
    name: `${name}_${index}`,
    type,
    branch,
    pick: (value) => (whole(value) as ArrayLike<unknown>)[index],
  }));
}

/** None if it holds objects. */
function branchFields(branch: Branch): Field[] {
  const [leaves, className] = [branch.fLeaves.arr, branch.fClassName ?? ''];
  const whole = { name: branch.fName, branch, pick: (value: unknown) => value };
  if (/^(string|TString)$/.test(className)) return [{ ...whole, type: 'lstring' }];
  if (/^vector<(double|float|bool|string|(unsigned )?(short|int|long))>$/.test(className)) return [whole];
  const isPlain = ({ _typename, fLeafCount }: Leaf): boolean =>
    LEAF_TYPES[_typename] !== undefined && !(fLeafCount && leaves.length > 1);
  return branch._typename === 'TBranch' && leaves.every(isPlain)
    ? leaves.flatMap((leaf) => leafFields(branch, leaf))
    : [];
}

/** jsroot loops over the baskets that a branch declares, and trusts the entry at which each is said to start. */
function checkBaskets(branch: Branch): void {
  const { fWriteBasket: written, fMaxBaskets: room, fBasketEntry: starts, fEntries } = branch;
  if (!(written >= 0 && written <= room && room === starts.length)) throw damagedFileError();
  for (let basket = 0; basket < written; basket++) {
    const previous = basket === 0 ? 0 : starts[basket - 1];
    if (!(starts[basket] >= previous && starts[basket] <= fEntries)) throw damagedFileError();
  }
}

function emptyColumn({ name, type }: Field, length: number): Column {
  const values =
    type === 'real_8' ? new Float64Array(length) : type === 'real_4' ? new Float32Array(length) : [];
  return { name, type, values };
}

async function readBatch(tree: Tree, fields: readonly Field[], start: number, end: number): Promise<Rows> {
  const { TSelector, treeProcess } = await import('../../../vendor/jsroot.js');
  const selector = new TSelector();
  // A branch that counts another's elements comes before it in the tree, as jsroot needs.
  const keys = new Map(
    [...new Set(fields.map(({ branch }) => branch))].map((branch, at) => [branch, `b${at}`]),
  );
  for (const [branch, key] of keys) selector.addBranch(branch, key);
  const columns = fields.map((field) => emptyColumn(field, end - start));
  const fills = fields.map(({ branch, pick }, at) => {
    const [key, values] = [keys.get(branch)!, columns[at].values as Cell[]];
    return (row: number) => (values[row] = plainCell(pick(selector.tgtobj[key])));
  });
  let count = 0;
  selector.Process = () => {
    for (const fill of fills) fill(count);
    count++;
  };
  await treeProcess(tree, selector, { firstentry: start, numentries: end - start });
  // At a basket that it cannot unpack, jsroot just stops.
  if (count !== end - start) throw damagedFileError();
  return rowsFromColumns(columns);
}

/** In batches that have no name yet. An empty tree gives one batch, for its columns. */
export async function* treeRows(tree: Tree, name: string, file: string): AsyncGenerator<Rows> {
  const fields = tree.fBranches.arr.flatMap((branch) => {
    const own = branchFields(branch);
    if (own.length === 0)
      warn(`the branch ${branch.fName} of ${name} contains objects, and is skipped`, file);
    return own;
  });
  checkLimit('COLUMNS', fields.length);
  for (const branch of new Set(fields.map((field) => field.branch))) checkBaskets(branch);
  const length = Number(tree.fEntries);
  if (!(length >= 0)) throw damagedFileError();
  if (new Set(fields.map((field) => field.name)).size < fields.length)
    throw new Failure(
      `two columns of ${name} would have the same name; rename a branch, or choose another tree with -t`,
    );
  if (length === 0 || fields.length === 0)
    return yield rowsFromColumns(fields.map((field) => emptyColumn(field, 0)));
  // A basket is unpacked whole for any part of it, so batches end where the largest baskets do.
  const { fBasketEntry, fWriteBasket } = fields
    .map(({ branch }) => branch)
    .reduce((fewest, branch) => (branch.fWriteBasket < fewest.fWriteBasket ? branch : fewest));
  const edges = Array.from(fBasketEntry, Number).slice(0, fWriteBasket);
  for (let start = 0, end; start < length; start = end) {
    end = Math.min(length, edges.find((edge) => edge >= start + BATCH_VALUES / fields.length) ?? length);
    checkLimit('ARRAY', (end - start) * fields.length);
    const first = start + 1;
    yield {
      ...(await readBatch(tree, fields, start, end)),
      place: (row) => `${file}: ${name} row ${first + row}`,
    };
  }
}
