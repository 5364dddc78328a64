import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith, sh } from '../../support/run.js';

// `killed SIGNAL COMMAND...` gives the command some rows, and ends it once it has taken them in: 200 kB do not fit a pipe.
const PRELUDE = `set +o pipefail
rows() { seq -f '{"x":%g}' "$1"; }
killed() {
  mkfifo in; "\${@:2}" < in & pid=$!
  { rows 20000; kill -$1 $pid; wait $pid; } > in 2> /dev/null; rm in
}
`;
const run = (line, cwd = folderWith()) => sh(PRELUDE + line, { cwd, env: { TMPDIR: cwd } });

describe.runIf(process.platform === 'linux')('without pipefail', () => {
  test.each([
    ['after some rows', 'killed KILL gw-ligolw-cat | gw-credible'],
    ['before any row', 'killed KILL gw-ligolw-cat --where "x < 0" | gw-segments info'],
    ['by a signal that can be caught', 'killed TERM gw-ligolw-cat --to csv | gw-ligolw-cat -o out.xml'],
    ['two steps back', 'killed KILL gw-ligolw-cat | gw-ligolw-cat 2> /dev/null | gw-credible'],
    ['ahead of another in a group', '{ killed KILL gw-ligolw-cat; rows 3 | gw-ligolw-cat; } | gw-credible'],
    ['in <(...)', 'gw-ligolw-cat -d out.sqlite <(killed KILL gw-ligolw-cat)'],
    ['while writing to /dev/fd', 'killed KILL gw-ligolw-cat -o /dev/fd/3 3>&1 > /dev/null | gw-credible'],
  ])('a command killed %s fails the next, and nothing is left', async (_, line) => {
    const cwd = folderWith();
    const { code, stderr } = await run(line, cwd);
    expect(stderr).toMatch(/^gw-[a-z-]+: [^\n]*the command before this one was killed[^\n]*\n$/);
    expect([code, readdirSync(cwd)]).toEqual([1, []]);
  });

  test.each(["printf '1\\nnonsense\\n3\\n' | gw-tconvert", '{ gw-tconvert nonsense; gw-tconvert 1; }'])(
    'the failure of %s reaches the next command, and adds nothing to the text',
    async (first) => {
      const { code, stdout, stderr } = await run(`${first} | gw-tconvert`);
      expect(stderr).toContain('gw-tconvert: stdin: the command before this one failed');
      expect(code).toBe(1);
      expect(stdout).toMatch(/^(1\n)?$/);
    },
  );

  test.each([
    ['commands in turn', '{ gw-tconvert 1; gw-tconvert 2; } | gw-tconvert', '1\n2\n'],
    ['commands at once', 'yes 1 | head -4 | xargs -n 1 -P 4 gw-tconvert | gw-tconvert', '1\n1\n1\n1\n'],
    ['head', 'seq 100000 | gw-tconvert | head -1 | gw-tconvert', '1\n'],
    [
      'a killed command that was writing a file',
      '{ killed KILL gw-ligolw-cat -o out.csv; gw-tconvert 1; } | gw-tconvert',
      '1\n',
    ],
    [
      'a FIFO that a killed command once wrote to',
      `mkfifo -m 777 fifo; cat fifo > /dev/null & killed KILL gw-ligolw-cat > fifo; wait
       gw-tconvert 1 > fifo & gw-tconvert < fifo`,
      '1\n',
    ],
    [
      'a live stream, each line of which must arrive before the next is sent',
      'mkfifo back; { echo 1; read line < back; echo 2; } | gw-tconvert | gw-tconvert | { head -1; echo > back; cat; }',
      '1\n2\n',
    ],
  ])('there is no false alarm with %s', async (_, line, stdout) => {
    expect(await run(line)).toEqual({ code: 0, stdout, stderr: '' });
  });
});
