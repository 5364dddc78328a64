import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, readdirSync, realpathSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ROOT, failure, folderWith, output, sh } from '../support/run.js';

const AWKWARD = readFileSync(new URL('../fixtures/awkward.mk', import.meta.url), 'utf8');
const read = (...path) => readFileSync(join(...path), 'utf8');

function readDag(cwd) {
  const text = read(cwd, 'run.dag');
  const jobs = [...text.matchAll(/^JOB (\S+) (\S+)$/gm)].map(([, node, submit]) => ({
    node,
    parents: new RegExp(`^PARENT (.*) CHILD ${node}$`, 'm').exec(text)?.[1].split(' ') ?? [],
    ...Object.fromEntries(
      [...read(cwd, submit).matchAll(/^(\S+) = (.*)$/gm)].map(([, key, value]) => [key, value]),
    ),
  }));
  return { text, jobs, named: (start) => jobs.find(({ node }) => node.startsWith(start)) };
}

/** What HTCondor does with one job, as its manual describes it. */
function execute(cwd, job) {
  const sandbox = job.should_transfer_files === 'YES' ? folderWith() : cwd;
  for (const path of job.transfer_input_files?.split(',') ?? []) {
    cpSync(realpathSync(join(cwd, path)), join(sandbox, basename(path)), { recursive: true });
  }
  const { status, stderr } = spawnSync(join(cwd, job.executable), {
    cwd: sandbox,
    env: { PATH: join(process.execPath, '..') },
  });
  if (job.transfer_output_files) cpSync(join(sandbox, job.transfer_output_files), cwd, { recursive: true });
  return { status, stderr: stderr.toString() };
}

/** Always the last job that is ready, so that a missing edge shows. */
function runDag(cwd) {
  const waiting = readDag(cwd).jobs;
  while (waiting.length > 0) {
    const ready = waiting.findLastIndex(({ parents }) => !waiting.some(({ node }) => parents.includes(node)));
    const result = execute(cwd, waiting.splice(ready, 1)[0]);
    expect(result.status, result.stderr).toBe(0);
  }
}

function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = entries.map((entry) => relative(folder, join(entry.parentPath, entry.name)));
  return Object.fromEntries(
    paths.filter((path) => !path.startsWith('run.dag')).map((path) => [path, read(folder, path)]),
  );
}

test.each(['', '--shared-filesystem'])(
  'the jobs make what make makes, awkward names and all %s',
  async (mode) => {
    const [byMake, byDag] = [0, 1].map(() =>
      folderWith({ Makefile: AWKWARD, 'a.in': '0\n', 'b.in': '1167264017\n' }),
    );
    await output('make WORD=given', { cwd: byMake });
    await output(`gw-dag WORD=given ${mode} -o run.dag`, { cwd: byDag });
    expect(Object.keys(filesIn(byDag))).toHaveLength(3);
    runDag(byDag);
    expect(filesIn(byDag)).toEqual(filesIn(byMake));
    expect(read(byDag, 'out/dates/b.txt')).toBe('2016-12-31T23:59:60Z\n');

    await output('sleep 0.02; touch b.in; gw-dag out/dates/a.txt left -o run.dag', { cwd: byDag });
    expect(readDag(byDag).jobs.map(({ node }) => node.slice(0, -11))).toEqual(['out_dates_b_txt', 'left']);
  },
);

test('resources, retries, accounting and extra lines reach the submit files', async () => {
  const cwd = folderWith({
    Makefile:
      'c: a b.h5 ; touch $@\na b.h5: ; touch $@\nc: private REQUEST_CPUS = 4\nb.h5: REQUEST_DISK = 9GB\n',
  });
  const flags = `--request-memory 2GB --request-memory '*.h5=3GB' --request-disk 5GB --retries 5 --accounting-group ligo.dev`;
  await output(`gw-dag ${flags} --submit-line 'priority = 7' --send-node -o run.dag`, { cwd });
  const { text, jobs, named } = readDag(cwd);
  expect(jobs.map((job) => [job.request_memory, job.request_cpus, job.request_disk])).toEqual([
    ['2GB', '1', '5GB'],
    ['3GB', '1', '9GB'],
    ['2GB', '4', '5GB'],
  ]);
  expect(named('c_')).toMatchObject({
    accounting_group: 'ligo.dev',
    priority: '7',
    parents: [named('a_').node, named('b_').node],
  });
  expect(text.match(/^RETRY \S+ 5$/gm)).toHaveLength(3);
  expect(await output('run.dag.d/gwkit/bin/node --version', { cwd })).toBe(`${process.version}\n`);
});

test('.ONESHELL recipes, and inputs above the folder, work', async () => {
  const top = folderWith({ data: 'x\n' });
  const cwd = join(top, 'sub');
  await output(
    `mkdir sub; printf '.ONESHELL:\\nout: ../data\\n\\t@word=$$(cat $<)\\n\\techo $$word$$word > $@\\n' > sub/Makefile`,
    { cwd: top },
  );
  await output('gw-dag -o run.dag', { cwd });
  runDag(cwd);
  expect(read(cwd, 'out')).toBe('xx\n');
});

test('a file of --transfer comes back from the job that makes it again', async () => {
  const cwd = folderWith({ Makefile: 'a: ; echo new > $@\n', a: 'old\n' });
  await output('gw-dag -B --transfer a -o run.dag', { cwd });
  runDag(cwd);
  expect(read(cwd, 'a')).toBe('new\n');
});

test.each(['', '--shared-filesystem'])('a failed job leaves no target %s', async (mode) => {
  const cwd = folderWith({ Makefile: '.DELETE_ON_ERROR:\na:\n\techo half > $@; exit 3\n\ttouch later\n' });
  await output(`gw-dag ${mode} -o run.dag`, { cwd });
  expect(execute(cwd, readDag(cwd).jobs[0]).status).toBe(3);
  expect(Object.keys(filesIn(cwd))).toEqual(['Makefile']);
});

test('an eviction reaches the commands, which clean up', { tags: 'long' }, async () => {
  const cwd = folderWith({
    Makefile: 'a: ; (echo \'{"a":1}\'; echo \'{"a":1,"b":2}\'; sleep 60) | gw-ligolw-cat -o $@\n',
  });
  await output('gw-dag --shared-filesystem -o run.dag', { cwd });
  const job = spawn(join(cwd, readDag(cwd).jobs[0].executable), { cwd, detached: true });
  while (!readdirSync(cwd).some((name) => name.startsWith('.gwkit'))) await setTimeout(10);
  job.kill('SIGTERM');
  expect(await once(job, 'close')).toEqual([143, null]);
  expect(readdirSync(cwd).sort()).toEqual(['Makefile', 'run.dag', 'run.dag.d']);
});

test.each([
  ['a: ; touch ran; $(MAKE) b', /translate a: its recipe runs \$\(MAKE\)/],
  ['a: a.x ; touch $@\n%.x: ; +touch ran', /translate a.x: .* \+ line/],
  ['a:: ; touch ran', /translate a: it has double-colon/],
  ['VT = $(shell cat b 2>/dev/null)\na: b ; echo $(VT) > $@\nb: ; touch $@', /translate a: .*\$\(shell\)/],
  ['../a: ; touch $@', /translate ..\/a: .*--shared-filesystem/],
  ['a: absent ; touch $@', /No rule to make target 'absent'/],
  ['a: ; touch $@\nREQUEST_MEMORY = lots', /translate a: REQUEST_MEMORY must be a size/],
  ['not a makefile', /Makefile:1: missing separator/],
])('%j is refused by name, with nothing run or written', async (Makefile, message) => {
  const cwd = folderWith({ Makefile });
  expect(await failure('gw-dag -o run.dag', { cwd })).toMatch(message);
  expect(readdirSync(cwd)).toEqual(['Makefile']);
});

test('a new DAG sets old rescue files aside, and never replaces one that is running', async () => {
  const cwd = folderWith({ Makefile: 'a: ; touch $@\n', 'run.dag.rescue001': 'DONE a' });
  await output('gw-dag -o run.dag', { cwd });
  expect(existsSync(join(cwd, 'run.dag.rescue001'))).toBe(false);
  expect(await failure('touch run.dag.lock; gw-dag -o run.dag', { cwd })).toMatch(
    /DAGMan is running this workflow/,
  );
});

test('--submit hands the DAG to condor_submit_dag', async () => {
  const cwd = folderWith({
    Makefile: 'a: ; touch $@\n',
    condor_submit_dag: '#!/bin/sh\necho "$2 submitted to cluster 7."\n',
  });
  const { stderr } = await sh('chmod +x condor_submit_dag; PATH=$PWD:$PATH gw-dag -o run.dag --submit', {
    cwd,
  });
  expect(stderr).toBe('gw-dag: 1 job\ngw-dag: run.dag submitted to cluster 7.\n');
});

test('a request that matches no job, and a transfer that is not made, are reported', async () => {
  const cwd = folderWith({ Makefile: 'a.txt:\n\ttouch $@\n' });
  const flags =
    "--request-memory '*.csv=2GB' --request-cpus '*.txt=2' --shared-filesystem --transfer Makefile";
  const { code, stderr } = await sh(`gw-dag ${flags} -o run.dag`, { cwd });
  expect([code, stderr.match(/(?<=warning: )--\S+/g)]).toEqual([0, ['--transfer', '--request-memory']]);
});

test('a recipe longer than one argument may be runs, and its failure counts', async () => {
  const words = 'a-long-file-name '.repeat(9000);
  const cwd = folderWith({ Makefile: `a:\n\techo ${words} > $@\n\texit 4 ${' '.repeat(2 ** 17)};\n` });
  await output('gw-dag --shared-filesystem -o run.dag', { cwd });
  expect(execute(cwd, readDag(cwd).jobs[0]).status).toBe(4);
  expect(read(cwd, 'a')).toBe(`${words.trim()}\n`);
});

test('exports and requests may call $(shell), with a warning where other jobs come first', async () => {
  const cwd = folderWith({
    Makefile: `export A = $(shell echo 5)\nb: export B = $(shell echo $@)\nb: REQUEST_MEMORY = $(shell echo 2)GB
b: a ; echo $$A $$B > $@\na: ; echo $$A > $@\n`,
  });
  const { stderr } = await sh('gw-dag -o run.dag', { cwd });
  expect(stderr.match(/exported \w calls/g)).toEqual(['exported A calls', 'exported B calls']);
  runDag(cwd);
  expect([read(cwd, 'a'), read(cwd, 'b'), readDag(cwd).named('b').request_memory]).toEqual([
    '5\n',
    '5 b\n',
    '2GB',
  ]);
});

test('.WAIT holds back what follows it, and what that needs', async () => {
  // The rule for .WAIT lets a make before 4.4 read this too.
  const cwd = folderWith({ Makefile: 'all: a b .WAIT c\nc: d a\na b c d: ; touch $@\n.WAIT:\n' });
  await output('gw-dag -o run.dag', { cwd });
  expect(
    readDag(cwd)
      .text.replace(/_\w{10}/g, '')
      .match(/^PARENT.*/gm),
  ).toEqual(['PARENT d a CHILD c', 'PARENT a b CHILD wait1', 'PARENT wait1 CHILD c d']);
});

test.each([
  ['GNU Make 3.81', 'a: ; touch $@', /is GNU Make 3.81, and GNU make 4.0 or later/],
  ['usage: make', 'a: ; touch $@', /is not GNU make/],
  ['GNU Make 4.2.1', 'a b & : ; touch a b', /grouped targets .* 4.3/],
])('a make that says %j is refused by name', async (says, Makefile, message) => {
  const cwd = folderWith({
    Makefile,
    old: `#!/bin/sh\ncase "$*" in *--version*) echo ${says};; *) exec make "$@";; esac`,
  });
  expect(await failure('chmod +x old; gw-dag --make ./old -o run.dag', { cwd })).toMatch(message);
});

test('URLs and a transfer_input_files line add to the inputs', async () => {
  const cwd = folderWith({
    Makefile: 'a: in ; cat in x.h5 y.h5 > $@\na: TRANSFER_URLS = osdf:///d/x.h5\n',
    in: '1',
  });
  const line = `gw-dag --transfer osdf:///d/y.h5 --submit-line 'Transfer_Input_Files = more' -o run.dag`;
  expect((await sh(line, { cwd })).stderr).toMatch(
    /does not count inputs given by URL[^]*adds to each job's inputs/,
  );
  const [job] = readDag(cwd).jobs;
  expect(job.Transfer_Input_Files).toBeUndefined();
  expect(job.transfer_input_files).toMatch(/gwkit,\S+in_\w+,osdf:\/\/\/d\/x.h5,osdf:\/\/\/d\/y.h5,more$/);
  await output('mkdir d; printf 2 > d/x.h5; printf 3 > d/y.h5; touch more', { cwd });
  execute(cwd, { ...job, transfer_input_files: job.transfer_input_files.replaceAll('osdf:///', '') });
  expect([read(cwd, 'a'), existsSync(join(cwd, 'x.h5'))]).toEqual(['123', false]);
  expect(await failure('gw-dag -B --transfer osdf:///d/in -o run.dag', { cwd })).toContain('both named in');
});

test('very many inputs travel in one folder, and count towards the disk', async () => {
  const names = Array.from({ length: 501 }, (_, index) => `${index}.in`);
  const cwd = folderWith({
    Makefile: 'a: $(wildcard *.in) ; cat $^ > $@\n',
    ...Object.fromEntries(names.map((name) => [name, 'x'])),
  });
  await output('truncate -s 2M 0.in; gw-dag -o run.dag', { cwd });
  const [job] = readDag(cwd).jobs;
  expect([job.transfer_input_files.split(',').length, job.request_disk]).toEqual([
    2,
    '(TransferInputSizeMB + 1027) * 1024',
  ]);
  runDag(cwd);
  expect(read(cwd, 'a')).toHaveLength(2 ** 21 + 500);
});

test('the default disk grows with the inputs, and a request below them is reported', async () => {
  const cwd = folderWith({ Makefile: 'a: big ; touch $@\n' });
  await output('truncate -s 3M big; gw-dag -o run.dag', { cwd });
  expect(readDag(cwd).jobs[0].request_disk).toContain('TransferInputSizeMB');
  expect((await sh('gw-dag --request-disk 2MB -o run.dag', { cwd })).stderr).toContain(
    'less than the size of their inputs',
  );
});

test("a read-only install's copy can be removed", async () => {
  const cwd = folderWith({ Makefile: 'a: ; touch $@\n' });
  const copy = `mkdir kit; cp -r ${ROOT}bin ${ROOT}dist kit; chmod -R a-w kit; trap 'chmod -R u+w .' EXIT`;
  expect(
    await output(`${copy}; kit/bin/gw-dag -o run.dag; find run.dag.d -type d ! -perm -200`, { cwd }),
  ).toBe('');
});
