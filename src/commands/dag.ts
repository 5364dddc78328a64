import { existsSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { defineVerb } from '../lib/cli/command.js';
import { type OptionSpec, count, flag, option, repeated, text } from '../lib/cli/options.js';
import { checkTextSuffix } from '../lib/cli/output-format.js';
import {
  RESOURCES,
  RESOURCE_VARIABLES,
  type ResourceRequest,
  type Resource,
  parseRequest,
} from '../lib/dag/resources.js';
import { URL_VARIABLE, isUrl } from '../lib/dag/urls.js';
import { Failure, UsageError, quote } from '../lib/errors.js';
import { note } from '../lib/log.js';
import { explainSystemError } from '../lib/io/system-error.js';
import { isStdout } from '../lib/io/target.js';

function request(resource: Resource, what: string, more = ''): OptionSpec<ResourceRequest[]> {
  const help = `${what} to request for each job; GLOB=VALUE applies only to the matching targets (default ${RESOURCES[resource].fallback}${more})`;
  return repeated(`--${resource.replace('_', '-')} <value>`, help, (given) => parseRequest(resource, given));
}

function word(given: string): string {
  if (/^[\w.][\w./@+-]*$|^\/[\w./@+-]+$/.test(given)) return given;
  throw new UsageError(`HTCondor would misread ${quote(given)}; use letters, digits and . _ - + @ /`);
}

function submitLine(given: string): string {
  if (/^[+\w.]+\s*=.*(?<!\\)$/.test(given)) return given;
  throw new UsageError(`${quote(given)} is not one line of NAME = VALUE`);
}

export default defineVerb({
  name: 'gw-dag',
  summary: "Turn a Makefile's targets into an HTCondor DAGMan workflow",
  operands: '[targets-and-settings...]',
  reads: false,
  printsText: true,
  options: {
    makefiles: repeated('-f, --file <makefile>', 'makefile to read (default the one that make finds)', text),
    always: flag('-B, --always-make', 'also include targets that are already up to date'),
    program: option('--make <program>', 'GNU make program to run', text, { default: 'make' }),
    memory: request('request_memory', 'memory'),
    cpus: request('request_cpus', 'CPU cores'),
    disk: request('request_disk', 'disk space', ' plus the size of the input files'),
    retries: option('--retries <n>', 'number of retries for a failed job', count, { default: '2' }),
    group: option('--accounting-group <tag>', 'HTCondor accounting group', word),
    user: option('--accounting-group-user <name>', 'HTCondor accounting group user', word),
    submitLines: repeated(
      '--submit-line <line>',
      'NAME = VALUE line to add to every submit file',
      submitLine,
    ),
    extraInputs: repeated(
      '--transfer <file>',
      'extra file, or URL such as osdf:///PATH, to transfer to every job',
      text,
      {
        unusedWith: '--shared-filesystem',
      },
    ),
    sendsNode: flag('--send-node', 'transfer the Node.js executable too, for execute nodes without Node.js', {
      unusedWith: '--shared-filesystem',
    }),
    sharedFileSystem: flag(
      '--shared-filesystem',
      'run the jobs in the current folder, without file transfer',
    ),
    submits: flag('--submit', 'submit the workflow with condor_submit_dag', { requires: '--output' }),
  },
  examples: [
    { description: 'Write run.dag and its folder run.dag.d', run: 'gw-dag -f livetime.mk -o run.dag' },
    {
      description: 'Build one target, with more memory for some jobs and an accounting group',
      run: "gw-dag -f livetime.mk livetime.csv --request-memory '*.csv=2GB' --accounting-group ligo.dev -o run.dag",
    },
  ],
  async run(job, options) {
    const { output } = job.shared;
    checkTextSuffix(output);
    const dag = isStdout(output) || output.startsWith('/dev/') ? undefined : word(output);
    if (options.submits && dag === undefined)
      throw new UsageError('--submit needs -o to name a file, such as run.dag');
    const missing = options.extraInputs.find((path) => !isUrl(path) && !existsSync(path));
    if (missing !== undefined) throw new Failure('no such file to transfer; check the path', missing);
    const dagman = await import('../lib/dag/dagman.js');
    if (dag) dagman.checkNotRunning(dag);

    const plan = await (
      await import('../lib/dag/make.js')
    ).dryRunMake({ ...options, words: job.operands }, [...RESOURCE_VARIABLES, URL_VARIABLE]);
    const workflow = (await import('../lib/dag/workflow.js')).planWorkflow(plan);
    const accounting = Object.entries({
      accounting_group: options.group,
      accounting_group_user: options.user,
    });
    const settings = {
      ...options,
      folder: `${dag ?? 'run.dag'}.d`,
      gwkitRoot: join(__dirname, '..'),
      extraInputs: options.extraInputs.map((path) => (isUrl(path) ? path : normalize(path))),
      requests: { request_memory: options.memory, request_cpus: options.cpus, request_disk: options.disk },
      submitLines: [
        ...accounting.filter(([, value]) => value).map((pair) => pair.join(' = ')),
        ...options.submitLines,
      ],
    };
    try {
      await job.print([(await import('../lib/dag/files.js')).writeWorkflow(workflow, settings)]);
      if (dag) dagman.retireRescueFiles(dag);
    } catch (error) {
      throw explainSystemError(error, settings.folder);
    }
    const { length } = workflow.jobs;
    note(
      length === 0
        ? 'everything is up to date, so there are no jobs'
        : `${length} ${length === 1 ? 'job' : 'jobs'}`,
    );
    if (dag && options.submits && length > 0) note(await dagman.submitDag(dag));
  },
});
