// An HTTP collector. POST /events takes a JSON object or an array of them, and answers once they are committed.
// Usage: npm run examples && node examples/collector.js <warehouse> [port]
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { ChronopartError, openCatalog } from 'chronopart';

const MAX_BODY_BYTES = 1 << 20;
const [warehouse, port = '8080'] = process.argv.slice(2);

const catalog = await openCatalog({ warehouse });
await catalog.sql('CREATE TABLE IF NOT EXISTS events (ts TIMESTAMP NOT NULL, kind STRING) PARTITIONED BY (hours(ts))');
const events = await catalog.loadTable('events');
const writer = events.writer({ mergeSchema: true, maintain: true, onError: console.error });

const server = createServer(async (request, response) => {
  if (request.method !== 'POST' || request.url !== '/events') return void response.writeHead(404).end();
  if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES)) return void response.writeHead(413).end();
  try {
    await writer.write((await json(request)) as object);
    // Requests that arrive together share one commit.
    await writer.flush();
    response.writeHead(204).end();
  } catch (error) {
    const isBadEvent =
      error instanceof SyntaxError || (error instanceof ChronopartError && error.context.row !== undefined);
    response.writeHead(isBadEvent ? 400 : 503).end(String(error));
  }
});

server.listen(Number(port), '127.0.0.1', () =>
  process.stdout.write(`Listening on port ${(server.address() as AddressInfo).port}\n`),
);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => writer.close()));
