/** Flag names, which are mostly IFO:TAG:VERSION. */

export interface NameParts {
  ifo?: string;
  tag?: string;
  version?: number;
}

const FORMS = [
  /^(?<ifo>[A-Z]\d):(?<tag>[^/]+):(?<version>\d{1,9})$/,
  /^(?<ifo>[A-Z]\d):(?<tag>[^/]+)$/,
  /^(?<tag>[^/]+):(?<version>\d{1,9})$/,
];

/** Any other name is legal and has no parts; nor has the joined name of a union or an intersection. */
export function nameParts(name = ''): NameParts {
  if (/ [&|] /.test(name)) return {};
  const { ifo, tag, version } = FORMS.map((form) => form.exec(name)).find(Boolean)?.groups ?? {};
  return { ifo, tag, version: version === undefined ? undefined : Number(version) };
}

/** From whichever parts there are; undefined if there are none. */
export function joinName(...parts: (string | number | undefined)[]): string | undefined {
  return parts.filter((part) => part !== undefined && part !== '').join(':') || undefined;
}

/** `*` and `?` are wildcards, and a pattern with no version matches every version. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const expression = new RegExp(`^${source}(:\\d+)?$`, 's');
  return (name) => expression.test(name);
}

/** With LaTeX's special characters escaped. */
export function texName(name: string): string {
  const words: Record<string, string> = {
    '\\': 'textbackslash',
    '~': 'textasciitilde',
    '^': 'textasciicircum',
  };
  return name.replace(/[\\~^%&_#${}]/g, (special) =>
    words[special] ? `\\${words[special]}{}` : `\\${special}`,
  );
}
