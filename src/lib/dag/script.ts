/** The shell script that is one job's executable. Every name and recipe is in here, quoted, and none in a submit file. */
import { dirname } from 'node:path';
import type { WorkflowJob } from './workflow.js';

/** An input, and the plain name under which it reaches the job. */
export type StagedInput = [name: string, alias: string];

export type FilePlacement =
  | { transfers: true; staged: StagedInput[] }
  | { transfers: false; gwkitBin: string; deletesOnError: boolean };

function shellWord(text: string): string {
  return /^[\w./+,:@%-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Inputs above the makefile's folder, such as ../data, need the job to work as many levels down. */
export function workFolder(staged: readonly StagedInput[]): string {
  const levels = staged.reduce((most, [name]) => Math.max(most, /^(\.\.\/)*/.exec(name)![0].length / 3), 0);
  return `${'up/'.repeat(levels)}work`;
}

const each = (command: string, names: readonly string[]): string[] =>
  names.map((name) => `${command} -- ${shellWord(name)}`);

function setting(
  job: WorkflowJob,
  placement: FilePlacement,
): { before: string[]; bin: string; onFailure: string[]; after: string[] } {
  if (!placement.transfers) {
    const onFailure = placement.deletesOnError ? each('rm -f', job.outputs) : [];
    return {
      before: each('mkdir -p', job.folders),
      bin: shellWord(placement.gwkitBin),
      onFailure,
      after: [],
    };
  }
  const { staged } = placement;
  const inputs = staged.map(([name]) => name);
  const work = workFolder(staged);
  const folders = new Set([...job.folders, ...[...inputs, ...job.outputs].map(dirname)]);
  folders.delete('.');
  return {
    before: [
      'top=$PWD',
      `mkdir -p ${work}`,
      `cd ${work}`,
      ...each('mkdir -p', [...folders]),
      ...staged.map(([name, alias]) => `mv -- "$top"/${alias} ${shellWord(name)}`),
    ],
    bin: '"$top"/gwkit/bin',
    // Whatever is left in the folder is sent back, so a failed job empties it.
    onFailure: [`cd "$top"; rm -rf ${work}; mkdir ${work}`],
    after: each('rm -f', inputs),
  };
}

/** Linux passes no single argument of 128 KiB or more, so a longer line reaches its shell on stdin. */
const isLong = (line: string): boolean => Buffer.byteLength(line) >= 2 ** 17;

function stepFunction(name: string, command: string): string {
  return `${name}() {\n  printf '%s\\n' "$1" >&2\n  ${command} &\n  wait $!\n}`;
}

export function jobScript(job: WorkflowJob, placement: FilePlacement): string {
  const { before, bin, onFailure, after } = setting(job, placement);
  const shell = job.shell.map(shellWord).join(' ');
  return [
    '#!/bin/sh',
    'set -e',
    'PATH=${PATH:+$PATH:}/usr/local/bin:/usr/bin:/bin',
    `trap 'status=$?; [ $status = 0 ] || undo; exit $status' EXIT`,
    `undo() {\n  ${[':', ...onFailure].join('\n  ')}\n}`,
    '# An eviction signals only this script, which passes it on so that the commands can clean up.',
    `trap 'trap "" TERM; kill -TERM -$$; wait; exit 143' TERM TSTP`,
    stepFunction('step', `${shell} "$1"`),
    ...(job.steps.some(({ line }) => isLong(line))
      ? [stepFunction('long_step', `printf %s "$1" | ${shell} 'eval "$(command -p cat)"'`)]
      : []),
    ...before,
    ...job.environment.map(([name, value]) => `export ${name}=${shellWord(value)}`),
    `export PATH=${bin}:"$PATH"`,
    ...job.steps.map(
      ({ line, mayFail }) =>
        `${isLong(line) ? 'long_step' : 'step'} ${shellWord(line)}${mayFail ? ' || true' : ''}`,
    ),
    ...after,
    '',
  ].join('\n');
}
