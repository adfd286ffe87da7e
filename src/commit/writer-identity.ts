// A running writer numbers its commits, and records the last number in the table with each. So after a lost answer it
// can always tell whether a commit landed, and a named writer can tell that another has taken its name.

import { randomBytes } from 'node:crypto';
import { ChronopartError } from '../errors.js';
import type { Properties, TableMetadata } from '../iceberg/metadata.js';
import { quoted } from '../text.js';
import { checkpointEntries, checkpointOf, writerRecord } from './checkpoints.js';

/** `id:number` for each of the unnamed writers that committed last, the latest first. */
export const RECENT_WRITERS = 'chronopart.recent-writers';
const MAX_RECENT = 100;

/** What makes a commit happen at most once, however often it is tried. */
export interface CommitMark {
  /** Whether the commit is in this version of the table. It throws if the commit must not be made. */
  hasLanded(metadata: TableMetadata): boolean;
  /** What the commit stores in its snapshot's summary and in the table's properties. */
  entries(metadata: TableMetadata): { readonly summary: Properties; readonly properties: Properties };
}

/** The writer must stop, and trying again will not help. */
export class WriterStopped extends ChronopartError {}

/** Stands for the last commit under a writer's name. */
export function lastCommitOf(metadata: TableMetadata, name: string): string {
  const record = writerRecord(metadata, name);
  return record ? `${record.writer}:${record.commit}` : '';
}

const recentWriters = ({ properties }: TableMetadata) => properties[RECENT_WRITERS]?.split(',') ?? [];

export class WriterIdentity {
  readonly #id = randomBytes(9).toString('base64url');
  readonly #name: string | undefined;
  /** The last commit under the name when this writer started. */
  readonly #predecessor: string;
  #commits = 0;
  /** The checkpoint that the latest mark leaves in the table, which is known once that mark is sent. */
  #latest: { checkpoint?: string | null };

  constructor(named?: { readonly name: string; readonly predecessor: string; readonly checkpoint: string | null }) {
    this.#latest = { checkpoint: named?.checkpoint };
    this.#name = named?.name;
    this.#predecessor = named?.predecessor ?? '';
  }

  /** The mark of the next commit. The one before it must have landed. */
  next(checkpoint?: string): CommitMark {
    const commit = ++this.#commits;
    const own = `${this.#id}:${commit}`;
    const name = this.#name;
    if (name === undefined) return this.#unnamedMark(own);
    const expected = commit === 1 ? this.#predecessor : `${this.#id}:${commit - 1}`;
    const before = this.#latest;
    const after: typeof before = {};
    this.#latest = after;
    let wasSent = false;
    return {
      hasLanded(metadata) {
        const last = lastCommitOf(metadata, name);
        // Going on would move the checkpoint past rows that the table no longer has.
        if (last === expected && checkpointOf(metadata, name) !== before.checkpoint)
          throw new WriterStopped(
            'COMMIT_CONFLICT',
            `A rollback has undone commits of the writer ${quoted(name)}, so it has stopped. Start a new one from the checkpoint.`,
          );
        if (last === own || last === expected) return last === own;
        const doubt = wasSent ? ' Its last commit may have landed; the checkpoint tells.' : '';
        throw new WriterStopped(
          'COMMIT_CONFLICT',
          `Another writer named ${quoted(name)} has committed, so this one has stopped.${doubt}`,
        );
      },
      entries: (metadata) => {
        wasSent = true;
        after.checkpoint = checkpoint ?? checkpointOf(metadata, name);
        return checkpointEntries(metadata, name, { writer: this.#id, commit, checkpoint });
      },
    };
  }

  #unnamedMark(own: string): CommitMark {
    const isOurs = (entry: string) => entry.startsWith(`${this.#id}:`);
    /** The entries when the commit was first sent. While one of them is still listed, ours would be too. */
    let sentAfter: readonly string[] | undefined;
    return {
      hasLanded(metadata) {
        const recent = recentWriters(metadata);
        const isForgotten =
          recent.length >= MAX_RECENT && !recent.some((entry) => isOurs(entry) || sentAfter?.includes(entry));
        if (sentAfter && isForgotten)
          throw new WriterStopped('COMMIT_UNKNOWN', 'It is no longer known whether the last commit took effect.');
        return recent.includes(own);
      },
      entries(metadata) {
        const recent = recentWriters(metadata);
        sentAfter ??= recent;
        const others = recent.filter((entry) => !isOurs(entry));
        return { summary: {}, properties: { [RECENT_WRITERS]: [own, ...others].slice(0, MAX_RECENT).join() } };
      },
    };
  }
}
