import { isFolder } from '../../lib/io/folder.js';
import { schemaOf } from '../../lib/tables/schema.js';
import { CONDOR_SCRATCH } from './options.js';

const isDatabaseName = (value: string): boolean =>
  value.length > 1 && /[\p{L}\d]/u.test(value) && !['tab', 'space', '\\t'].includes(value);
const isScratchName = (value: string): boolean =>
  value.includes('/') || value === CONDOR_SCRATCH || (!schemaOf(value) && isFolder(value));

/** -d, -t and -r are ligolw_print's, except in a call that names a database, where they can be ligolw_sqlite's. */
export function respellSqliteFlags(argv: readonly string[]): string[] {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const respell = (
    words: string[],
    letter: string,
    long: string,
    fits: (value: string) => boolean,
  ): string[] =>
    words.flatMap((word, index) => {
      // Switches may stand before the letter, as in -vrd FILE.
      const [, switches, attached] = new RegExp(`^-([pqrv]*)${letter}(.*)$`).exec(word) ?? [];
      if (switches === undefined || !fits(attached || (words[index + 1] ?? ''))) return [word];
      return [...(switches ? [`-${switches}`] : []), attached ? `${long}=${attached}` : long];
    });
  const words = respell(argv.slice(0, end), 'd', '--database', isDatabaseName);
  if (!words.some((word) => /^--database(=|$)/.test(word))) return [...argv];
  const respelt = respell(words, 't', '--tmp-space', isScratchName).flatMap((word, index, all) => {
    if (!/^-[pqv]*r[pqv]*$/.test(word) || /^[\d,:-]*:[\d,:-]*$/.test(all[index + 1] ?? '')) return [word];
    return [...(word === '-r' ? [] : [word.replace('r', '')]), '--replace'];
  });
  return [...respelt, ...argv.slice(end)];
}
