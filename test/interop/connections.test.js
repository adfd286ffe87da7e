// Reaching a REST catalog and its bucket: headers, tokens, proxies and outages.
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { BIN, run, start } from '../support/command.js';
import { failure, ids } from '../support/tables.js';
import { jsonReply, s3Error, startPeers, startProxy, startRestServer } from './programs.js';

const [moto, server] = await Promise.all([startPeers()('start_moto', 'lake'), startRestServer('s3://lake/rest')]);
const [bucket, rest] = [await startProxy(moto), await startProxy(server)];
process.env.AWS_ENDPOINT_URL = bucket.uri;
beforeEach(() => void [bucket.reset(), rest.reset()]);

async function fresh(name, options) {
  const catalog = await openCatalog({ uri: rest.uri, ...options });
  await catalog.sql(`CREATE TABLE ${name} (id INT)`);
  return catalog.loadTable(name);
}

const isCommit = ({ method, url }) => method === 'POST' && /tables\/\w+$/.test(url);
const configured = (config, handle = (request, forward) => forward(request)) => {
  rest.handle = (request, forward) =>
    request.url.startsWith('/v1/config')
      ? jsonReply({ defaults: {}, overrides: {}, ...config })
      : handle(request, forward);
};

test('headers go to the catalog and not to the bucket', async () => {
  await (await fresh('headers', { headers: { 'Polaris-Realm': 'north' } })).append({ id: 1 });
  await run(process.execPath, [BIN, 'scan', 'headers', '--uri', rest.uri, '--header', 'Polaris-Realm=north']);
  await run(process.execPath, [BIN, 'tables', '--uri', rest.uri], {
    env: { CHRONOPART_HEADERS: 'A: b\nPolaris-Realm: north' },
  });
  const realms = ({ seen }) => [...new Set(seen.map(({ headers }) => headers['polaris-realm']))];
  expect([realms(rest), realms(bucket)]).toEqual([['north'], [undefined]]);
});

test('a token function is asked again when its token is refused', async () => {
  const tokens = ['old', 'new'];
  rest.handle = (request, forward) =>
    request.headers.authorization === 'Bearer new' ? forward(request) : jsonReply({}, 401);
  const table = await fresh('token', { token: async () => (tokens.length > 1 ? tokens.shift() : tokens[0]) });
  expect([await ids(table), rest.seen[0].headers.authorization]).toEqual([[], 'Bearer old']);
});

test('what the list of endpoints lacks is refused before anything is sent or written', async () => {
  await fresh('listed');
  configured({ endpoints: ['GET /v1/{prefix}/namespaces/{namespace}/tables/{table}'] });
  const catalog = await openCatalog({ uri: rest.uri });
  const table = await catalog.loadTable('listed');
  rest.seen.length = 0;
  await expect(table.append({ id: 1 })).rejects.toMatchObject(
    failure('UNSUPPORTED', /read-only.*cannot change tables/),
  );
  await expect(catalog.listTables()).rejects.toMatchObject(failure('UNSUPPORTED', /cannot list namespaces/));
  await expect(catalog.sql('DROP TABLE listed')).rejects.toMatchObject(failure('UNSUPPORTED', /cannot drop tables/));
  expect([rest.seen.filter(({ method }) => method !== 'GET'), bucket.seen]).toEqual([[], []]);
});

test('the proxy variables are honoured, for the catalog and the bucket', async () => {
  await (await fresh('proxied')).append({ id: 1 });
  // A request to a proxy names the whole address.
  const office = await startProxy('');
  const scan = (env) => run(process.execPath, [BIN, 'scan', 'proxied', '--format', 'csv', '--uri', rest.uri], { env });
  expect(await scan({ HTTP_PROXY: office.uri })).toBe('id\n1\n');
  expect([...new Set(office.seen.splice(0).map(({ url }) => new URL(url).origin))]).toEqual([rest.uri, bucket.uri]);
  expect([await scan({ HTTP_PROXY: office.uri, NO_PROXY: '127.0.0.1' }), office.seen]).toEqual(['id\n1\n', []]);
});

test('Retry-After is waited out', async () => {
  const table = await fresh('throttled');
  const times = [];
  rest.handle = (request, forward) =>
    isCommit(request) && times.push(Date.now()) === 1
      ? { ...jsonReply({}, 503), headers: { 'retry-after': '2' } }
      : forward(request);
  await table.append({ id: 1 });
  expect([await ids(table), times.length, times[1] - times[0] >= 1990]).toEqual([[1], 2, true]);
});

test('a change is repeated under one Idempotency-Key, where the catalog offers that', async () => {
  const replies = new Map();
  configured({ 'idempotency-key-lifetime': 'PT30M' }, async (request, forward) => {
    const key = request.headers['idempotency-key'];
    if (!key) return forward(request);
    // The first answer to each change is lost.
    return replies.get(key) ?? void replies.set(key, await forward(request));
  });
  const catalog = await openCatalog({ uri: rest.uri });
  await catalog.sql(
    'CREATE NAMESPACE keyed; CREATE TABLE keyed.t (id INT); ALTER TABLE keyed.t ADD COLUMN note STRING',
  );
  const table = await catalog.loadTable('keyed.t');
  await table.append({ id: 1 });
  expect(await ids(table)).toEqual([1]);
  await catalog.sql('DROP TABLE keyed.t');
  expect([...replies.keys()]).toEqual(Array(5).fill(expect.stringMatching(/^\w{8}-\w{4}-7\w{3}-[89ab]\w{3}-\w{12}$/)));
});

describe('an outage of a minute', () => {
  /** Each refusal moves the clock on, so that the minute takes a few seconds. */
  function downForAMinute(reply) {
    const [now, end] = [Date.now, Date.now() + 60_000];
    let skipped = 0;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + skipped);
    onTestFinished(() => clock.mockRestore());
    return (request, forward) => {
      if (Date.now() > end) return forward(request);
      skipped += 5000;
      return reply;
    };
  }

  const dataUploads = () =>
    new Set(bucket.seen.filter(({ method, url }) => method === 'PUT' && url.includes('.parquet')).map(({ url }) => url))
      .size;

  test.each([
    ['unavailable', jsonReply({}, 503)],
    ['gateway', { status: 502, body: '<html>' }],
    ['cut', undefined],
  ])('of the catalog (%s) loses no upload', async (name, reply) => {
    const table = await fresh(name);
    let down;
    rest.handle = (request, forward) => {
      if (isCommit(request)) down ??= downForAMinute(reply);
      return down ? down(request, forward) : forward(request);
    };
    await table.append({ id: 1 });
    expect([await ids(table), dataUploads(), (await table.history()).length]).toEqual([[1], 1, 1]);
  });

  test('is waited out by ALTER TABLE too', async () => {
    const [table, catalog] = [await fresh('altered'), await openCatalog({ uri: rest.uri })];
    let down;
    rest.handle = (request, forward) => {
      if (isCommit(request)) down ??= downForAMinute(jsonReply({}, 503));
      return down ? down(request, forward) : forward(request);
    };
    await catalog.sql('ALTER TABLE altered ADD COLUMN note STRING');
    expect((await table.describe()).columns.map(({ name }) => name)).toEqual(['id', 'note']);
  });

  test('at sign-in loses no upload', async () => {
    let down;
    const grant = () => jsonReply({ access_token: 'granted', expires_in: 0 });
    rest.handle = (request, forward) => {
      if (!request.url.endsWith('/oauth/tokens')) return forward(request);
      if (dataUploads() > 0) down ??= downForAMinute(jsonReply({}, 503));
      return down ? down(request, grant) : grant();
    };
    const table = await fresh('sign_in', { credential: 'me:dummy' });
    await table.append({ id: 1 });
    expect([await ids(table), dataUploads(), Boolean(down)]).toEqual([[1], 1, true]);
  });

  test.each([{ uri: rest.uri }, { uri: undefined, warehouse: 's3://lake/folder' }])(
    'of the bucket is ridden out, with %j',
    async (options) => {
      const table = await fresh('slow_down', options);
      let down;
      bucket.handle = (request, forward) => {
        if (request.url.includes('.avro')) down ??= downForAMinute(s3Error(503, 'SlowDown'));
        return down ? down(request, forward) : forward(request);
      };
      await table.append({ id: 1 });
      expect([await ids(table), dataUploads()]).toEqual([[1], 1]);
    },
  );
});

test('an outage ends the wait at outageTimeoutMs, or when the signal fires', async () => {
  const [hasty, patient] = [await fresh('hasty', { outageTimeoutMs: 0 }), await fresh('patient')];
  rest.handle = () => jsonReply({ error: { message: 'Down' } }, 503);
  await expect(hasty.append({ id: 1 })).rejects.toMatchObject(failure('CATALOG_ERROR', /503: Down/));
  await expect(patient.append({ id: 1 }, { signal: AbortSignal.timeout(1000) })).rejects.toMatchObject(
    failure('ABORTED'),
  );
});

describe('a server that says nothing', () => {
  const never = () => new Promise(() => {});
  const CATALOGS = [{ uri: rest.uri }, { uri: undefined, warehouse: 's3://lake/folder' }];
  let tables = 0;

  /** Aborts at the first request that `isSilent` picks, and answers none from then on. */
  function fallSilent(isSilent) {
    const controller = new AbortController();
    const handle = (request, forward) => {
      if (isSilent(request)) controller.abort();
      return controller.signal.aborted ? never() : forward(request);
    };
    [rest.handle, bucket.handle] = [handle, handle];
    return { signal: controller.signal };
  }

  test.each(CATALOGS)(
    'is given up when the signal fires, with %j',
    async (options) => {
      const table = await fresh(`silent_${tables++}`, options);
      for (const isSilent of [() => true, ({ url }) => url.includes('.parquet')])
        await expect(table.append({ id: 1 }, fallSilent(isSilent))).rejects.toMatchObject(failure('ABORTED'));
      const isClaim = (request) =>
        isCommit(request) || (request.method === 'PUT' && request.url.includes('.metadata.json'));
      await expect(table.append({ id: 1 }, fallSilent(isClaim))).rejects.toMatchObject(
        failure('COMMIT_UNKNOWN', /files were kept/),
      );
    },
    25_000,
  );

  test('is given up after outageTimeoutMs', async () => {
    const opened = await Promise.all(
      CATALOGS.map((options) => fresh(`silent_${tables++}`, { ...options, outageTimeoutMs: 5000 })),
    );
    [rest.handle, bucket.handle] = [never, never];
    await Promise.all(
      opened.map((table) => expect(table.count()).rejects.toThrow(/came for 10 seconds.* It was tried for/)),
    );
  }, 60_000);
});

test('a definition whose answer is lost is looked for, or said to be in doubt', async () => {
  const [table, catalog] = [await fresh('lost'), await openCatalog({ uri: rest.uri })];
  rest.handle = (request, forward) => forward(request).then((reply) => (request.method === 'GET' ? reply : undefined));
  await catalog.sql('ALTER TABLE lost ADD COLUMN s STRUCT<a: INT>; ALTER TABLE lost ADD PARTITION FIELD bucket(4, id)');
  expect((await table.describe()).columns.map(({ name }) => name)).toEqual(['id', 's']);
  await expect(catalog.sql('DROP TABLE lost')).rejects.toMatchObject(failure('CATALOG_ERROR', /may have taken effect/));
});

test.each([
  [['--header', 'Authorization: Bearer top-secret=='], {}],
  [['--header', 'Bearer top-secret'], {}],
  [[], { CHRONOPART_CREDENTIAL: 'me:top-secret/+ &' }],
  [['--uri', `${rest.uri}?token=top-secret`], {}],
])('a secret in %j %j is not shown', async (flags, env) => {
  rest.handle = ({ url, headers, body }) => jsonReply({ message: `${url} ${headers.authorization} ${body}` }, 403);
  const { code, stderr } = await start(process.execPath, [BIN, 'tables', '--uri', rest.uri, ...flags], { env }).done;
  expect([code, stderr]).toEqual([1, expect.not.stringContaining('top-secret')]);
});
