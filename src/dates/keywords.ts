// The words that date functions take, for an editor to suggest. Spark's other spellings and letter cases work too.

/** A unit that `trunc` cuts a date to. */
export type DateUnit = 'year' | 'quarter' | 'month' | 'week';

/** A unit that `dateTrunc` cuts a timestamp to, or that `timestampAdd` and `timestampDiff` count in. */
export type TimeUnit = DateUnit | 'day' | 'hour' | 'minute' | 'second' | 'millisecond' | 'microsecond';

/** A field that `extract` takes from a date or a timestamp. */
export type DateField =
  DateUnit | 'yearofweek' | 'day' | 'dayofweek' | 'dayofweek_iso' | 'doy' | 'hour' | 'minute' | 'second';

/** A day that `nextDay` looks for. */
export type Weekday = 'Monday' | 'Tuesday' | 'Wednesday' | 'Thursday' | 'Friday' | 'Saturday' | 'Sunday';
