// S3 and compatible stores.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError, messageOf } from '../errors.js';
import { Outage } from '../outage.js';
import { S3Failure, s3Caller } from './s3-client.js';
import type { S3Settings } from './s3-options.js';
import { checkS3Options } from './s3-parameters.js';
import { type S3Object, upload } from './s3-upload.js';
import { type Storage, type StoredFile, storageError } from './storage.js';

const TRIES = 4;

/** As in Iceberg, the key is the rest of the URI as it stands, with no percent-decoding. */
function objectAt(uri: string): S3Object {
  const [, Bucket, Key] = /^s3[an]?:\/\/([^/]+)\/?(.*)$/s.exec(uri) ?? [];
  if (!Bucket) throw new ChronopartError('INVALID_ARGUMENT', `${uri} names no bucket.`);
  return { Bucket, Key };
}

const locate = (uri: string) => uri.replace(/^s3[an]:/, 's3:');
const statusOf = (error: unknown) => (error instanceof S3Failure ? error.status : undefined);
const isMissing = (error: unknown) => statusOf(error) === 404 && (error as Error).name !== 'NoSuchBucket';

async function attempt<T>(action: string, uri: string, work: (object: S3Object) => Promise<T>): Promise<T> {
  try {
    return await work(objectAt(uri));
  } catch (error) {
    if (action === 'read' && isMissing(error))
      throw new ChronopartError('NOT_FOUND', `${uri} does not exist.`, { file: uri });
    const failure = storageError(action, uri, error);
    throw error instanceof S3Failure && error.isOutage
      ? new Outage(failure.code, failure.message, failure.context, error.retryAfterMs)
      : failure;
  }
}

function storedFile(uri: string, bytes = 0, modified = new Date(), tag = ''): StoredFile {
  return { uri, bytes, modified: modified.getTime(), tag };
}

export function s3Storage(options: S3Settings): Storage {
  checkS3Options(options);
  const call = s3Caller(options);

  async function get(object: S3Object, range?: readonly [number, number]): Promise<Uint8Array> {
    if (range && range[1] <= range[0]) return new Uint8Array(0);
    for (let tries = 1; ; tries++) {
      let answered = false;
      try {
        return await call(async (s3) => {
          const { Body } = await s3.getObject({ ...object, Range: range && `bytes=${range[0]}-${range[1] - 1}` });
          answered = true;
          return (await Body?.transformToByteArray()) ?? new Uint8Array(0);
        });
      } catch (error) {
        if (statusOf(error) === 416) return new Uint8Array(0);
        // The SDK retries requests, but not a body that breaks off.
        if (!answered || tries === TRIES) throw error;
      }
    }
  }

  async function putIfAbsent(object: S3Object, Body: Uint8Array): Promise<boolean> {
    let mayHaveLanded = false;
    for (let tries = 1; ; tries++) {
      try {
        await call((s3) => s3.putObject({ ...object, Body, ContentLength: Body.length, IfNoneMatch: '*' }));
        return true;
      } catch (error) {
        if (!(error instanceof S3Failure)) throw error;
        // After a lost answer, the name may be taken by this very request.
        mayHaveLanded ||= error.retried || (error.status ?? 500) >= 500;
        // A 409 says that another put of the key is under way.
        if (error.status === 409 && tries < TRIES) await sleep(50 * tries);
        else if (mayHaveLanded) throw new Outage('COMMIT_UNKNOWN', messageOf(error), {}, error.retryAfterMs);
        else if (error.status === 412 || error.status === 409) return false;
        else throw error;
      }
    }
  }

  const trusted = new Set<string>();

  /** A store that ignored the condition would let one commit overwrite another, so each bucket is tried out once. */
  async function checkConditionalPuts({ Bucket, Key }: S3Object): Promise<void> {
    if (trusted.has(Bucket)) return;
    const probe = { Bucket, Key: Key.replace(/[^/]*$/, `.${randomUUID()}.tmp`), Body: 'probe' };
    await call((s3) => s3.putObject(probe));
    try {
      await call((s3) => s3.putObject({ ...probe, IfNoneMatch: '*' }));
      throw new ChronopartError(
        'UNSUPPORTED',
        `The store of the bucket ${Bucket} ignores conditional puts, so commits there could be lost. Use a REST catalog with it.`,
      );
    } catch (error) {
      if (statusOf(error) !== 412) throw error;
      trusted.add(Bucket);
    } finally {
      await call((s3) => s3.deleteObject({ Bucket, Key: probe.Key })).catch(() => {});
    }
  }

  async function* pages(folder: string, Delimiter?: string) {
    const { Bucket, Key } = objectAt(folder);
    const Prefix = Key === '' ? '' : `${Key}/`;
    let ContinuationToken: string | undefined;
    do {
      const page = await attempt('list', folder, () =>
        call((s3) => s3.listObjectsV2({ Bucket, Prefix, Delimiter, ContinuationToken })),
      );
      yield {
        folders: (page.CommonPrefixes ?? []).map((each) => (each.Prefix ?? '').slice(Prefix.length, -1)),
        // A key that ends in a slash is another tool's mark for a folder.
        files: (page.Contents ?? []).flatMap(({ Key = '/', ...file }) =>
          Key.endsWith('/') ? [] : { ...file, name: Key.slice(Prefix.length) },
        ),
      };
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  return {
    read: (uri, range) => attempt('read', uri, (object) => get(object, range)),

    stat: (uri) =>
      attempt('examine', uri, async (object) => {
        try {
          const { ContentLength, LastModified, ETag } = await call((s3) => s3.headObject(object));
          return storedFile(uri, ContentLength, LastModified, ETag);
        } catch (error) {
          if (isMissing(error)) return undefined;
          throw error;
        }
      }),

    write: (uri, content) => attempt('write', uri, (object) => upload(call, object, content)),

    claim: (uri, bytes) =>
      attempt('write', uri, async (object) => {
        await checkConditionalPuts(object);
        return putIfAbsent(object, bytes);
      }),

    replace: (uri, bytes) => attempt('write', uri, (object) => upload(call, object, [bytes])),

    remove: (uri) => attempt('remove', uri, async (object) => void (await call((s3) => s3.deleteObject(object)))),

    async *walk(folder) {
      for await (const { files } of pages(folder)) {
        for (const { name, Size, LastModified, ETag } of files)
          yield storedFile(`${folder}/${name}`, Size, LastModified, ETag);
      }
    },

    async names(folder) {
      const names: string[] = [];
      for await (const { folders, files } of pages(folder, '/'))
        names.push(...folders, ...files.map((file) => file.name));
      return names.filter(Boolean);
    },

    locate,

    canonical: async (uri) => locate(uri),

    removalBar: () => undefined,
  };
}
