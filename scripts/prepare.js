// What npm runs before it packs gwkit, or installs it from git.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

// For a global install from git, npm hands --global on to its own clone, and so leaves out the build's tools.
if (!existsSync('node_modules/esbuild')) {
  const flags = [
    '--global=false',
    `--prefix=${process.cwd()}`,
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
  ];
  execFileSync(process.execPath, [process.env.npm_execpath, 'ci', ...flags], { stdio: ['ignore', 2, 2] });
}
await import('./build.js');

// It also links that clone into the global folder, unpacks through the link, and then deletes the clone.
// Once the link is made, which is before the run that packs, put back the empty folder that was there.
const installed = join(process.env.npm_config_global_prefix ?? '', 'lib/node_modules/gwkit');
const isNpmsClone = basename(process.cwd()).startsWith('git-clone') && process.env.npm_command === 'install';
if (isNpmsClone && existsSync(installed) && realpathSync(installed) === process.cwd()) {
  unlinkSync(installed);
  mkdirSync(installed);
}
