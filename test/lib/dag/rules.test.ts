import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { findFunctionCall, nameSplitter, parseDatabase } from '../../../src/lib/dag/database.js';
import { parseRequest, resourceLines } from '../../../src/lib/dag/resources.js';
import { workFolder } from '../../../src/lib/dag/script.js';
import { stagedUrls } from '../../../src/lib/dag/urls.js';
import { waitBarriers } from '../../../src/lib/dag/waits.js';

const jobFor = (target, variables = {}) => ({
  target,
  outputs: [target],
  variables: new Map(Object.entries(variables)),
});

describe("make's database", () => {
  const makefile = String.raw`
LIST = $(wildcard *.txt)
INDIRECT = $(LIST)
.PHONY: all
all: a my\ file | out
	cat $(INDIRECT)
a my\ file out:
	echo $$(shell x)
`;
  const database = parseDatabase(
    spawnSync('make', ['-pqrRf', '-'], {
      input: makefile,
      encoding: 'utf8',
      env: { PATH: process.env.PATH, LC_ALL: 'C' },
    }).stdout,
  );
  const all = database.files.get('all');

  it('has each rule, and keeps a name with a space whole', () => {
    expect(all).toMatchObject({ isPhony: true, orderOnly: 'out', recipe: ['cat $(INDIRECT)'] });
    expect(nameSplitter(database)(all.prerequisites)).toEqual(['a', 'my file']);
  });

  it("finds a function behind variables, but not in the shell's own $(...)", () => {
    const called = (target) =>
      findFunctionCall(database.files.get(target).recipe, ['shell', 'wildcard'], database);
    expect([called('all'), called('a')]).toEqual(['wildcard', undefined]);
  });
});

it('.WAIT holds back the later jobs, but not one that the earlier ones need', () => {
  const rules = { all: 'a .WAIT b', a: 'shared', b: 'shared own', shared: '', own: '' };
  const files = new Map(
    Object.entries(rules).map(([target, prerequisites]) => [
      target,
      { target, prerequisites, orderOnly: '' },
    ]),
  );
  const jobs = new Map(['shared', 'a', 'own', 'b'].map((name) => [name, name]));
  expect(waitBarriers({ files }, (list) => list.split(' ').filter(Boolean), jobs)).toEqual([
    { before: ['a', 'shared'], after: ['b', 'own'] },
  ]);
});

it("a request for a target wins over the makefile's variable, and that over the request for all", () => {
  const request_memory = ['svd/*.h5=4GB', '2GB'].map((text) => parseRequest('request_memory', text));
  const memory = (job) => resourceLines(job, { request_memory, request_disk: [], request_cpus: [] })[0];
  const variable = { REQUEST_MEMORY: '3GB' };
  expect([jobFor('svd/a.h5', variable), jobFor('svd/a-h5', variable), jobFor('b')].map(memory)).toEqual(
    ['4GB', '3GB', '2GB'].map((size) => `request_memory = ${size}`),
  );
  expect(() => parseRequest('request_memory', '2048')).toThrow(/unit/);
});

it("a URL arrives under its file's name, which no other file of the job may have", () => {
  const urls = ['osdf:///data/a.gwf'];
  expect(stagedUrls(jobFor('out'), urls, ['b.gwf'])).toEqual([['a.gwf', 'a.gwf']]);
  expect(() => stagedUrls(jobFor('out'), urls, ['a.gwf'])).toThrow(/a\.gwf/);
});

it('a job works as many folders down as its inputs lie up', () => {
  expect(workFolder(['a', '../../b', '../c'].map((name) => [name, 'alias']))).toBe('up/up/work');
});
