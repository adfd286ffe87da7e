import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { failure } from '../support/tables.js';

test.each([
  [{ uri: 'localhost:8181' }, 'INVALID_ARGUMENT', /http or https/],
  [{ uri: 'http://me:hush@127.0.0.1' }, 'INVALID_ARGUMENT', /no user name or password/],
  [{ warehouse: 's3://me:hush@bucket/lake' }, 'INVALID_ARGUMENT', /must not hold credentials/],
  [{ warehouse: 'gs://bucket/lake' }, 'UNSUPPORTED', /^gs:\/\/ locations/],
])('%j is refused before any request', async (options, code, message) => {
  const error = await openCatalog(options)
    .then((catalog) => catalog.listTables())
    .catch((thrown) => thrown);
  expect(error).toMatchObject(failure(code, message));
  expect(error.message).not.toContain('hush');
});
