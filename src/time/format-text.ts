// Dates and times as Spark prints them.
import { floorMod, toCivil } from './calendar.js';
import { fractionOf, SECONDS_PER_DAY, secondsOf } from './micros.js';

export function pad(value: number | bigint, width = 2): string {
  return String(value).padStart(width, '0');
}

export function formatDate(days: number): string {
  const { year, month, day } = toCivil(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}`;
}

/** `.25` for 250000 µs; nothing for none. */
export function formatFraction(fraction: number): string {
  return fraction === 0 ? '' : `.${pad(fraction, 6).replace(/0+$/, '')}`;
}

function formatClock(seconds: number): string {
  return `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}`;
}

/** The time of day of a wall-clock value. */
export function formatTime(wall: bigint): string {
  return formatClock(floorMod(secondsOf(wall), SECONDS_PER_DAY)) + formatFraction(fractionOf(wall));
}

export function formatWall(wall: bigint, separator = ' '): string {
  return formatDate(Math.floor(secondsOf(wall) / SECONDS_PER_DAY)) + separator + formatTime(wall);
}

/** `+05:30`, with seconds only where the offset has them. */
export function formatOffset(offset: number): string {
  return (offset < 0 ? '-' : '+') + formatClock(Math.abs(offset)).replace(/:00$/, '');
}
