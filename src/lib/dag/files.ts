/** A workflow as DAGMan's files: the DAG, and a folder of scripts and submit files beside it. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { Failure } from '../errors.js';
import { isFolder } from '../io/folder.js';
import { warn } from '../log.js';
import { type Requests, resourceLines, warnOfUnmatched } from './resources.js';
import { type Placement, type Staged, jobScript, workFolder } from './script.js';
import { type Workflow, type WorkflowJob, refusal } from './workflow.js';

export interface DagSettings {
  /** Where the scripts, submit files and logs go. It has no character that a submit file treats specially. */
  folder: string;
  /** The package that holds bin/ and dist/. */
  gwkitRoot: string;
  sharedFileSystem: boolean;
  sendsNode: boolean;
  /** Files that every job needs, beside its prerequisites. */
  extraInputs: readonly string[];
  retries: number;
  requests: Requests;
  submitLines: readonly string[];
}

/** Plain, and the same for the same name in every run. */
function plainName(name: string): string {
  return `${name.replace(/[^A-Za-z\d]+/g, '_').slice(-48)}_${createHash('sha256').update(name).digest('hex').slice(0, 10)}`;
}

function stagedInputs(job: WorkflowJob, settings: DagSettings): Staged[] {
  const advice = 'or give --shared-filesystem';
  const outside = job.outputs.find((name) => isAbsolute(name) || relative('.', name).startsWith('../'));
  if (outside)
    throw refusal(
      job.target,
      `${outside} is absolute or above this folder, so it cannot be sent back; move it, ${advice}`,
    );
  // A job removes its inputs when it is done, so a file that it makes must not be one.
  const extras = settings.extraInputs.filter((name) => !job.outputs.includes(name));
  const inputs = [...new Set([...job.inputs, ...extras])];
  const folder = inputs.find((name) => !isAbsolute(name) && isFolder(name));
  if (folder) throw refusal(job.target, `it needs the folder ${folder}; list its files, ${advice}`);
  for (const name of inputs.filter(isAbsolute))
    warn(`${name} is not transferred; the execute nodes must see it there`);
  return inputs.filter((name) => !isAbsolute(name)).map((name) => [name, plainName(name)]);
}

function submitFile(job: WorkflowJob, node: string, placement: Placement, settings: DagSettings): string {
  const { folder } = settings;
  const transfer = placement.transfers
    ? [
        'should_transfer_files = YES',
        'when_to_transfer_output = ON_EXIT',
        `transfer_input_files = ${[`${folder}/gwkit`, ...placement.staged.map(([, alias]) => `${folder}/inputs/${alias}`)].join(',')}`,
        `transfer_output_files = ${workFolder(placement.staged)}/`,
      ]
    : ['should_transfer_files = NO'];
  return [
    'universe = vanilla',
    `executable = ${folder}/jobs/${node}.sh`,
    `output = ${folder}/logs/${node}.out`,
    `error = ${folder}/logs/${node}.err`,
    `log = ${folder}/logs/jobs.log`,
    ...resourceLines(job, settings.requests),
    ...transfer,
    ...settings.submitLines,
    'queue\n',
  ].join('\n');
}

/** Empties the folder of an earlier workflow, but for its logs. */
function prepareFolder({ folder, gwkitRoot, sendsNode, sharedFileSystem }: DagSettings): void {
  const parts = ['jobs', 'inputs', 'gwkit', 'logs'];
  const foreignFile = fs.existsSync(folder) && fs.readdirSync(folder).find((name) => !parts.includes(name));
  if (foreignFile) throw new Failure(`holds ${foreignFile}, which is not from gw-dag; move it away`, folder);
  for (const part of parts) {
    if (part !== 'logs') fs.rmSync(join(folder, part), { recursive: true, force: true });
    fs.mkdirSync(join(folder, part), { recursive: true });
  }
  // A copy, so that an upgrade of gwkit cannot change a workflow half way.
  for (const part of ['bin', 'dist'])
    fs.cpSync(join(gwkitRoot, part), join(folder, 'gwkit', part), { recursive: true });
  const node = join(folder, 'gwkit/bin/node');
  if (sendsNode) fs.copyFileSync(process.execPath, node);
  else if (sharedFileSystem) fs.symlinkSync(process.execPath, node);
}

/** Writes the folder and returns the text of the DAG. A refusal comes before anything is written. */
export function writeWorkflow({ jobs, deletesOnError }: Workflow, settings: DagSettings): string {
  const { folder } = settings;
  const nodes = new Map(jobs.map((job) => [job, plainName(job.target)]));
  const planned = [...nodes].map(([job, node]) => {
    const placement: Placement = settings.sharedFileSystem
      ? { transfers: false, gwkitBin: resolve(folder, 'gwkit/bin'), deletesOnError }
      : { transfers: true, staged: stagedInputs(job, settings) };
    return { job, node, placement, submit: submitFile(job, node, placement, settings) };
  });

  warnOfUnmatched(settings.requests, jobs);
  prepareFolder(settings);
  const links = new Map(planned.flatMap(({ placement }) => (placement.transfers ? placement.staged : [])));
  const linkFolder = fs.realpathSync(join(folder, 'inputs'));
  for (const [name, alias] of links)
    fs.symlinkSync(relative(linkFolder, resolve(name)), join(linkFolder, alias));
  const lines = ['# Submit from the folder in which gw-dag was run.'];
  for (const { job, node, placement, submit } of planned) {
    fs.writeFileSync(`${folder}/jobs/${node}.sh`, jobScript(job, placement), { mode: 0o777 });
    fs.writeFileSync(`${folder}/jobs/${node}.sub`, submit);
    lines.push(`JOB ${node} ${folder}/jobs/${node}.sub`);
    if (settings.retries > 0) lines.push(`RETRY ${node} ${settings.retries}`);
  }
  for (const [{ parents }, node] of nodes) {
    if (parents.length > 0)
      lines.push(`PARENT ${parents.map((parent) => nodes.get(parent)).join(' ')} CHILD ${node}`);
  }
  return `${lines.join('\n')}\n`;
}
