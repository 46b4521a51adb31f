// The filter and the quality control of an analysis of files.
import { PDAF_EARTH_RADIUS_M, RADIANS_PER_DEGREE } from '../constants.ts';
import { InputError, type Warn } from '../errors.ts';
import { isMapping, overlay, type Mapping } from '../experiment/settings/overlay.ts';
import { usesStaticCovariance } from '../experiment/settings/weather-filter.ts';
import { isOnSphere, whyTooShort } from '../filters/distances.ts';
import { filterSchema, methodNamed, nameOf, parseFilterSettings, type FilterSettings } from '../filters/methods.ts';
import { parseInput } from '../filters/options.ts';
import { qualitySchema, type QualitySettings } from '../observations/quality/settings.ts';
import type { LatLonGrid } from './grid.ts';

/** As in an experiment, where it suits surface pressure on the globe. */
const LONGEST_DEFAULT_CUTOFF_M = 3_000_000;

/** On a small grid that length would not localise at all. */
function defaultCutoffM({ extentDeg }: LatLonGrid): number {
  const halfM = (extentDeg / 2) * RADIANS_PER_DEGREE * PDAF_EARTH_RADIUS_M;
  return Math.min(Number(halfM.toPrecision(2)) || Infinity, LONGEST_DEFAULT_CUTOFF_M);
}

export function qualityOf({ quality = {} }: Mapping): QualitySettings {
  return parseInput(qualitySchema, quality, 'the quality settings');
}

export function filterOf(
  method: string,
  options: Mapping,
  grid: LatLonGrid,
  { note, warn }: { note: (text: string) => void; warn: Warn },
): FilterSettings {
  const name = nameOf(methodNamed(method));
  const given = Object.fromEntries(Object.entries(options).filter(([key]) => key !== 'quality'));
  if (name === '3DVar' && given.variant === undefined) {
    given.variant = 'ensembleLESTKF';
    note("3DVar takes the ensemble's covariance, as the variant ensembleLESTKF.");
  }
  let input: unknown = { ...given, method: name };
  const wantsLocalisation = filterSchema.safeParse(input).error?.issues.some(({ path }) => path[0] === 'localisation');
  if (wantsLocalisation && !(isMapping(options.localisation) && 'cutoff' in options.localisation)) {
    const cutoff = defaultCutoffM(grid);
    input = overlay({ localisation: { cutoff } }, input);
    note(`Localising within ${cutoff / 1000} km. To change that: --set localisation.cutoff=500km`);
  }
  const filter = parseFilterSettings(input);
  if (usesStaticCovariance(filter))
    throw new InputError('variant: files bring no static covariance. Choose ensembleLESTKF or ensembleESTKF.');
  const localisation = 'localisation' in filter ? filter.localisation : undefined;
  if (localisation && !isOnSphere(localisation))
    throw new InputError('localisation.distance: on the globe it is greatCircle or equirectangular.');
  if (localisation?.vertical) throw new InputError('localisation.vertical: files are analysed in whole columns.');
  const fault = localisation && whyTooShort(localisation, grid.spacingDeg * RADIANS_PER_DEGREE * PDAF_EARTH_RADIUS_M);
  // This is no error, because a file's reports may lie on its nodes.
  if (fault && options.localisation) warn(`localisation.${fault.key}: ${fault.message}.`);
  return filter;
}
