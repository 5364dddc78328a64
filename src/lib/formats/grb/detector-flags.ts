/** Segment files, each flag with the detector that it belongs to. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { detail } from '../../log.js';
import type { DetectorFlag } from '../../search/external-trigger.js';
import { DETECTORS } from '../../sky/detectors.js';
import { readEach } from '../read-each.js';
import { readFlags } from '../segments/read.js';
import type { Input } from '../stream.js';

/** The detector that a text names, if it names just one: `o3a_H1_times.dat`, but not `H1L1-VETOES.xml`. */
function soleDetector(text: string): string | undefined {
  const words = text.split(/[^A-Za-z\d]+/).filter((word) => /^([A-Z]\d)+$/.test(word));
  const named = new Set(words.flatMap((word) => word.match(/../g)!).filter((ifo) => ifo in DETECTORS));
  return named.size === 1 ? [...named][0] : undefined;
}

/** The flags of `[IFO=]FILE`s. A flag's detector is the one given, or that in its name, or in its file's. */
export function readDetectorFlags(
  words: readonly string[],
  open: (paths: string[]) => AsyncIterable<Input>,
): Promise<DetectorFlag[]> {
  const given = words.map((word) => (existsSync(word) ? null : /^([A-Z]\d)=(.+)$/s.exec(word)));
  let index = 0;
  return readEach(open(words.map((word, at) => given[at]?.[2] ?? word)), async (input) => {
    const label = given[index++]?.[1];
    const found = (await readFlags(input)).map((flag) => ({ ...flag, ifo: soleDetector(flag.name ?? '') }));
    // From a file of several detectors' flags, H1=FILE takes only H1's.
    const isShared = found.some(({ ifo }) => label !== undefined && ifo === label);
    return found.flatMap((flag) => {
      if (isShared && flag.ifo !== undefined && flag.ifo !== label) return [];
      const ifo = label ?? flag.ifo ?? soleDetector(basename(input.name));
      detail(`${input.name}: ${flag.name ?? 'the list'} is for ${ifo ?? 'no specific detector'}`);
      return { ...flag, ifo, source: input.name };
    });
  });
}
