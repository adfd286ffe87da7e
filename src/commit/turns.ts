// Taking turns within one process, so that its own commits to a table do not race each other.

/** A turn that takes longer than this no longer holds up the next. Commits are optimistic, so a race is only slower. */
const PATIENCE_MS = 2000;

/** For each key, the end of the last turn that has been asked for. */
const lastTurns = new Map<string, Promise<void>>();

/** `work` is told whether it had no turn to wait for. */
export async function inTurn<T>(key: string, work: (isAlone: boolean) => Promise<T>): Promise<T> {
  const before = lastTurns.get(key);
  let end = () => {};
  const turn = new Promise<void>((resolve) => {
    end = resolve;
  });
  lastTurns.set(key, turn);
  await before;
  const timer = setTimeout(end, PATIENCE_MS).unref();
  try {
    return await work(before === undefined);
  } finally {
    clearTimeout(timer);
    end();
    if (lastTurns.get(key) === turn) lastTurns.delete(key);
  }
}
