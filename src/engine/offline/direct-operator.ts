// Reports of a field itself, which are compared with it by linear interpolation. The rules are Windlass's own.
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { conversionToSi, type Conversion } from '../models/gridded/quantities.ts';
import { hpaPerUnit } from '../observations/variables/units.ts';
import { nodesOf, type Field } from './field.ts';
import { axisShares, type Shares } from './grid.ts';

/** Units are converted only for these quantities. Units such as "1" or "g/kg" could belong to several. */
const CONVERTIBLE = ['temperature', 'u_component_of_wind'];

function conversionOf(quantity: string, units: string): Conversion | undefined {
  try {
    return conversionToSi('', quantity, units);
  } catch {
    return undefined;
  }
}

/** From the units of a report to those of its field. Where either states none, they are the same. */
export function conversionTo(field: Field, units: string): Conversion {
  if (!units || !field.units || units.toLowerCase() === field.units.toLowerCase()) return { scale: 1, offset: 0 };
  const [fromHpa, toHpa] = [units, field.units].map(hpaPerUnit);
  if (fromHpa && toHpa) return { scale: fromHpa / toHpa, offset: 0 };
  for (const quantity of CONVERTIBLE) {
    const [from, to] = [units, field.units].map((stated) => conversionOf(quantity, stated));
    if (from && to) return { scale: from.scale / to.scale, offset: (from.offset - to.offset) / to.scale };
  }
  throw new InputError(
    `Reports of "${field.name}" are in "${units}", but the field is in "${field.units}". ` +
      "Convert them, and write the units as the members' files do.",
  );
}

/** The layers of a field at a report's elevation, or else why it cannot be observed. */
export function layersByElevation(file: OpenDataset, field: Field): ((elevationM: number) => Shares) | string {
  const [dimension, ...more] = field.layerDimensions;
  if (!dimension) return () => [[0, 1]];
  const { units, positive, standard_name } = file.variables[dimension]?.attributes ?? {};
  const direction = String(positive ?? { depth: 'down', altitude: 'up' }[String(standard_name ?? dimension)]);
  const sign = { up: 1, down: -1 }[direction.toLowerCase()];
  if (more.length || !sign || !/^(m|met(er|re)s?)$/i.test(String(units))) {
    return (
      `it varies along ${field.layerDimensions.join(' and ')}, and a report's elevation_m can only be placed on ` +
      'one axis with the units "m" and the attribute "positive"'
    );
  }
  const heightsM = nodesOf(file, dimension).map((node) => sign * node);
  const shares = axisShares(heightsM, 1e-3);
  // The layer nearest the surface also stands for what lies between the two, as the top of an ocean model does.
  const nearestM = heightsM.reduce((best, height) => (Math.abs(height) < Math.abs(best) ? height : best));
  return (elevationM) => shares(elevationM / nearestM >= 0 && elevationM / nearestM < 1 ? nearestM : elevationM);
}
