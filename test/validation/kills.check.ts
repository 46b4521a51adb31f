import { it } from 'vitest';
import { expectToSurviveKills } from '../support/kills.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

it('ends with the same bits after 50 kills, in forecasts, commits and exports', () =>
  expectToSurviveKills(50, scratch));
