import { Failure, quote } from '../errors.js';
import { warn } from '../log.js';
import { type WorkflowJob, translationError } from './workflow.js';

/** A request for all targets, or for those that match a glob. */
export interface ResourceRequest {
  pattern?: RegExp;
  value: string;
  /** As it was given. */
  text: string;
}

const SIZE = { form: /^\d+(\.\d+)? ?[KMGT]B?$/i, like: 'a size with its unit, such as 2GB' };

export const RESOURCES = {
  request_memory: { ...SIZE, fallback: '1GB' },
  request_disk: { ...SIZE, fallback: '1GB' },
  request_cpus: { form: /^[1-9]\d*$/, like: 'a positive integer', fallback: '1' },
};

export type Resource = keyof typeof RESOURCES;
export type ResourceRequests = Record<Resource, readonly ResourceRequest[]>;

/** The make variables that set a target's own requests. */
export const RESOURCE_VARIABLES = Object.keys(RESOURCES).map((name) => name.toUpperCase());

/** `2GB`, or `svd/*=4GB`. */
export function parseRequest(resource: Resource, text: string): ResourceRequest {
  const at = text.lastIndexOf('=');
  const value = text.slice(at + 1);
  if (!RESOURCES[resource].form.test(value))
    throw new Failure(`${quote(value)} is not ${RESOURCES[resource].like}`);
  const glob = text
    .slice(0, at)
    .replace(/[^\w*?%]/g, '\\$&')
    .replace(/[*%]/g, '.*')
    .replaceAll('?', '.');
  return { text, value, pattern: at < 0 ? undefined : new RegExp(`^${glob}$`) };
}

const matches = ({ pattern }: ResourceRequest, job: WorkflowJob): boolean =>
  [job.target, ...job.outputs].some((name) => pattern?.test(name));

export function warnUnmatchedRequests(requests: ResourceRequests, jobs: readonly WorkflowJob[]): void {
  for (const [resource, list] of Object.entries(requests))
    for (const request of list.filter((each) => each.pattern && !jobs.some((job) => matches(each, job))))
      warn(`--${resource.replace('_', '-')} ${quote(request.text)} has no effect, since it matches no job`);
}

/** What a job is sent. Other jobs may yet make some of its files, and the size behind a URL is never known. */
export interface InputSize {
  knownBytes: number;
  /** HTCondor does not measure what the links in a folder point to. */
  areInFolder: boolean;
  hasUrls: boolean;
}

function bytesOf(size: string): number {
  return parseFloat(size) * 1024 ** (1 + 'KMGT'.indexOf(/[KMGT]/.exec(size.toUpperCase())![0]));
}

/** A flag that names the target wins, then the makefile's variable, then the flag for all. */
function requested(job: WorkflowJob, resource: Resource, requests: ResourceRequests): string | undefined {
  const { form, like } = RESOURCES[resource];
  const named = requests[resource].findLast((request) => matches(request, job));
  const overall = requests[resource].findLast(({ pattern }) => !pattern);
  const value = named?.value ?? (job.variables.get(resource.toUpperCase())?.trim() || overall?.value);
  if (value !== undefined && !form.test(value))
    throw translationError(job.target, `${resource.toUpperCase()} must be ${like}`);
  return value;
}

function diskFor(value: string | undefined, { knownBytes, areInFolder, hasUrls }: InputSize): string {
  if (value === undefined && hasUrls)
    warn(
      'the default disk request does not count inputs given by URL; if they are large, give --request-disk',
    );
  if (value !== undefined && bytesOf(value) < knownBytes)
    warn(
      `some jobs request ${value} of disk, which is less than the size of their inputs; raise --request-disk or REQUEST_DISK`,
    );
  // In KiB. HTCondor measures the inputs as each job is submitted, when those from other jobs are there too.
  return (
    value ?? `(TransferInputSizeMB + ${1024 + (areInFolder ? Math.ceil(knownBytes / 2 ** 20) : 0)}) * 1024`
  );
}

export function resourceLines(job: WorkflowJob, requests: ResourceRequests, inputs?: InputSize): string[] {
  return (Object.keys(RESOURCES) as Resource[]).map((resource) => {
    const value = requested(job, resource, requests);
    const isForInputs = resource === 'request_disk' && inputs;
    return `${resource} = ${isForInputs ? diskFor(value, inputs) : (value ?? RESOURCES[resource].fallback)}`;
  });
}
