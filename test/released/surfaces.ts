import { commandSurface, serviceSurface, settingsSurface } from './inputs.ts';
import { librarySurface } from './library.ts';
import { outputSurface } from './outputs.ts';

/** For each file of pins, the function that describes that surface of this checkout and its build. */
export const SURFACES = {
  commands: commandSurface,
  settings: settingsSurface,
  service: serviceSurface,
  library: librarySurface,
  outputs: outputSurface,
};
