const MISSING = '–';

/** With a true minus sign, and none before a number that rounds to zero. */
export function decimal(value: number | null | undefined, digits = 2): string {
  if (typeof value !== 'number') return MISSING;
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) ? `−${text}` : text;
}

export const whole = (value: number): string => value.toLocaleString('en');

/** As in 1995-03-18 06:00 UTC. */
export const utc = (time: string | number): string =>
  `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;

export const position = (latDeg: number, lonDeg: number): string =>
  `${decimal(Math.abs(latDeg))}°${latDeg < 0 ? 'S' : 'N'} ${decimal(Math.abs(lonDeg))}°${lonDeg < 0 ? 'W' : 'E'}`;

export const fateLabel = (fate: string): string => fate.replaceAll('_', ' ');
