/** A workflow as DAGMan's files: the DAG, and a folder of scripts and submit files beside it. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { Failure } from '../errors.js';
import { isFolder } from '../io/folder.js';
import { warn } from '../log.js';
import { warnUnmatchedRequests } from './resources.js';
import { type FilePlacement, type StagedInput, jobScript } from './script.js';
import { type SubmitSettings, submitFile } from './submit.js';
import { URL_VARIABLE, isUrl, stagedUrls, urlsOf } from './urls.js';
import { type Workflow, type WorkflowJob, translationError } from './workflow.js';

export interface DagSettings extends SubmitSettings {
  /** The package that holds bin/ and dist/. */
  gwkitRoot: string;
  sharedFileSystem: boolean;
  sendsNode: boolean;
  /** Files and URLs that every job needs, beside its prerequisites. */
  extraInputs: readonly string[];
  retries: number;
}

/**
 * More inputs than this travel in one folder. HTCondor 23 restarts a job without end if the names that it sends one
 * by one are too long together, as 4,000 of ours are.
 */
const MOST_LOOSE_INPUTS = 500;

/** Plain, and the same for the same name in every run. */
function plainName(name: string): string {
  return `${name.replace(/[^A-Za-z\d]+/g, '_').slice(-48)}_${createHash('sha256').update(name).digest('hex').slice(0, 10)}`;
}

function stagedInputs(job: WorkflowJob, settings: DagSettings): StagedInput[] {
  const advice = 'or give --shared-filesystem';
  const outside = job.outputs.find((name) => isAbsolute(name) || relative('.', name).startsWith('../'));
  if (outside)
    throw translationError(
      job.target,
      `${outside} is absolute or above this folder, so it cannot be sent back; move it, ${advice}`,
    );
  // A job removes its inputs when it is done, so a file that it makes must not be one.
  const extras = settings.extraInputs.filter((name) => !isUrl(name) && !job.outputs.includes(name));
  const inputs = [...new Set([...job.inputs, ...extras])];
  const folder = inputs.find((name) => !isAbsolute(name) && isFolder(name));
  if (folder) throw translationError(job.target, `it needs the folder ${folder}; list its files, ${advice}`);
  for (const name of inputs.filter(isAbsolute))
    warn(`${name} is not transferred; it must exist at that path on the execute nodes`);
  const sent = inputs.filter((name) => !isAbsolute(name));
  const prefix = sent.length > MOST_LOOSE_INPUTS ? `${plainName(job.target)}.in/` : '';
  return sent.map((name) => [name, prefix + plainName(name)]);
}

function planJob(
  job: WorkflowJob,
  node: string,
  deletesOnError: boolean,
  settings: DagSettings,
): { placement: FilePlacement; submit: string; links: StagedInput[] } {
  if (settings.sharedFileSystem) {
    if (urlsOf(job).length > 0) warn(`${URL_VARIABLE} has no effect with --shared-filesystem`);
    const gwkitBin = resolve(settings.folder, 'gwkit/bin');
    return {
      placement: { transfers: false, gwkitBin, deletesOnError },
      submit: submitFile(job, node, undefined, settings),
      links: [],
    };
  }
  const files = stagedInputs(job, settings);
  const urls = [...new Set([...urlsOf(job), ...settings.extraInputs.filter(isUrl)])];
  const staged = [...files, ...stagedUrls(job, urls, files.flat())];
  return {
    placement: { transfers: true, staged },
    submit: submitFile(job, node, { files, urls }, settings),
    links: files,
  };
}

/** Not `cpSync`, which in Node 20 gives the copy the modes of a read-only install's folders. */
function copyFolder(from: string, to: string): void {
  fs.mkdirSync(to);
  for (const name of fs.readdirSync(from)) {
    const [source, target] = [join(from, name), join(to, name)];
    if (isFolder(source)) copyFolder(source, target);
    else fs.copyFileSync(source, target);
  }
}

/** A copy that an older gw-dag made may have read-only folders. */
function removeFolder(path: string): void {
  const status = fs.lstatSync(path, { throwIfNoEntry: false });
  if (status?.isDirectory()) {
    if ((status.mode & 0o200) === 0) fs.chmodSync(path, 0o700);
    for (const entry of fs.readdirSync(path, { withFileTypes: true }))
      if (entry.isDirectory()) removeFolder(join(path, entry.name));
  }
  fs.rmSync(path, { recursive: true, force: true });
}

/** Empties the folder of an earlier workflow, but for its logs. */
function prepareFolder({ folder, gwkitRoot, sendsNode, sharedFileSystem }: DagSettings): void {
  const parts = ['jobs', 'inputs', 'gwkit', 'logs'];
  const foreignFile = fs.existsSync(folder) && fs.readdirSync(folder).find((name) => !parts.includes(name));
  if (foreignFile)
    throw new Failure(`contains ${foreignFile}, which gw-dag did not write; move it elsewhere`, folder);
  for (const part of parts) {
    if (part !== 'logs') removeFolder(join(folder, part));
    fs.mkdirSync(join(folder, part), { recursive: true });
  }
  // A copy, so that an upgrade of gwkit cannot change a workflow half way.
  for (const part of ['bin', 'dist']) copyFolder(join(gwkitRoot, part), join(folder, 'gwkit', part));
  const node = join(folder, 'gwkit/bin/node');
  if (sendsNode) fs.copyFileSync(process.execPath, node);
  else if (sharedFileSystem) fs.symlinkSync(process.execPath, node);
}

/** Writes the folder and returns the text of the DAG. A refusal comes before anything is written. */
export function writeWorkflow({ jobs, waits, deletesOnError }: Workflow, settings: DagSettings): string {
  const { folder } = settings;
  const nodes = new Map(jobs.map((job) => [job, plainName(job.target)]));
  const planned = [...nodes].map(([job, node]) => ({
    job,
    node,
    ...planJob(job, node, deletesOnError, settings),
  }));

  warnUnmatchedRequests(settings.requests, jobs);
  prepareFolder(settings);
  const links = new Map(planned.flatMap((each) => each.links).map(([name, alias]) => [alias, name]));
  const linkFolder = fs.realpathSync(join(folder, 'inputs'));
  for (const [alias, name] of links) {
    const link = join(linkFolder, alias);
    if (alias.includes('/')) fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(relative(dirname(link), resolve(name)), link);
  }
  const lines = ['# Submit from the folder in which gw-dag was run.'];
  for (const { job, node, placement, submit } of planned) {
    fs.writeFileSync(`${folder}/jobs/${node}.sh`, jobScript(job, placement), { mode: 0o777 });
    fs.writeFileSync(`${folder}/jobs/${node}.sub`, submit);
    lines.push(`JOB ${node} ${folder}/jobs/${node}.sub`);
    if (settings.retries > 0) lines.push(`RETRY ${node} ${settings.retries}`);
  }
  const names = (list: readonly WorkflowJob[]): string => list.map((job) => nodes.get(job)).join(' ');
  for (const [{ parents }, node] of nodes)
    if (parents.length > 0) lines.push(`PARENT ${names(parents)} CHILD ${node}`);
  // Each wait is a node that runs nothing. Direct edges could repeat one above, which crashes DAGMan.
  for (const [index, { before, after }] of waits.entries()) {
    const node = `wait${index + 1}`;
    lines.push(
      `JOB ${node} /dev/null NOOP`,
      `PARENT ${names(before)} CHILD ${node}`,
      `PARENT ${node} CHILD ${names(after)}`,
    );
  }
  return `${lines.join('\n')}\n`;
}
