// The adapter over two WebAssembly builds of zstd. Node has its own only from version 22. The one that can compress takes
// over 100 ms to load on each thread, so reading uses a small one that cannot.

/** The part of the compressor's inside that copies its results. */
interface Heap {
  heapView?(block: unknown): Uint8Array;
  heapToUint8Array?(block: unknown): Uint8Array;
}

export async function loadZstdCompressor(): Promise<(bytes: Uint8Array, level: number) => Uint8Array> {
  const zstd = await (await import('@hpcc-js/wasm-zstd')).Zstd.load();
  const { _mainModule: heap } = zstd as unknown as { _mainModule?: Heap };
  // It copies each result by spreading it into an array, which takes far longer than compressing does.
  const view = heap?.heapView?.bind(heap);
  if (heap && view) heap.heapToUint8Array = (block) => view(block).slice();
  return (bytes, level) => zstd.compress(bytes, level);
}

/** The function gives no bytes if they are damaged, or are more than `size`. */
export async function loadZstdDecompressor(): Promise<(bytes: Uint8Array, size: number) => Uint8Array> {
  const decoder = new (await import('zstddec')).ZSTDDecoder();
  // Where it sees fetch, it fetches its code from a data URL, for which Node loads a whole HTTP client.
  const fetch = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  Reflect.deleteProperty(globalThis, 'fetch');
  let ready: Promise<void>;
  try {
    ready = decoder.init();
  } finally {
    if (fetch) Object.defineProperty(globalThis, 'fetch', fetch);
  }
  await ready;
  return (bytes, size) => decoder.decode(bytes, size);
}
