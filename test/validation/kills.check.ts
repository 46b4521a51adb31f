import { it } from 'vitest';
import { expectToSurviveKills } from '../support/kills.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

it.each(['dry', 'moist'])(
  'the %s model ends with the same bits after 50 kills, in forecasts, commits and exports',
  (physics) => expectToSurviveKills(50, (...parts) => scratch(physics, ...parts), [`model.physics=${physics}`]),
);
