/** Flags in gwpy's HDF5 layout: a group for a flag, or one dataset for a list with no name. */
import { copyFileSync } from 'node:fs';
import { Failure } from '../../errors.js';
import type { FileMaker } from '../../io/target.js';
import { type Flag, mergeByName } from '../../segments/flag.js';
import { type SegmentList, isEmpty } from '../../segments/list.js';
import { gpsToSeconds } from '../../time/gps.js';
import {
  type Dataset,
  type Group,
  datasetAt,
  groupAt,
  hdf5Content,
  isDataset,
  readHdf5,
  walk,
} from '../hdf5/file.js';
import type { Input } from '../stream.js';
import { hasMetadata } from './metadata.js';
import { UNNAMED_PATH, hdf5FlagsIn } from './read-hdf5.js';
import { TIME_FIELDS, splitTimes } from './split-times.js';

const ATTRIBUTES = ['name', 'label', 'description', 'category', 'isgood', 'padding'];

/** A slash would make a group; the attribute `name` keeps the true name. */
function pathOf({ name = UNNAMED_PATH }: Flag, chosen: string | undefined): string {
  return chosen ?? name.replace(/[/\0]|^\.$/g, '_');
}

function writeList(group: Group, name: string, list: SegmentList): void {
  const fields = splitTimes(list, 'HDF5', 64).map((values) =>
    BigInt64Array.from(values, (value) => BigInt(value)),
  );
  const data = new Map(TIME_FIELDS.map((field, index) => [field, fields[index]]));
  group.create_dataset({ name, data, shape: [list.starts.length] });
}

function writeFlag(root: Group, flag: Flag, path: string): void {
  const steps = path.split('/').filter(Boolean);
  const isBlocked = steps.some((_, last) => datasetAt(root, steps.slice(0, last + 1).join('/')));
  if (isBlocked || groupAt(root, path))
    throw new Failure(
      `the HDF5 path ${path} is already in use; choose one flag, or another --name or --path`,
    );
  const own = steps.pop() ?? UNNAMED_PATH;
  const parent = steps.reduce((above, step) => groupAt(above, step) ?? above.create_group(step), root);
  if (flag.name === undefined && isEmpty(flag.known) && !hasMetadata(flag.metadata))
    return writeList(parent, own, flag.active);
  const group = parent.create_group(own);
  const { label, description, category, isGood = true, padding = [0n, 0n] } = flag.metadata;
  for (const [name, text] of Object.entries({ name: flag.name, label, description }))
    if (text !== undefined) group.create_attribute(name, text);
  if (category !== undefined) group.create_attribute('category', BigInt64Array.of(BigInt(category)), []);
  group.create_attribute('isgood', Int8Array.of(Number(isGood)), []);
  group.create_attribute('padding', Float64Array.from(padding, gpsToSeconds));
  writeList(group, 'active', flag.active);
  writeList(group, 'known', flag.known);
}

export function flagsToHdf5(flags: readonly Flag[], path?: string, mode: 'w' | 'a' = 'w'): FileMaker {
  return hdf5Content((file) => flags.forEach((flag) => writeFlag(file, flag, pathOf(flag, path))), mode);
}

/** Whether writing the file's flags afresh would give back everything in it. */
function holdsOnlyFlags(root: Group, flags: readonly Flag[]): boolean {
  const paths = new Set(flags.map((flag) => `/${pathOf(flag, undefined)}`));
  const isOurs = (entity: Group | Dataset): boolean => {
    const attributes = Object.keys(entity.attrs);
    if (!isDataset(entity))
      return paths.has(entity.path) && attributes.every((name) => ATTRIBUTES.includes(name));
    const fieldCount = entity.metadata.compound_type?.members.length;
    return (
      paths.has(entity.path.replace(/\/(active|known|valid)$/, '')) &&
      attributes.length === 0 &&
      fieldCount === TIME_FIELDS.length
    );
  };
  return Object.keys(root.attrs).length === 0 && [...walk(root)].every(isOurs);
}

/** The old file with the flags added, or in place of its own. The library can add to a file but not remove from it. */
export async function updatedHdf5(
  old: Input,
  flags: readonly Flag[],
  replace: boolean,
  path?: string,
): Promise<FileMaker> {
  const { oldFlags, isInTheWay, isAllFlags } = await readHdf5(old, (file) => {
    const found = hdf5FlagsIn(file, old.name);
    const isTaken = (flag: Flag): boolean =>
      (groupAt(file, pathOf(flag, path)) ?? datasetAt(file, pathOf(flag, path))) !== undefined;
    return {
      oldFlags: found,
      isInTheWay: flags.some(isTaken) || (replace && found.length > 0),
      isAllFlags: holdsOnlyFlags(file, found),
    };
  });
  if (isInTheWay) {
    if (isAllFlags && (replace || path === undefined))
      return flagsToHdf5(replace ? flags : mergeByName([...oldFlags, ...flags]), path);
    throw new Failure(
      "its segments cannot be changed without losing the file's other contents; use --append with a different --name or --path, or write a new file",
      old.name,
    );
  }
  const oldPath = await old.file();
  return async (draft) => {
    copyFileSync(oldPath, draft);
    await flagsToHdf5(flags, path, 'a')(draft);
  };
}
