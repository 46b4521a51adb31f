// Going on from an earlier cycle. Nothing is deleted: the later ones are set aside.
import { existsSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../errors.ts';
import { syncFolder, writing } from '../formats/files.ts';
import { rename } from '../formats/moves.ts';
import { formatTime } from '../formats/time.ts';
import type { ExperimentFolder } from './folder.ts';
import { NewerFormatError } from './format.ts';
import { Restart } from './restart.ts';

/** A whole restart may still be the wrong one, put there from another cycle. */
export function restartAt(folder: ExperimentFolder, timeMs: number): Restart {
  const restart = new Restart(folder.cycleFile(timeMs, 'restart'));
  if (restart.timeMs === timeMs) return restart;
  throw new InputError(
    `${restart.path}: it holds the ensemble of ${formatTime(restart.timeMs)}. Restore this cycle's own.`,
  );
}

function checkWhole(folder: ExperimentFolder, timeMs: number): void {
  folder.record(timeMs);
  restartAt(folder, timeMs);
}

function isWhole(folder: ExperimentFolder, timeMs: number): boolean {
  try {
    checkWhole(folder, timeMs);
    return true;
  } catch {
    return false;
  }
}

/** Reads something of one cycle. If it is damaged, the error offers the latest earlier cycle that is not. */
export function orOfferEarlier<Result>(folder: ExperimentFolder, timeMs: number, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof NewerFormatError) throw error;
    const wholeMs = folder.cycleTimes().findLast((earlierMs) => earlierMs < timeMs && isWhole(folder, earlierMs));
    const offer =
      wholeMs === undefined
        ? 'No earlier cycle has a whole restart. To begin again, run with --back-to start'
        : `The cycle of ${formatTime(wholeMs)} is whole. To go on from it, run with --back-to ${formatTime(wholeMs)}`;
    throw new InputError(`${error.message}\n${offer}: the later cycles are set aside, not deleted.`);
  }
}

/** Moves the cycles after a time, or all for "start", and says where to if there were any. Needs the lock. */
export function goBack(folder: ExperimentFolder, choice: string): string | undefined {
  const [keptMs] = choice === 'start' ? [-Infinity] : folder.selectCycles(choice).slice(-1);
  if (choice !== 'start') orOfferEarlier(folder, keptMs, () => checkWhole(folder, keptMs));
  const later = folder.cycleTimes().filter((timeMs) => timeMs > keptMs);
  if (!later.length) return undefined;
  let number = 1;
  const aside = (): string => join(folder.path, 'set-aside', String(number));
  while (existsSync(aside())) number++;
  writing(aside(), () => {
    mkdirSync(aside(), { recursive: true });
    // The latest go first, so that a kill leaves no gap.
    for (const cycle of later.reverse().map((timeMs) => folder.cycleFolder(timeMs)))
      rename(cycle, join(aside(), basename(cycle)));
    syncFolder(folder.cyclesFolder);
  });
  return aside();
}
