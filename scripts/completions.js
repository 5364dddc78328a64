// Writes dist/completions from the commands' own definitions.
import { mkdirSync, writeFileSync } from 'node:fs';

const HELP = [
  { flags: '-h, --help', summary: 'print the help' },
  { flags: '--version', summary: 'print the version' },
];

const optionsOf = (verb) => [...verb.options, ...verb.shared, ...HELP];
const spellings = (option) => [...option.flags.match(/(?<=^| )--?[\w-]+/g), ...(option.aliases ?? [])];
const singleQuoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** A shell pattern for the first word that chooses each verb; the default verb comes last and takes any. */
function verbCases({ verbs, hasVerbs, defaultVerb }) {
  const isFallback = (verb) => !hasVerbs || verb.name === defaultVerb;
  const ordered = [...verbs.filter((verb) => !isFallback(verb)), ...verbs.filter(isFallback)];
  return ordered.map((verb) => [
    isFallback(verb) ? '*' : [verb.name, ...(verb.aliases ?? [])].join('|'),
    verb,
  ]);
}

function bashFunction(command) {
  const verbNames = command.hasVerbs ? command.verbs.map(({ name }) => name).join(' ') : '';
  const cases = verbCases(command).map(([pattern, verb]) => {
    const options = optionsOf(verb);
    const choices = options
      .filter((option) => option.choices && option.flags.includes('<'))
      .map(
        (option) => `${spellings(option).join('|')}) choices=${singleQuoted(option.choices.join(' '))} ;;`,
      );
    return `    ${pattern}) flags='${options.flatMap(spellings).join(' ')}'\n      case $3 in ${choices.join(' ')} esac ;;`;
  });
  return `_${command.name}() {
  local flags='--help --version' choices=
  case \${COMP_WORDS[1]} in\n${cases.join('\n')}\n  esac
  ((COMP_CWORD == 1)) && choices='${verbNames}'
  [[ $2 == -* ]] && choices=$flags
  COMPREPLY=($(compgen -W "$choices" -- "$2"))
}
complete -o default -F _${command.name} ${command.name}\n`;
}

function zshSpecs(option) {
  const argument = /([<[])([^>\]]*)/.exec(option.flags);
  const values = option.choices ? `(${option.choices.join(' ')})` : '_files';
  const value = argument
    ? `${argument[1] === '[' ? '::' : ':'}${argument[2].replace(/\W/g, ' ')}:${values}`
    : '';
  const summary = option.summary.replace(/[\\[\]:$]/g, '\\$&');
  return spellings(option).map((flag) =>
    singleQuoted(`${option.repeats ? '*' : ''}${flag}[${summary}]${value}`),
  );
}

function zshCase(command) {
  const verbs = command.verbs.map(({ name, summary }) => singleQuoted(`${name}:${summary}`)).join(' ');
  const chooseVerb = `if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then local -a verbs=(${verbs}); _describe verb verbs && return; fi`;
  const cases = verbCases(command).map(([pattern, verb]) => {
    return `    ${pattern}) _arguments ${optionsOf(verb).flatMap(zshSpecs).join(' ')} '*:file:_files' ;;`;
  });
  return `${command.name})\n  ${command.hasVerbs ? chooseVerb : ''}\n  case $words[2] in\n${cases.join('\n')}\n  esac ;;`;
}

export function writeCompletions(commands) {
  mkdirSync('dist/completions', { recursive: true });
  writeFileSync('dist/completions/gwkit.bash', commands.map(bashFunction).join('\n'));
  const names = commands.map(({ name }) => name).join(' ');
  writeFileSync(
    'dist/completions/_gwkit',
    `#compdef ${names}\ncase $service in\n${commands.map(zshCase).join('\n')}\nesac\n`,
  );
}
