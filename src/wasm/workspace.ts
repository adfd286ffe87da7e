// Running the hot loops, which are WebAssembly (see ./loops). Their arrays are copied in and their results copied out.
// Even so they are several times as quick as JavaScript's, and need no warming up on each thread.

import { base64 } from '#loops';

/** The loops take and give only numbers, most of which are addresses. */
type Loop = (...args: number[]) => number;

type LoopName =
  | 'isSorted'
  | 'narrowWords'
  | 'periodsSince1970'
  | 'risesEvenly'
  | 'widenBytes'
  | 'readByteArrays'
  | 'readDelta'
  | 'readHybrid'
  | 'packBits'
  | 'writeByteArrays'
  | 'writeDelta'
  | 'writeHybrid'
  | 'findBytesExtremes'
  | 'findIntegerExtremes'
  | 'unpackSnappy'
  | 'combineMasks'
  | 'compareKeys'
  | 'countEqual'
  | 'findEqual'
  | 'markAtLeast'
  | 'rankOnes'
  | 'spreadBits'
  | 'beginNumbering'
  | 'numberSlots'
  | 'numberStrings'
  | 'renumberCodes'
  | 'lengthsOf'
  | 'offsetsOf'
  | 'placeByRank'
  | 'scatterSlots'
  | 'scatterText'
  | 'takeOffsets'
  | 'takeSlots'
  | 'takeText'
  | 'textStarts'
  | 'firstFreeAddress';

type Loops = Readonly<Record<LoopName, Loop>> & { readonly memory: WebAssembly.Memory };

/** The room that is left after each array. */
const SPARE = 64;
const PAGE_BYTES = 1 << 16;
/** Addresses cross between the languages as signed words. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

/** A plain memcpy. With shared memory on either side, `set` copies a word or even a byte at a time. */
export function copyInto(out: Uint8Array, at: number, source: Uint8Array): void {
  if (source.length < 512 || (out.buffer instanceof ArrayBuffer && source.buffer instanceof ArrayBuffer))
    out.set(source, at);
  else Buffer.prototype.fill.call(out, source, at, at + source.length);
}

let compiled: WebAssembly.Module | undefined;

export class Workspace {
  readonly loops: Loops;
  /** WebAssembly memory never shrinks, so a workspace that has had to grow is not used again. */
  hasGrown = false;
  readonly #first: number;
  #memory: Uint8Array<ArrayBuffer>;
  #top = 0;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    this.loops = new WebAssembly.Instance(compiled).exports as Loops;
    this.#memory = new Uint8Array(this.loops.memory.buffer);
    this.#first = this.loops.firstFreeAddress() + SPARE;
  }

  clear(): this {
    this.#top = this.#first;
    return this;
  }

  /** The address of room for this many bytes, which hold anything. Views that were made before may become empty. */
  reserve(bytes: number): number {
    const address = this.#top;
    this.#top = Math.ceil((address + bytes + SPARE) / 16) * 16;
    if (!(bytes >= 0 && this.#top <= MAX_BYTES)) throw new RangeError('A column has more than 2 GB in one piece.');
    if (this.#top > this.#memory.length) {
      this.loops.memory.grow(Math.ceil((this.#top - this.#memory.length) / PAGE_BYTES));
      [this.#memory, this.hasGrown] = [new Uint8Array(this.loops.memory.buffer), true];
    }
    return address;
  }

  /** The address of a copy. */
  put(view: ArrayBufferView): number {
    const address = this.reserve(view.byteLength);
    copyInto(
      this.#memory,
      address,
      view instanceof Uint8Array ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
    );
    return address;
  }

  /** Copies the text of some strings, and gives the address that their offsets count from. */
  putText(bytes: Uint8Array, offsets: Int32Array): number {
    return this.put(bytes.subarray(offsets[0], offsets[offsets.length - 1])) - offsets[0];
  }

  /** These two are views, which are valid only until the workspace is next used. */
  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.#memory.buffer, address, count);
  }

  words(address: number, count: number): Int32Array {
    return new Int32Array(this.#memory.buffer, address, count);
  }
}

/** Makes a function that gives the same workspace each time, emptied. */
export function reusedWorkspace(): () => Workspace {
  let space: Workspace | undefined;
  return () => {
    if (!space || space.hasGrown) space = new Workspace();
    return space.clear();
  };
}

/** The workspace that most loops share. A function must be done with it before it calls another that uses it. */
export const workspace = reusedWorkspace();
