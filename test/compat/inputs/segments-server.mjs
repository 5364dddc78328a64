// Runs a command beside a stand-in segment database on this machine. {} in the command becomes its address.
import { spawn } from 'node:child_process';
import { createServer } from 'node:http';
import process from 'node:process';

const flag = { known: [[1400000000, 1400020000]], active: [[1400000000, 1400004000], [1400004500, 1400005200]] };
const server = createServer((_, response) => response.end(JSON.stringify(flag)));

server.listen(0, '127.0.0.1', () => {
  const address = `http://127.0.0.1:${server.address().port}`;
  const [command, ...words] = process.argv.slice(2).map((word) => (word === '{}' ? address : word));
  // The stand-in needs no token, so the command is given no way to find one.
  const env = { PATH: process.env.PATH, XDG_RUNTIME_DIR: process.cwd() };
  spawn(command, words, { env, stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1));
});
