// The bundles contain other people's packages, whose licences ask that their notices go along.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LZF_FILTER } from './hdf5-binary.js';

export function writeNotices(inputLists) {
  const inputs = readdirSync(inputLists).flatMap((list) =>
    readFileSync(join(inputLists, list), 'utf8').split('\n'),
  );
  const folders = new Set(
    [...inputs, LZF_FILTER].flatMap((input) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const packagesByNotice = new Map();
  for (const folder of [...folders].sort()) {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    const notice =
      files.map((file) => readFileSync(join(folder, file), 'utf8').trim()).join('\n\n') ||
      `Licence: ${license}`;
    packagesByNotice.set(notice, [...(packagesByNotice.get(notice) ?? []), name]);
  }
  const sections = [...packagesByNotice].map(([notice, names]) => `==== ${names.join(', ')}\n\n${notice}\n`);
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', sections.join('\n'));
}
