import { createHash } from 'node:crypto';

/** A digest of a region's offsets in this Node, every twenty days from 1880 to 2100. It changes when the rules are revised. */
export function rulesDigest(timeZone) {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const hash = createHash('sha256');
  for (let time = Date.UTC(1880, 0); time < Date.UTC(2100, 0); time += 20 * 86_400_000)
    hash.update(format.format(time).split('GMT')[1].replace('+00:00', ''));
  return hash.digest('hex').slice(0, 12);
}

/** A digest for each region that some text names. */
export function digestsIn(text) {
  const regions = new Set(
    text.match(/\b(Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific)\/[A-Z][a-z][A-Za-z_/]*/g),
  );
  const exists = (name) => {
    try {
      return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
    } catch {
      return false;
    }
  };
  return Object.fromEntries(
    [...regions]
      .filter(exists)
      .sort()
      .map((name) => [name, rulesDigest(name)]),
  );
}
