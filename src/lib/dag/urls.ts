/** Inputs that HTCondor fetches for a job, such as osdf:///gwdata/a.hdf5. gw-dag never opens one. */
import { quote } from '../errors.js';
import type { StagedInput } from './script.js';
import { type WorkflowJob, translationError } from './workflow.js';

/** The make variable by which a target names its own. */
export const URL_VARIABLE = 'TRANSFER_URLS';

/** The folders that a job's script keeps beside what HTCondor brings. */
const TAKEN_NAMES = ['gwkit', 'work', 'up'];

export function isUrl(name: string): boolean {
  return /^[a-z][a-z\d+.-]*:\/\//i.test(name);
}

export function urlsOf({ variables }: WorkflowJob): string[] {
  return variables.get(URL_VARIABLE)?.match(/\S+/g) ?? [];
}

/** Each arrives under the last part of its path, which must differ from the job's other files. */
export function stagedUrls(
  job: WorkflowJob,
  urls: readonly string[],
  files: readonly string[],
): StagedInput[] {
  const taken = new Set([...TAKEN_NAMES, ...[...files, ...job.outputs].map((name) => name.split('/')[0])]);
  return urls.map((url) => {
    const name = /:\/\/[^\s,"'$\\?#]*\/(\w[\w.+@=-]*)$/.exec(url)?.[1];
    if (!isUrl(url) || name === undefined)
      throw translationError(
        job.target,
        `${quote(url)} is not the plain URL of a file; write it like osdf:///FOLDER/FILE`,
      );
    if (taken.has(name))
      throw translationError(
        job.target,
        `a URL and another file of the job are both named ${name}; rename or drop one`,
      );
    taken.add(name);
    return [name, name];
  });
}
