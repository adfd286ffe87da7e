// Wording for messages: quoting, plurals and suggestions.
/** Shortens text for a message, so that a huge value cannot flood a log. */
export function clip(text: string, length = 80): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

export function quoted(text: string): string {
  return `'${clip(text)}'`;
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Edits from one word to the other; swapping two neighbours counts as one. */
export function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    older = previous;
    previous = row;
  }
  return previous[b.length];
}

export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.slice(0, 100).toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = editDistance(typed, candidate.toLowerCase());
    if (edits < least && edits < Math.max(typed.length, candidate.length)) [best, least] = [candidate, edits];
  }
  return best;
}

/** A sentence to append to a message, or nothing when no candidate is close. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const match = nearest(word, candidates);
  return match === undefined ? '' : ` Did you mean ${quoted(match)}?`;
}

/** For text from a server, which may repeat the secrets that it was sent. */
export function redacted(text: string, secrets: Iterable<string | undefined>): string {
  return [...secrets].reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '[hidden]') : rest), text);
}

/** The command's flags that are not just their option's name with hyphens. */
const FLAGS: Readonly<Record<string, string>> = {
  nulls: '--null',
  params: '--param',
  snapshotId: '--snapshot',
  types: '--type',
};

let namesFlags = false;

/** Called by the command, whose users know its flags and not the library's options. */
export function nameFlagsInMessages(): void {
  namesFlags = true;
}

/** How a message names an option, with or without a value: `dateOrder: 'dmy'` in the library, `--date-order dmy` in the command. */
export function option(
  name: string,
  value?: string | true | readonly string[] | Readonly<Record<string, string>>,
): string {
  if (!namesFlags) {
    const literal = (text: string | true) => (text === true ? 'true' : `'${text}'`);
    if (value === undefined) return name;
    if (typeof value !== 'object') return `${name}: ${literal(value)}`;
    if (Array.isArray(value)) return `${name}: [${value.map(literal).join(', ')}]`;
    return `${name}: { ${Object.entries(value).map((pair) => pair.map(literal).join(': '))} }`;
  }
  const flag = FLAGS[name] ?? `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  if (value === undefined || value === true) return flag;
  const isRecord = typeof value === 'object' && !Array.isArray(value);
  const text = String(isRecord ? Object.entries(value).map((pair) => pair.join('=')) : value);
  return `${flag} ${/^[\w,=/.-]+$/.test(text) ? text : `'${text}'`}`;
}
