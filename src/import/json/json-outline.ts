// Following the brackets and keys of JSON, a byte at a time, without keeping its values.

const [QUOTE, COMMA, OPEN_ARRAY, BACKSLASH, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('",[\\]{}');

/** Keys deeper than this are not read. It is enough for the keys of rows that lie three objects down. */
const MAX_KEY_DEPTH = 5;
const MAX_KEY_BYTES = 1024;

export type OutlineEvent = 'key' | 'array' | 'object' | 'close' | undefined;

export class JsonOutline {
  /** For each open object its latest key, and for each open array null. */
  readonly path: (string | null)[] = [];
  #inString = false;
  #isEscaped = false;
  #expectsKey = false;
  /** The bytes so far of the key that is being read. */
  #key: number[] | undefined;

  step(byte: number): OutlineEvent {
    if (this.#inString) return this.#stepInString(byte);
    const { path } = this;
    switch (byte) {
      case QUOTE:
        this.#inString = true;
        this.#key = this.#expectsKey && path.length <= MAX_KEY_DEPTH ? [] : undefined;
        this.#expectsKey = false;
        return undefined;
      case COMMA:
        this.#expectsKey = typeof path[path.length - 1] === 'string';
        return undefined;
      case OPEN_OBJECT:
      case OPEN_ARRAY:
        this.#expectsKey = byte === OPEN_OBJECT;
        path.push(byte === OPEN_OBJECT ? '' : null);
        return byte === OPEN_OBJECT ? 'object' : 'array';
      case CLOSE_OBJECT:
      case CLOSE_ARRAY:
        path.pop();
        return 'close';
      default:
        return undefined;
    }
  }

  #stepInString(byte: number): OutlineEvent {
    const key = this.#key;
    this.#inString = byte !== QUOTE || this.#isEscaped;
    this.#isEscaped = byte === BACKSLASH && !this.#isEscaped;
    if (!key) return undefined;
    if (this.#inString) {
      if (key.length < MAX_KEY_BYTES) key.push(byte);
      return undefined;
    }
    const character = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
    this.path[this.path.length - 1] = Buffer.from(key)
      .toString()
      .replace(/\\u([\da-f]{4})/gi, character);
    return 'key';
  }
}
