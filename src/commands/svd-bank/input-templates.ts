import type { TemplateGroup } from '../../lib/bank/split.js';
import type { Job } from '../../lib/cli/job.js';
import { Failure } from '../../lib/errors.js';
import { readTemplateGroups } from '../../lib/formats/bank/templates.js';

/** The templates in the main inputs: the files named, then those that `cache` lists. */
export async function readInputTemplates(
  job: Job,
  paths = job.operands,
  cache?: string,
): Promise<TemplateGroup[]> {
  for await (const input of job.sideInputs(cache === undefined ? [] : [cache], { from: 'cache' })) {
    const { pathOfEntry, readCache } = await import('../../lib/formats/cache.js');
    const entries = await readCache(input);
    if (entries.length === 0) throw new Failure('the cache lists no files', input.name);
    paths = [...paths, ...entries.map(pathOfEntry)];
  }
  const groups: TemplateGroup[] = [];
  for await (const input of job.withOperands(paths).inputs())
    groups.push(...(await readTemplateGroups(input)));
  return groups;
}
