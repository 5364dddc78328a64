// esbuild puts the functions of every module at the top level of a bundle, where each start pays for loading and
// creating them all. This moves those of a module behind `await import()` into the function that initialises it,
// which V8 does not look into until it is called. Modules have no import cycles, so none is used before that.
import { parse } from 'acorn';

const RUN_ONCE = `var __once = (initialise, thrown) => () => {
  if (thrown) throw thrown[0];
  const pending = initialise;
  initialise = undefined;
  try { pending?.(); } catch (error) { thrown = [error]; throw error; }
};`;

/** The modules that load with the entry point, from esbuild's metafile. */
function staticModules(inputs) {
  const found = new Set(['<stdin>']);
  for (const path of found)
    for (const { path: next, kind } of inputs[path]?.imports ?? [])
      if (kind !== 'dynamic-import') found.add(next);
  return found;
}

/** The top-level statements, in runs that each begin at esbuild's comment with the path of their module. */
function splitIntoModules(code) {
  const modules = [{ statements: [] }];
  let end = 0;
  for (const statement of parse(code, { ecmaVersion: 'latest' }).body) {
    const path = /^\/\/ (.+)$/m.exec(code.slice(end, statement.start))?.[1];
    if (path) modules.push({ path, statements: [] });
    modules.at(-1).statements.push(statement);
    end = statement.end;
  }
  return modules;
}

/** Words that occur in more than one module. esbuild gives top-level names no second meaning at that level. */
function sharedWords(texts) {
  const [seen, shared] = [new Set(), new Set()];
  for (const text of texts)
    for (const word of new Set(text.match(/[\w$]+/g))) (seen.has(word) ? shared : seen).add(word);
  return shared;
}

/** `init_NAME = __esm({ path() { … } })`, which ends a module that esbuild runs on first use. */
function initialiserOf(statements) {
  const declarator = statements.at(-1)?.declarations?.at(-1);
  if (declarator?.init?.callee?.name !== '__esm') return undefined;
  return { name: declarator.id.name, body: declarator.init.arguments[0].properties[0].value.body };
}

/** `inputs` is from the metafile of `code`, a bundle whose names and whitespace are not minified. */
export function encloseLazyModules(code, inputs) {
  const textOf = ({ start, end }) => code.slice(start, end);
  const modules = splitIntoModules(code);
  const texts = modules.map(({ statements }) => statements.map(textOf).join('\n'));
  const [shared, loadedAtStart] = [sharedWords(texts), staticModules(inputs)];

  function rewrite({ path, statements }, at) {
    const initialiser = initialiserOf(statements);
    if (!initialiser) return texts[at];
    const isLazy = path.startsWith('src/') && !loadedAtStart.has(path);
    const [outside, inside] = [[], []];
    function declare(name, value) {
      const isShared = !isLazy || shared.has(name);
      (isShared ? outside : inside).push(`var ${name};`);
      if (value) (isLazy ? inside : outside).push(`${name} = ${textOf(value)};`);
    }
    for (const statement of statements) {
      if (statement.type === 'VariableDeclaration') {
        for (const { id, init } of statement.declarations)
          if (id.name !== initialiser.name) declare(id.name, init);
      } else if (isLazy && statement.type === 'FunctionDeclaration' && shared.has(statement.id.name))
        declare(statement.id.name, statement);
      else (isLazy ? inside : outside).push(textOf(statement));
    }
    const body = [...inside, ...initialiser.body.body.filter(({ directive }) => !directive).map(textOf)].join(
      '\n',
    );
    return `${outside.join('\n')}\nvar ${initialiser.name} = __once(() => {\n${body}\n});`;
  }

  return [`'use strict';`, RUN_ONCE, ...modules.map(rewrite)].join('\n');
}
