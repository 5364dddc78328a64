// Writes dist/man: the prose of man/*.md, with synopsis, options and examples from the commands' own definitions.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { escape, fill, fromMarkdown, verbatim } from './roff.js';

const { date } = JSON.parse(readFileSync('package.json', 'utf8')).config;

const { outputFiles } = buildSync({
  stdin: {
    contents: "export * from './names.js'; export * from './vocabulary.js';",
    resolveDir: 'src/lib/quantities',
  },
  ...{ bundle: true, write: false, format: 'esm', platform: 'node' },
});
const vocabulary = await import(
  `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`
);

/** Fills in the {{NAMES}} table and the lists of words, such as {{TRUE_WORDS}}. */
function withVocabulary(markdown) {
  const listed = (words) => words.map((word) => `\`${word}\``).join(', ');
  const rows = Object.entries(vocabulary.VOCABULARY).flatMap(([name, { label, unit, lessIsLouder }]) => {
    const others = vocabulary.aliasesOf(name).slice(1);
    const part = (heading, test) => {
      const names = others
        .filter(test)
        .map((other) => `\`${other.name}\`${other.size === 1 ? '' : ` (${other.unit})`}`);
      return names.length > 0 ? ` ${heading} ${names.join(', ')}.` : '';
    };
    const facts = [
      lessIsLouder ? ' Smaller is louder.' : '',
      part('Also', ({ isStandIn, size }) => !isStandIn && size === 1),
      part('Converted from', ({ size }) => size !== 1),
      part('Stand-ins:', ({ isStandIn }) => isStandIn),
    ].join('');
    return facts ? [`| \`${name}\` | ${label}${unit ? `, in ${unit}` : ''}.${facts} |`] : [];
  });
  const table = ['| Name | Meaning |', '| --- | --- |', ...rows].join('\n');
  return markdown.replace(/\{\{(\w+)\}\}/g, (_, key) => (key === 'NAMES' ? table : listed(vocabulary[key])));
}

const tagged = (tag, text) => `.TP\n\\fB${escape(tag)}\\fR\n${fill(escape(text))}`;
const paragraph = (text) => (text ? [`.PP\n${fill(escape(text))}`] : []);
const optionList = (options) =>
  options.flatMap(({ flags, help, heading = 'Options' }, index) => [
    ...(heading === 'Options' || heading === options[index - 1]?.heading ? [] : paragraph(`${heading}:`)),
    tagged(flags, help),
  ]);

function writePage(name, section, summary, version, parts) {
  const head = [`.TH ${name.toUpperCase()} ${section} ${date} "gwkit ${version}" "gwkit manual"`, '.SH NAME'];
  const naming = fill(escape(`${name} - ${summary[0].toLowerCase()}${summary.slice(1)}`));
  // A heading starts a paragraph by itself.
  const page = [...head, naming, ...parts].join('\n').replace(/^(\.S[HS] .*\n)\.PP\n/gm, '$1');
  mkdirSync('dist/man', { recursive: true });
  writeFileSync(`dist/man/${name}.${section}`, `${page}\n`);
}

function commandPage(command) {
  const { name, verbs, hasVerbs } = command;
  const source = `man/${name}.md`;
  const [description = '', ...rest] = existsSync(source)
    ? readFileSync(source, 'utf8').split(/^(?=## )/m)
    : [];
  const verbWord = (verb) =>
    verb.name === command.defaultVerb ? ` [${verb.name}]` : hasVerbs ? ` ${verb.name}` : '';
  const synopses = verbs.map((verb) =>
    `\\fB${escape(name + verbWord(verb))}\\fR [options] ${escape(verb.operands)}`.trim(),
  );
  const verbSection = (verb) => [
    `.SS ${escape([verb.name, ...(verb.aliases ?? [])].join(', '))}`,
    ...paragraph(`${verb.summary}. ${verb.description ?? ''}`),
    ...optionList(verb.options),
  ];
  const shared = new Set(
    verbs.flatMap((verb) => verb.shared.map(({ flags }) => flags.replace(/ <.*/, '').replace(', ', '/'))),
  );
  return [
    '.SH SYNOPSIS',
    synopses.join('\n.br\n'),
    fromMarkdown(description),
    '.SH EXAMPLES',
    ...paragraph("The files are in gwkit's examples/data."),
    ...verbs
      .flatMap(({ examples }) => examples)
      .flatMap(({ description, run }) => [...paragraph(`${description}:`), verbatim(run)]),
    ...(hasVerbs
      ? ['.SH VERBS', ...verbs.flatMap(verbSection)]
      : ['.SH OPTIONS', ...optionList(verbs[0].options)]),
    '.SH SHARED OPTIONS',
    ...paragraph(`${[...shared].join(', ')}, --version and --help are described in gwkit(7).`),
    fromMarkdown(rest.join('')),
    '.SH SEE ALSO',
    'gwkit(7)',
  ].filter(Boolean);
}

export function writeManual(commands, version) {
  for (const command of commands) writePage(command.name, 1, command.summary, version, commandPage(command));
  const allShared = commands.flatMap(({ verbs }) => verbs.map(({ shared }) => shared));
  const shared = allShared.reduce((most, some) => (some.length > most.length ? some : most));
  const [description, ...rest] = withVocabulary(readFileSync('man/gwkit.md', 'utf8')).split(/^(?=## )/m);
  writePage('gwkit', 7, 'the stream, and what every gwkit command does', version, [
    fromMarkdown(description),
    '.SH COMMANDS',
    ...commands.map(({ name, summary }) => tagged(`${name}(1)`, summary)),
    '.SH SHARED OPTIONS',
    ...optionList(shared),
    fromMarkdown(rest.join('')),
  ]);
}
