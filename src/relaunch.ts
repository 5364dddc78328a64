/**
 * Runs this command again in a node that suits a cap on addresses. Node otherwise reserves 10 GB of them for each
 * WebAssembly memory, and takes the flag against that only as it starts. Node 20 has no exec, so this process stays
 * and stands in for its child.
 */
import { readdirSync, readlinkSync } from 'node:fs';

const FLAG = '--disable-wasm-trap-handler';
const PASSED_ON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

/** The child needs more than the first three: `<(...)` names a descriptor such as /dev/fd/63. */
function openDescriptors(): (number | 'ignore')[] {
  const open = readdirSync('/proc/self/fd').map(Number);
  return Array.from({ length: Math.max(...open) + 1 }, (_, fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith('anon_inode:') ? 'ignore' : fd;
    } catch {
      return 'ignore';
    }
  });
}

/** SIGKILL cannot be passed on, so the child watches for the end of its parent. */
function endWithParent(): void {
  const parent = Number(process.env.GWKIT_LAUNCHER);
  delete process.env.GWKIT_LAUNCHER;
  if (parent) setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGTERM'), 100).unref();
}

/** Whether a child has taken over. The flag came with Node 20.15 and 22.2. */
export function relaunch(): boolean {
  if (process.execArgv.includes(FLAG) || !process.allowedNodeEnvironmentFlags.has(FLAG)) {
    endWithParent();
    return false;
  }
  const { spawn } = module.require('node:child_process') as typeof import('node:child_process');
  // Under HTCondor SIGTSTP is an eviction; at a terminal it pauses both processes by itself.
  for (const signal of process.env._CONDOR_SCRATCH_DIR ? [...PASSED_ON, 'SIGTSTP' as const] : PASSED_ON)
    process.on(signal, () => child.kill(signal));
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: openDescriptors(),
    // glibc would reserve 64 MB for each thread's allocations.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, GWKIT_LAUNCHER: String(process.pid) },
  });
  child.on('error', (error) => {
    console.error(`gwkit: cannot start node under ulimit -v (${error.message}); raise that, or ulimit -u`);
    process.exit(1);
  });
  child.on('exit', (code, signal) => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    process.exit(code ?? 1);
  });
  return true;
}
