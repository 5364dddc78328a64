/** DAGMan's own files and program. */
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Failure, codeOf } from '../errors.js';

export function checkNotRunning(dag: string): void {
  if (existsSync(`${dag}.lock`))
    throw new Failure(
      'DAGMan is running this workflow; wait, or remove the job and then the .lock file',
      dag,
    );
}

/** DAGMan would apply an old rescue file to the new DAG, and skip jobs that are out of date again. */
export function retireRescueFiles(dag: string): void {
  const isRescue = (name: string): boolean =>
    name.replace(/\.rescue\d{3}$/, '') === basename(dag) && name !== basename(dag);
  for (const name of readdirSync(dirname(dag)).filter(isRescue)) {
    renameSync(join(dirname(dag), name), join(dirname(dag), `${name}.old`));
  }
}

/** Returns the line that names the cluster. */
export async function submitDag(dag: string): Promise<string> {
  const { execa } = await import('../../vendor/execa.esm.js');
  const result = await execa('condor_submit_dag', ['-force', dag], {
    reject: false,
    all: true,
    stdin: 'ignore',
  });
  if (codeOf(result) === 'ENOENT')
    throw new Failure(
      'was written, but condor_submit_dag is not on PATH; submit it from an access point',
      dag,
    );
  const lines = result.all.split('\n').filter(Boolean);
  if (result.failed)
    throw new Failure(
      `condor_submit_dag failed: ${lines.find((line) => /error/i.test(line)) ?? lines.at(-1)}`,
      dag,
    );
  return lines.find((line) => line.includes('cluster')) ?? 'submitted';
}
