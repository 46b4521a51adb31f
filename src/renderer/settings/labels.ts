import { capitalised } from '../../common/format.ts';

/** A key ends with its unit. The longer endings come first. */
const UNITS = {
  KgPerKg: 'kg/kg',
  HpaPerM: 'hPa/m',
  MPerS: 'm/s',
  Hpa: 'hPa',
  Km: 'km',
  Mb: 'MB',
  Hours: 'h',
  Minutes: 'min',
  Seconds: 's',
  Days: 'days',
  K: 'K',
  M: 'm',
};

/** `['thinning', 'boxKm']` is "Thinning: box (km)". */
export function labelOf(keys: readonly (string | number)[]): string {
  const words = keys.map((key) => {
    const [ending = '', units] = Object.entries(UNITS).find(([suffix]) => String(key).endsWith(suffix)) ?? [];
    const name = String(key).slice(0, String(key).length - ending.length);
    return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) + (units ? ` (${units})` : '');
  });
  return capitalised(words.join(': '));
}
