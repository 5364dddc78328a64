/** Which proxy the environment names for an address, by the rules of curl and Python's requests. */
import { BlockList, isIP } from 'node:net';
import { warn } from '../log.js';
import { isLoopback } from './hosts.js';

export interface Proxy {
  /** Without the user and password, so that it can be shown. */
  url: URL;
  variable: string;
  headers: Record<string, string>;
}

/** The lower-case name wins, even when it is empty. */
function spelling(name: string, env: NodeJS.ProcessEnv): string {
  return env[name] === undefined ? name.toUpperCase() : name;
}

const unbracketed = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function isInNetwork(host: string, network: string): boolean {
  const [, address = '', bits] = /^(.*)\/(\d+)$/.exec(network) ?? [];
  const version = isIP(address);
  if (version === 0 || version !== isIP(host) || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(address, Number(bits), family);
  return list.check(host, family);
}

export const portOf = ({ port, protocol }: URL): string => port || (protocol === 'https:' ? '443' : '80');

function isExempt(url: URL, noProxy: string): boolean {
  const host = unbracketed(url.hostname);
  const names = [host, url.hostname, `${url.hostname}:${portOf(url)}`];
  return (noProxy.toLowerCase().match(/[^\s,]+/g) ?? []).some((entry) => {
    const domain = entry.replace(/^\*?\./, '');
    return (
      entry === '*' || isInNetwork(host, entry) || names.some((name) => `.${name}`.endsWith(`.${domain}`))
    );
  });
}

export function proxyFor(url: URL, env: NodeJS.ProcessEnv): Proxy | undefined {
  const variable = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy']
    .map((name) => spelling(name, env))
    .find((name) => env[name]);
  if (variable === undefined || isExempt(url, env[spelling('no_proxy', env)] ?? '')) return undefined;
  const address = env[variable]!.includes('://') ? env[variable]! : `http://${env[variable]}`;
  if (!/^https?:/i.test(address) || !URL.canParse(address)) {
    warn(`$${variable} is not of the form http://HOST:PORT or https://HOST:PORT, so no proxy is used`);
    return undefined;
  }
  const { origin, username, password } = new URL(address);
  const proxy = new URL(origin);
  // A proxy elsewhere would take such an address for itself.
  if (isLoopback(url) && !isLoopback(proxy)) return undefined;
  const login = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  const authorization = `Basic ${Buffer.from(login, 'latin1').toString('base64')}`;
  return { url: proxy, variable, headers: username ? { 'proxy-authorization': authorization } : {} };
}
