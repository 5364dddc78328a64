/** Finding a bearer token: the places of SciTokens and HTCondor, then those of WLCG's discovery rules. */
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { detail } from '../log.js';

const SEGMENT_SCOPES = ['dqsegdb.read', 'read:/DQSegDB'];
const ANY_AUDIENCE = ['ANY', 'https://wlcg.cern.ch/jwt/v1/any'];
const LEAST_LIFE_S = 60;
const LONGEST_TOKEN = 1 << 16;

interface TokenPlace {
  /** A variable's name or a file's path. Messages give this, never the token. */
  label: string;
  read(): string | undefined;
}

function tokenFile(path: string | undefined): TokenPlace[] {
  const read = (): string | undefined =>
    statSync(path!).size > LONGEST_TOKEN ? undefined : readFileSync(path!, 'utf8');
  return path ? [{ label: path, read }] : [];
}

function condorFiles(folder: string | undefined): TokenPlace[] {
  try {
    const names = folder ? readdirSync(folder).filter((name) => name.endsWith('.use')) : [];
    return names.sort().flatMap((name) => tokenFile(join(folder!, name)));
  } catch {
    return [];
  }
}

function tokenPlaces(env: NodeJS.ProcessEnv): TokenPlace[] {
  const variable = (name: string): TokenPlace[] =>
    env[name] ? [{ label: `$${name}`, read: () => env[name] }] : [];
  return [
    ...variable('SCITOKEN'),
    ...tokenFile(env.SCITOKEN_FILE),
    ...condorFiles(env._CONDOR_CREDS),
    ...variable('BEARER_TOKEN'),
    ...tokenFile(env.BEARER_TOKEN_FILE),
    ...tokenFile(join(env.XDG_RUNTIME_DIR || '/tmp', `bt_u${process.getuid?.()}`)),
  ];
}

/** HTCondor may wrap the token in JSON. */
function unwrap(text: string): string {
  return /^\s*\{/.test(text)
    ? String((JSON.parse(text) as { access_token?: string }).access_token)
    : text.trim();
}

/** Why the token is not for this server now; undefined if it is. Its signature is for the server to check. */
function rejectionReason(token: string, server: URL, scopes: readonly string[]): string | undefined {
  const payload = /^[\w-]+\.([\w-]+)\.[\w-]*$/.exec(token)?.[1];
  if (payload === undefined) return 'is not a JSON web token';
  const claims = JSON.parse(Buffer.from(payload, 'base64url').toString()) as Record<string, unknown>;
  const audiences = [server.origin, `${server.protocol}//${server.hostname}`, ...ANY_AUDIENCE];
  if (![claims.aud].flat().some((audience) => audiences.includes(String(audience))))
    return `is not meant for ${server.origin}`;
  if (
    !String(claims.scope)
      .split(' ')
      .some((scope) => scopes.includes(scope))
  )
    return `lacks the scope ${scopes[0]}`;
  return Number(claims.exp) >= Date.now() / 1000 + LEAST_LIFE_S
    ? undefined
    : 'has expired, or will within a minute';
}

/** The first token that is good for the server, with one of the scopes. */
export function findToken(server: URL, env: NodeJS.ProcessEnv, scopes = SEGMENT_SCOPES): string | undefined {
  for (const { label, read } of tokenPlaces(env)) {
    try {
      const token = unwrap(read() ?? '');
      const reason = rejectionReason(token, server, scopes);
      detail(reason ? `the token in ${label} ${reason}` : `using the token in ${label}`);
      if (!reason) return token;
    } catch {
      // The error is not shown, since a parser's message quotes its input.
      detail(`no token can be read from ${label}`);
    }
  }
  return undefined;
}
