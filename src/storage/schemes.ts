// Choosing a storage by a URI's scheme.
import { ChronopartError } from '../errors.js';
import { localStorage, localUri } from './local.js';
import { redirected } from './redirect.js';
import type { Storage } from './storage.js';

export function schemeOf(uri: string): string {
  return /^([a-z][a-z\d+.-]+):\/\//i.exec(uri)?.[1] ?? 'file';
}

export function anyStorage(s3For: (uri: string) => Storage): Storage {
  return redirected((uri) => {
    const scheme = schemeOf(uri);
    if (scheme === 'file') return [localStorage, uri];
    if (/^s3[an]?$/.test(scheme)) return [s3For(uri), uri];
    throw new ChronopartError('UNSUPPORTED', `${scheme}:// locations are not supported. Use a local folder or s3://.`);
  });
}

/** A folder as a user gave it, as the URI that metadata will hold. */
export function folderUri(folder: string): string {
  if (typeof folder !== 'string') throw new ChronopartError('INVALID_ARGUMENT', 'A location must be a string.');
  if (schemeOf(folder) === 'file') return localUri(localStorage.locate(folder));
  if (/^[^/]*\/\/[^/]*@/.test(folder))
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      'A URI must not hold credentials: they would be stored in table metadata.',
    );
  return folder.replace(/(?<=[^/:])\/+$/, '');
}
