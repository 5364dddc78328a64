/** Opening a ROOT file, and finding its trees. */
import type { Directory, RootFile, Tree } from 'jsroot/io';
import { damagedFileError, createRangeReader } from '../../io/ranges.js';
import { checkLimit } from '../../limits.js';
import type { Input } from '../stream.js';

/** From this version number on, the header's positions have 64 bits. */
const LARGE_FILE = 1_000_000;
const TREES = ['TTree', 'TNtuple', 'TNtupleD'];

export interface Trees {
  /** With their directories, as in `run/triggers`. */
  names: string[];
  /** The last that was saved under that name. */
  open(name: string): Promise<Tree>;
}

async function treeNames(file: RootFile, directory: Directory, path: string[]): Promise<string[]> {
  checkLimit('DEPTH', path.length);
  const names: string[] = [];
  for (const [name, className] of new Map(directory.fKeys.map((key) => [key.fName, key.fClassName]))) {
    const inner = [...path, name];
    if (TREES.includes(className)) names.push(inner.join('/'));
    else if (className.startsWith('TDirectory'))
      names.push(...(await treeNames(file, (await file.readObject(inner.join('/'))) as Directory, inner)));
  }
  return names;
}

export async function treesOf(input: Input): Promise<Trees> {
  const { size, read } = await createRangeReader(input);
  // jsroot can mistake a truncated file for an empty one.
  const header = new DataView(read(0, 20));
  if (size < (header.getUint32(4) < LARGE_FILE ? header.getUint32(12) : header.getBigUint64(12)))
    throw damagedFileError();
  const { FileProxy, openFile } = await import('../../../vendor/jsroot.js');
  // With a proxy, jsroot opens nothing itself: no URL, and no other file that a branch names.
  const proxy = Object.assign(new FileProxy(), {
    openFile: async () => true,
    getFileSize: () => size,
    readBuffer: async (position: number, length: number) =>
      new DataView(read(position, Math.min(length, size - position))),
  });
  const file = await openFile(proxy);
  return { names: await treeNames(file, file, []), open: (name) => file.readObject(name) as Promise<Tree> };
}
