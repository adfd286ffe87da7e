// Warnings that a long-running program should hear once, and not for every row or commit.

const given = new Set<string>();

/** Emits a process warning, unless one with the same code and subject has been emitted before. */
export function warnOnce(code: string, subject: string, message: string): void {
  if (given.has(`${code} ${subject}`)) return;
  given.add(`${code} ${subject}`);
  process.emitWarning(message, { type: 'ChronopartWarning', code });
}
