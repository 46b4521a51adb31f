// The variables that a start can use: their names in files, their units and their plausible values.
import { GRAVITY_M_PER_S2, ZERO_CELSIUS_K } from '../../constants.ts';
import { InputError } from '../../errors.ts';

/** SI value = stored value × scale + offset. */
export interface Conversion {
  readonly scale: number;
  readonly offset: number;
}

interface Quantity {
  /** Other names in lower case, ERA5's short name first. */
  readonly names: readonly string[];
  readonly onLevels: boolean;
  readonly siUnits: string;
  /** Patterns for units without their spaces and signs of powers. The first is assumed where a file states none. */
  readonly units: readonly (readonly [RegExp, scale: number, offset?: number])[];
  /** Wide of any weather: what lies outside has the wrong units, or is an undeclared fill value. */
  readonly range: readonly [number, number];
}

const temperature = (onLevels: boolean, range: [number, number], ...names: string[]): Quantity => ({
  names,
  onLevels,
  siUnits: 'K',
  units: [
    [/^(deg(rees?)?)?k(elvin)?$/, 1],
    [/^(deg(rees?)?|°)?c(elsius)?$/, 1, ZERO_CELSIUS_K],
  ],
  range,
});

const wind = (...names: string[]): Quantity => ({
  names,
  onLevels: true,
  siUnits: 'm s-1',
  units: [[/^(ms-1|m\/s(ec)?|met(er|re)s?\/second)$/, 1]],
  range: [-400, 400],
});

const water = (most: number, ...names: string[]): Quantity => ({
  names,
  onLevels: true,
  siUnits: 'kg kg-1',
  units: [
    [/^(kgkg-1|kg\/kg|g\/g|1)$/, 1],
    [/^(gkg-1|g\/kg)$/, 1e-3],
  ],
  range: [-0.01, most],
});

const FRACTION = [/^(1|\(0-1\)|0-1|fraction|proportion|dimensionless|~)$/, 1] as const;
const PERCENT = [/^(%|percent)$/, 0.01] as const;
const HEIGHT = [/^(gpm|m|met(er|re)s?)$/, GRAVITY_M_PER_S2] as const;

const fraction = (...names: string[]): Quantity => ({
  names,
  onLevels: false,
  siUnits: '1',
  units: [FRACTION, PERCENT],
  range: [-0.01, 1.01],
});

/** By ERA5's long names, where it has the variable. */
export const GRIDDED_QUANTITIES: Readonly<Record<string, Quantity>> = {
  u_component_of_wind: wind('u', 'eastward_wind', 'ua', 'uwnd', 'ugrd'),
  v_component_of_wind: wind('v', 'northward_wind', 'va', 'vwnd', 'vgrd'),
  temperature: temperature(true, [100, 400], 't', 'air_temperature', 'ta', 'air', 'tmp'),
  geopotential: {
    names: ['z', 'gh', 'geopotential_height', 'zg', 'hgt'],
    onLevels: true,
    siUnits: 'm2 s-2',
    units: [[/^(m2s-2|m2\/s2|jkg-1|j\/kg)$/, 1], HEIGHT],
    range: [-3e4, 1.5e6],
  },
  specific_humidity: water(0.1, 'q', 'hus', 'shum', 'spfh'),
  relative_humidity: {
    names: ['r', 'rh', 'hur', 'rhum'],
    onLevels: true,
    siUnits: '1',
    units: [PERCENT, FRACTION],
    range: [-0.5, 3],
  },
  specific_cloud_liquid_water_content: water(0.05, 'clwc'),
  specific_cloud_ice_water_content: water(0.05, 'ciwc', 'icmr'),
  cloud_mixing_ratio: water(0.05, 'clwmr', 'clmr'),
  sea_surface_temperature: temperature(false, [240, 330], 'sst', 'tos'),
  skin_temperature: temperature(false, [150, 380], 'skt', 'surface_temperature'),
  '2m_temperature': temperature(false, [150, 350], 't2m', '2t', 'tas'),
  sea_ice_cover: fraction('siconc', 'ci', 'sea_ice_area_fraction', 'icec'),
  land_sea_mask: fraction('lsm', 'land_binary_mask', 'land_area_fraction'),
};

/** The quantity that a file's name for a variable stands for. ERA5's `z` without levels is the ground: not one. */
export function quantityNamed(name: unknown, onLevels: boolean): string | undefined {
  const lower = String(name).toLowerCase();
  return Object.keys(GRIDDED_QUANTITIES).find(
    (key) =>
      GRIDDED_QUANTITIES[key].onLevels === onLevels && (key === lower || GRIDDED_QUANTITIES[key].names.includes(lower)),
  );
}

/** As in: temperature ("t"). */
export const titleOf = (quantity: string): string => `${quantity} ("${GRIDDED_QUANTITIES[quantity].names[0]}")`;

export function conversionToSi(path: string, quantity: string, stated: string): Conversion {
  const { units, siUnits } = GRIDDED_QUANTITIES[quantity];
  const plain = stated.toLowerCase().replace(/[\s*^._]/g, '');
  const found = plain ? units.find(([pattern]) => pattern.test(plain)) : units[0];
  if (found) return { scale: found[1], offset: found[2] ?? 0 };
  throw new InputError(`${path}: ${titleOf(quantity)} is in "${stated}". Convert it to "${siUnits}".`);
}
