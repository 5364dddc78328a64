/** One job's submit file. */
import { statSync } from 'node:fs';
import { warn } from '../log.js';
import { type ResourceRequests, resourceLines } from './resources.js';
import { type StagedInput, workFolder } from './script.js';
import type { WorkflowJob } from './workflow.js';

export interface SubmitSettings {
  /** Where the scripts, submit files and logs go. It has no character that a submit file treats specially. */
  folder: string;
  requests: ResourceRequests;
  submitLines: readonly string[];
}

/** What a job is sent, beside gwkit. */
export interface Transfers {
  files: StagedInput[];
  urls: string[];
}

/** HTCondor ignores case, and knows most names without their underscores too. */
const keyOf = (line: string): string =>
  line
    .split('=')[0]
    .replace(/^(\+|my\.)|[_\s]/gi, '')
    .toLowerCase();

const isInputList = (line: string): boolean => keyOf(line) === 'transferinputfiles';

/** A job's script depends on what gw-dag writes for these. */
const RELIED_ON = /^(executable|initialdir|shouldtransferfiles|transferinput|transferoutput(files)?)$/;

/** The names in the user's own transfer_input_files lines, which would otherwise replace ours. */
function addedInputs(submitLines: readonly string[]): string[] {
  const names = submitLines
    .filter(isInputList)
    .flatMap((line) =>
      line
        .slice(line.indexOf('=') + 1)
        .replace(/\$\(transfer_input_files\)/gi, '')
        .split(','),
    )
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.length > 0)
    warn(
      "--submit-line adds to each job's inputs, and those files arrive in $_CONDOR_SCRATCH_DIR; --transfer puts a file where the recipe runs",
    );
  return names;
}

function transferLines({ files, urls }: Transfers, { folder, submitLines }: SubmitSettings): string[] {
  const links = files.map(([, alias]) => `${folder}/inputs/${alias.split('/')[0]}`);
  const inputs = new Set([`${folder}/gwkit`, ...links, ...urls, ...addedInputs(submitLines)]);
  return [
    'should_transfer_files = YES',
    'when_to_transfer_output = ON_EXIT',
    `transfer_input_files = ${[...inputs].join(',')}`,
    `transfer_output_files = ${workFolder(files)}/`,
  ];
}

/** Without `transfers`, the job runs on a shared file system. */
export function submitFile(
  job: WorkflowJob,
  node: string,
  transfers: Transfers | undefined,
  settings: SubmitSettings,
): string {
  const { folder, submitLines } = settings;
  for (const line of submitLines.filter((each) => RELIED_ON.test(keyOf(each))))
    warn(
      `--submit-line sets ${line.split('=')[0].trim()}, which overrides how gw-dag places a job's files; the jobs may fail`,
    );
  const inputs = transfers && {
    knownBytes: transfers.files.reduce(
      (sum, [name]) => sum + (statSync(name, { throwIfNoEntry: false })?.size ?? 0),
      0,
    ),
    areInFolder: transfers.files.some(([, alias]) => alias.includes('/')),
    hasUrls: transfers.urls.length > 0,
  };
  return [
    'universe = vanilla',
    `executable = ${folder}/jobs/${node}.sh`,
    `output = ${folder}/logs/${node}.out`,
    `error = ${folder}/logs/${node}.err`,
    `log = ${folder}/logs/jobs.log`,
    ...resourceLines(job, settings.requests, inputs),
    ...(transfers ? transferLines(transfers, settings) : ['should_transfer_files = NO']),
    ...submitLines.filter((line) => !(transfers && isInputList(line))),
    'queue\n',
  ].join('\n');
}
