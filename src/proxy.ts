// The proxy that HTTP_PROXY, HTTPS_PROXY and NO_PROXY choose. Node does not read those variables by itself.

import type { Agent } from 'node:http';
import { getProxyForUrl } from 'proxy-from-env';
import { ChronopartError } from './errors.js';

const agents = new Map<string, Promise<Agent>>();

async function newAgent(proxy: string, isSecure: boolean): Promise<Agent> {
  // The address is left out of the message, since it may hold a password.
  if (!URL.canParse(proxy) || !/^https?:/i.test(proxy))
    throw new ChronopartError(
      'UNSUPPORTED',
      'The proxy that the environment names must have an http or https address.',
    );
  const ProxyAgent = isSecure
    ? (await import('https-proxy-agent')).HttpsProxyAgent
    : (await import('http-proxy-agent')).HttpProxyAgent;
  return new ProxyAgent(proxy, { keepAlive: true });
}

/** Undefined if the address is to be reached directly. */
export function proxyAgentFor(url: string): Promise<Agent> | undefined {
  const [found, isSecure] = [getProxyForUrl(url), url.startsWith('https:')];
  // The library gives a proxy without a scheme that of the request. As in curl, it is taken for http here.
  const isAsGiven = ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'].some(
    (name) => process.env[name] === found,
  );
  const proxy = isSecure && !isAsGiven ? found.replace(/^https:/, 'http:') : found;
  const key = `${isSecure} ${proxy}`;
  if (proxy && !agents.has(key)) agents.set(key, newAgent(proxy, isSecure));
  return agents.get(key);
}
