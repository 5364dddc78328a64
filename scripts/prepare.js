// What npm runs before it packs gwkit, or installs it from git.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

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
