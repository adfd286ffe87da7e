// Unpacking Snappy's block format (google/snappy, format_description.txt), after its leading length. Each element begins
// with a tag whose lowest two bits say whether bytes follow, or are to be copied from earlier output.

import { copyAhead } from './arrays';

function copyFromEarlier(to: usize, distance: u32, length: i32): void {
  // A copy from close behind repeats the bytes that it writes.
  if (distance >= 16) copyAhead(to, to - distance, length);
  else for (let i = 0; i < length; i++) store<u8>(to + i, load<u8>(to + i - distance));
}

/** Whether the bytes are valid, and unpack to just `size`. */
export function unpackSnappy(start: usize, end: usize, out: usize, size: u32): bool {
  let at = start;
  let done: u32 = 0;
  while (at < end) {
    const tag = u32(load<u8>(at));
    const next = load<u32>(at, 1);
    const kind = tag & 3;
    let length = tag >> 2;
    if (kind === 0) {
      const lengthBytes = length < 60 ? 0 : length - 59;
      if (lengthBytes > 0) length = next & (0xffffffff >> (32 - 8 * lengthBytes));
      at += 1 + lengthBytes;
      if (at > end || length >= u32(end - at) || length >= size - done) return false;
      if (++length > 256) memory.copy(out + done, at, length);
      else copyAhead(out + done, at, length);
      at += length;
    } else {
      const distance = kind === 1 ? ((tag >> 5) << 8) | (next & 0xff) : kind === 2 ? next & 0xffff : next;
      length = kind === 1 ? 4 + (length & 7) : length + 1;
      at += kind === 3 ? 5 : kind + 1;
      if (distance - 1 >= done || length > size - done) return false;
      copyFromEarlier(out + done, distance, length);
    }
    done += length;
  }
  return at === end && done === size;
}
