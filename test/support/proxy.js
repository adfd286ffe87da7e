import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';

/**
 * Stands before a server and records requests. `proxy.handle(request, forward)` gives each reply, as
 * `{ status, headers, body }`, or nothing to cut the connection.
 */
export async function listenAsProxy(target) {
  const forward = async ({ method, url, headers, body }) => {
    const [reply] = await once(request(target + url, { method, headers, agent: false }).end(body), 'response');
    return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
  };
  const proxy = { seen: [], reset: () => Object.assign(proxy, { seen: [], handle: (each) => forward(each) }) };
  const server = createServer(async (incoming, response) => {
    const {
      method,
      url,
      headers: { expect: _, ...headers },
    } = incoming;
    const each = { method, url, headers, body: await buffer(incoming).catch(() => undefined) };
    // The client gave up half way.
    if (!each.body) return;
    proxy.seen.push(each);
    const reply = await proxy.handle(each, forward);
    if (!reply) return response.destroy();
    response.writeHead(reply.status, reply.headers).end(reply.body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const stop = () => server.close().closeAllConnections();
  return Object.assign(proxy.reset(), { uri: `http://127.0.0.1:${server.address().port}`, stop });
}
