/** Sub-banks before decomposition, as a stream or as a file each. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chirpMass } from '../../waveforms/binary.js';
import { type TemplateGroup, unclippedRows } from '../../bank/split.js';
import { Failure, codeOf } from '../../errors.js';
import { splitterDocument, splitterRows, splitterSettings } from '../../formats/bank/templates.js';
import { explainSystemError } from '../../io/system-error.js';
import { writeTarget } from '../../io/target.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';

export function* splitRows(
  groups: readonly TemplateGroup[],
  instrument: string | undefined,
): Generator<Rows> {
  for (const group of groups) {
    const rows = splitterRows(group, instrument);
    const settings = Object.entries(splitterSettings(group)).map(([name, cell]) => ({
      name,
      values: group.rows.map(() => cell ?? null),
    }));
    yield { ...rows, columns: [...settings, ...rows.columns] };
  }
}

async function writeFile(
  group: TemplateGroup,
  folder: string,
  instrument: string | undefined,
): Promise<Fields> {
  const [bin, number] = group.id!.split('_');
  const ifo = (instrument ?? cellToText(group.rows[0].cellNamed('ifo'))).replace(/\W/g, '') || 'X1';
  const file = join(
    folder,
    `${ifo}-${bin.padStart(4, '0')}_SPLIT_BANK_${number.padStart(4, '0')}-0-0.xml.gz`,
  );
  const { writeLigolw } = await import('../../formats/ligolw/write.js');
  await writeTarget(file, writeLigolw(splitterDocument(group, instrument)));
  const masses = unclippedRows(group)
    .map(chirpMass)
    .sort((a, b) => a - b);
  const range = { templates: masses.length, mchirp_min: masses[0], mchirp_max: masses.at(-1) };
  return { file, bin: Number(bin), ...splitterSettings(group), ...range };
}

/** Returns a row for each file. */
export async function writeSplitFiles(
  groups: readonly TemplateGroup[],
  folder: string,
  instrument: string | undefined,
): Promise<Rows> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw new Failure('is a file; --output-path takes a folder', folder);
    throw explainSystemError(error, folder);
  }
  const records = [];
  for (const group of groups) records.push(await writeFile(group, folder, instrument));
  return rowsFromRecords(records);
}
