/** Work shared among threads. A file NAME.worker.ts calls `serveTasks`, and the build bundles it as NAME. */
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { type Transferable, Worker, parentPort, workerData } from 'node:worker_threads';
import { Failure, messageOf } from '../errors.js';
import { addressSpaceLimit } from './address-space.js';

/** A thread reserves 0.6 GB of address space for itself, and 2 GB more if it reads HDF5. */
const ADDRESSES_PER_THREAD = 3 * 2 ** 30;

/** A failure of the system keeps its `code` and `syscall`, so that the caller can say which file it was about. */
type Reply<Result> =
  { result: Result } | { failure: string; where?: string; code?: string; syscall?: string };

function cgroupCores(): number {
  try {
    const [quota, period] = readFileSync('/sys/fs/cgroup/cpu.max', 'utf8').split(' ').map(Number);
    return Math.ceil(quota / period);
  } catch {
    return NaN;
  }
}

/** The cores that this job was given: HTCondor says so in OMP_NUM_THREADS, Slurm in its own variable. */
export function grantedCores(): number {
  const grants = [process.env.OMP_NUM_THREADS, process.env.SLURM_CPUS_PER_TASK].map((text) =>
    parseInt(text ?? ''),
  );
  const fitting = Math.max(1, Math.floor(addressSpaceLimit() / ADDRESSES_PER_THREAD));
  return Math.min(
    availableParallelism(),
    fitting,
    ...[...grants, cgroupCores()].filter((count) => count >= 1),
  );
}

export interface Pool<Task, Result> {
  /** Runs a task on the least busy thread. The buffers in `transfer` are handed over instead of copied. */
  run(task: Task, transfer?: Transferable[]): Promise<Result>;
  close(): Promise<void>;
}

interface Member<Result> {
  worker: Worker;
  waiting: ((reply: Reply<Result>) => void)[];
  crash: string;
}

/** One thread starts at once. Each further one, up to `threads`, starts when a task finds all the others busy. */
export function startPool<Setup, Task, Result>(
  name: string,
  threads: number,
  setup: Setup,
): Pool<Task, Result> {
  function start(): Member<Result> {
    const worker = new Worker(join(__dirname, `${name}.worker.cjs`), { workerData: setup });
    const member: Member<Result> = { worker, waiting: [], crash: '' };
    worker.on('message', (reply: Reply<Result>) => member.waiting.shift()?.(reply));
    worker.on('error', (error) => {
      member.crash = `a worker thread failed: ${messageOf(error)}`;
      for (const answer of member.waiting.splice(0)) answer({ failure: member.crash });
    });
    return member;
  }
  const members = [start()];
  return {
    async run(task, transfer) {
      if (members.length < threads && members.every(({ waiting }) => waiting.length > 0))
        members.push(start());
      const member = members.reduce((a, b) => (b.waiting.length < a.waiting.length ? b : a));
      if (member.crash) throw new Failure(member.crash);
      member.worker.postMessage(task, transfer);
      const reply = await new Promise<Reply<Result>>((answer) => member.waiting.push(answer));
      if ('result' in reply) return reply.result;
      const { failure, where, code, syscall } = reply;
      throw syscall ? Object.assign(new Error(failure), { code, syscall }) : new Failure(failure, where);
    },
    async close() {
      await Promise.all(members.map(({ worker }) => worker.terminate()));
    },
  };
}

/** Results in the order of the tasks, with only a few under way at once. The buffers of `transferOf` are not copied. */
export async function* mapInWorkers<Setup, Task, Result>(
  name: string,
  threads: number,
  setup: Setup,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  transferOf?: (task: Task) => Transferable[],
): AsyncGenerator<Result> {
  const pool = startPool<Setup, Task, Result>(name, threads, setup);
  const pending: Promise<Result>[] = [];
  try {
    for await (const task of tasks) {
      const result = pool.run(task, transferOf?.(task));
      // Its failure is raised when its turn comes.
      result.catch(() => undefined);
      if (pending.push(result) > 2 * threads) yield await pending.shift()!;
    }
    while (pending.length > 0) yield await pending.shift()!;
  } finally {
    await pool.close();
  }
}

/**
 * The worker's side: `prepare` gets the pool's setup and returns what to do with each task.
 * The buffers that `transferOf` finds in a result are handed over instead of copied.
 */
export function serveTasks<Setup, Task, Result>(
  prepare: (setup: Setup) => (task: Task) => Result,
  transferOf?: (result: Result) => Transferable[],
): void {
  let perform: ((task: Task) => Result) | undefined;
  parentPort?.on('message', (task: Task) => {
    try {
      perform ??= prepare(workerData as Setup);
      const result = perform(task);
      parentPort?.postMessage({ result }, transferOf?.(result));
    } catch (error) {
      const { where, code, syscall } = error as Failure & NodeJS.ErrnoException;
      parentPort?.postMessage({ failure: messageOf(error), where, code, syscall });
    }
  });
}
