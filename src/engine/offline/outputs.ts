// Writes the updated copies: all of them, or none.
import * as fs from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { codeOf, InputError, type Warn } from '../errors.ts';
import { readInPieces } from '../formats/byte-source.ts';
import { checkNotAmong, writeSynced, type Content } from '../formats/files.ts';
import { removeTree, rename } from '../formats/moves.ts';
import { Packing } from '../formats/netcdf/packing.ts';
import { patchNetcdf } from '../formats/netcdf/patch.ts';
import { withFile } from './members.ts';
import type { FileEnsemble } from './state.ts';

const FEEDBACK_FILE = 'feedback.csv';

const isInside = (path: string, folder: string): boolean => `${path}${sep}`.startsWith(join(folder, sep));

/** With links followed, as far as the path exists. */
function realPath(path: string): string {
  const whole = resolve(path);
  if (fs.existsSync(whole)) return fs.realpathSync(whole);
  return dirname(whole) === whole ? whole : join(realPath(dirname(whole)), basename(whole));
}

/** The members' own names or, if some are equal, their paths from the folder that holds them all. */
function namesOf(members: readonly string[]): string[] {
  const names = members.map((path) => basename(path));
  // Some file systems ignore case.
  if (new Set(names.map((name) => name.toLowerCase())).size === names.length) return names;
  const paths = members.map((path) => resolve(path));
  let common = dirname(paths[0]);
  while (!paths.every((path) => isInside(path, common))) {
    if (dirname(common) === common) throw new InputError('Members of one name must be on one drive. Rename them.');
    common = dirname(common);
  }
  return paths.map((path) => relative(common, path));
}

/** The names within `out` of each member's copy and then of the feedback, once it is known that no input is at risk. */
export function planOutputs(out: string, members: readonly string[], reports: readonly string[]): string[] {
  const real = members.map(realPath);
  const twice = members.find((_, n) => real.indexOf(real[n]) < n);
  if (twice) throw new InputError(`${twice}: this member is named twice. Name each file once.`);
  if (fs.existsSync(out) && !fs.statSync(out).isDirectory())
    throw new InputError(`--out ${out}: this is a file. Name a folder.`);
  const holder = reports.find((path) => isInside(realPath(out), realPath(path)));
  if (holder)
    throw new InputError(`--out ${out}: all files in ${holder} are read as reports. Name a folder outside it.`);
  const names = namesOf(members);
  if (names.includes(FEEDBACK_FILE)) throw new InputError(`A member cannot be called ${FEEDBACK_FILE}. Rename it.`);
  names.push(FEEDBACK_FILE);
  for (const target of names.map((name) => join(out, name))) {
    checkNotAmong(target, [...members, ...reports]);
    if (fs.existsSync(target) && !fs.statSync(target).isFile())
      throw new InputError(`${target}: this is in the way of a file to be written. Name another folder.`);
  }
  return names;
}

/** Only values that the analysis changed are packed again, so all others keep their bits. */
async function writeMember(
  source: string,
  copy: string,
  state: FileEnsemble,
  index: number,
  warn: Warn,
): Promise<void> {
  writeSynced(copy, readInPieces(source));
  const member = state.member(index);
  await withFile(source, async (file) => {
    const patcher = await patchNetcdf(copy);
    try {
      for (const [name, elements] of state.elements) {
        const stored = file.slab(name, {});
        const packing = new Packing(file.variables[name].attributes, stored);
        const type = patcher.integerType(name);
        let [changed, clipped, worst] = [0, 0, 0];
        elements.forEach((element, at) => {
          if (element < 0 || member[element] === packing.unpack(stored[at])) return;
          const packed = packing.pack(member[element], type);
          stored[at] = packed.stored;
          changed++;
          if (!packed.overflows) return;
          clipped++;
          worst = Math.max(worst, Math.abs(member[element] - packing.unpack(stored[at])));
        });
        if (changed) patcher.write(name, stored);
        if (!clipped) continue;
        warn(
          `${source}: ${clipped} analysed values of "${name}" lie outside what its packing can hold, by up to ` +
            `${worst.toPrecision(3)}, and are clipped. To keep them, unpack the members, as with "ncpdq -U".`,
        );
      }
    } finally {
      patcher.close();
    }
  });
}

function makeStage(out: string): { stage: string; created?: string } {
  try {
    const created = fs.mkdirSync(out, { recursive: true });
    return { created, stage: fs.mkdtempSync(join(out, '.partial-')) };
  } catch (error) {
    throw new InputError(`--out ${out}: the folder cannot be written (${codeOf(error)}). Name another.`);
  }
}

/** Writes everything aside before the first file takes its place, and gives the paths. */
export async function writeOutputs(
  { out, members }: { out: string; members: readonly string[] },
  names: readonly string[],
  { state, feedback }: { state: FileEnsemble; feedback: Content },
  warn: Warn,
): Promise<string[]> {
  const { stage, created } = makeStage(out);
  const targets = names.map((name) => join(out, name));
  const aside = (index: number): string => join(stage, String(index));
  try {
    for (const [index, source] of members.entries()) await writeMember(source, aside(index), state, index, warn);
    writeSynced(aside(members.length), feedback);
    for (const target of targets) fs.mkdirSync(dirname(target), { recursive: true });
    targets.forEach((target, index) => rename(aside(index), target));
    return targets;
  } catch (error) {
    if (created) removeTree(created);
    throw error;
  } finally {
    removeTree(stage);
  }
}
