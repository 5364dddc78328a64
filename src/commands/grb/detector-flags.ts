import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Job } from '../../lib/cli/job.js';
import { detail } from '../../lib/log.js';
import { readFlags } from '../../lib/formats/segments/read.js';
import type { Flag } from '../../lib/segments/flag.js';
import { DETECTORS } from '../../lib/sky/detectors.js';

export interface DetectorFlag extends Flag {
  /** Unset if the flag is not known to be one detector's. */
  ifo?: string;
  source: string;
}

/** The detector that a text names, if it names just one: `o3a_H1_times.dat`, but not `H1L1-VETOES.xml`. */
function soleDetector(text: string): string | undefined {
  const words = text.split(/[^A-Za-z\d]+/).filter((word) => /^([A-Z]\d)+$/.test(word));
  const named = new Set(words.flatMap((word) => word.match(/../g)!).filter((ifo) => ifo in DETECTORS));
  return named.size === 1 ? [...named][0] : undefined;
}

/** The flags of `[IFO=]FILE`s. A flag's detector is the one given, or that in its name, or in its file's. */
export async function readDetectorFlags(job: Job, words: readonly string[]): Promise<DetectorFlag[]> {
  const given = words.map((word) => (existsSync(word) ? null : /^([A-Z]\d)=(.+)$/s.exec(word)));
  const flags: DetectorFlag[] = [];
  let index = 0;
  for await (const input of job.withOperands(words.map((word, at) => given[at]?.[2] ?? word)).inputs()) {
    const label = given[index++]?.[1];
    const found = (await readFlags(input)).map((flag) => ({ ...flag, ifo: soleDetector(flag.name ?? '') }));
    // From a file of several detectors' flags, H1=FILE takes only H1's.
    const isShared = found.some(({ ifo }) => label !== undefined && ifo === label);
    for (const flag of found) {
      if (isShared && flag.ifo !== undefined && flag.ifo !== label) continue;
      const ifo = label ?? flag.ifo ?? soleDetector(basename(input.name));
      detail(`${input.name}: ${flag.name ?? 'the list'} is for ${ifo ?? 'no one detector'}`);
      flags.push({ ...flag, ifo, source: input.name });
    }
  }
  return flags;
}
