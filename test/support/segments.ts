import { records, toNdjson } from './run.js';

/** `{NAME: {known, active}}` as the stream. */
export const flagStream = (flags) =>
  toNdjson(
    Object.entries(flags).flatMap(([flag, lists]) =>
      ['known', 'active'].flatMap((list) =>
        (lists[list] ?? []).map(([start, end]) => ({ flag, list, start, end })),
      ),
    ),
  );

/** The reverse, from a line's output. A list with no name is under ''. */
export async function flagsFrom(line, options?) {
  const flags = {};
  for (const { _kind, flag, list = 'active', start, end } of await records(line, options)) {
    flags[flag ?? ''] ??= { known: [], active: [] };
    if (!_kind) flags[flag ?? ''][list].push([start, end]);
  }
  return flags;
}

export const onlyFlag = async (line, options?) =>
  Object.values(await flagsFrom(line, options))[0] ?? { known: [], active: [] };
