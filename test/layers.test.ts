// The linter's rules on what may import what, tried on lines that break them.
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { packageFile } from '../src/engine/paths.ts';

const eslint = new ESLint({ cwd: packageFile() });
const RESTRICTED = '@typescript-eslint/no-restricted-imports';

async function rulesBroken(file, line) {
  const [{ messages }] = await eslint.lintText(line, { filePath: packageFile('src', file) });
  return messages.map(({ ruleId }) => ruleId);
}

it.each([
  ['engine/cycle/new.ts', '../run/run.ts', RESTRICTED],
  ['engine/cycle/tasks/new.ts', '../../run/events.ts', RESTRICTED],
  ['engine/offline/new.ts', '../run/run.ts', RESTRICTED],
  ['engine/run/new.ts', '../library/assimilate.ts', RESTRICTED],
  ['engine/library/new.ts', '../offline/state.ts', RESTRICTED],
  ['engine/models/new.ts', '../filters/analyse.ts', RESTRICTED],
  ['common/new.ts', '../main/service/contract.ts', RESTRICTED],
  ['engine/cycle/window.ts', './cycle.ts', 'windlass/no-circles'],
])('%s may not import even a type from %s', async (file, from, rule) => {
  expect(await rulesBroken(file, `export type { Thing } from '${from}';`)).toEqual([rule]);
});

it('lets a layer import from those below it', async () => {
  expect(await rulesBroken('engine/run/new.ts', "export { runCycle } from '../cycle/cycle.ts';")).toEqual([]);
});

it('lets only models/ ask which model it has', async () => {
  const line = 'export const kindOf = (settings: { model: { kind: string } }) => settings.model.kind;';
  expect(await rulesBroken('engine/run/new.ts', line)).toEqual(['no-restricted-syntax']);
  expect(await rulesBroken('engine/models/new.ts', line)).toEqual([]);
});

it('lets common/ import the constants, and refuses a copy of one', async () => {
  expect(await rulesBroken('common/new.ts', "export { HOUR_MS } from '../engine/constants.ts';")).toEqual([]);
  expect(await rulesBroken('common/new.ts', "export { HOUR_MS } from '../engine/formats/time.ts';")).toEqual([
    RESTRICTED,
  ]);
  expect(await rulesBroken('common/new.ts', 'export const HOUR_MS = 3_600_000;')).toEqual(['windlass/constants-once']);
});
