import fc from 'fast-check';

/** Clock changes that break naive code: at midnight, by half an hour, by a whole day, back over midnight, by seconds. */
export const CHANGES = [
  ['America/Los_Angeles', '2018-11-04T09:00Z'],
  ['America/Los_Angeles', '1883-11-18T20:00Z'],
  ['America/New_York', '2024-03-10T07:00Z'],
  ['America/Sao_Paulo', '2018-11-04T03:00Z'],
  ['America/Havana', '2020-11-01T05:00Z'],
  ['America/Asuncion', '2017-10-01T04:00Z'],
  ['America/Toronto', '1919-03-31T04:30Z'],
  ['America/St_Johns', '2006-10-29T02:31Z'],
  ['Australia/Lord_Howe', '2023-09-30T15:30Z'],
  ['Australia/Lord_Howe', '2023-04-01T15:00Z'],
  ['Pacific/Chatham', '2023-09-23T14:00Z'],
  ['Pacific/Apia', '2011-12-30T10:00Z'],
  ['Pacific/Kwajalein', '1969-09-30T13:00Z'],
  ['Africa/Monrovia', '1972-01-07T00:44:30Z'],
  ['Asia/Kathmandu', '1985-12-31T18:30Z'],
  ['UTC', '1970-01-01T00:00Z'],
  ['+05:30', '2024-02-29T18:30Z'],
].map(([zone, iso]) => ({ zone, at: BigInt(Date.parse(iso)) * 1000n }));

/** Distances in microseconds at every scale, often on or just beside a round one. */
export const nearby = fc
  .tuple(
    fc.constantFrom(1e6, 6e7, 9e8, 3.6e9, 2.16e10, 8.64e10, 8.64e11),
    fc.integer({ min: -12, max: 12 }),
    fc.constantFrom(0, 0, -1, 1, 123_456_789),
  )
  .map(([step, count, extra]) => BigInt(step * count + extra));
