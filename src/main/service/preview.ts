// What a source holds, before it is added.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { utc } from '../../common/format.ts';
import { locateSource, portableSource } from '../../engine/experiment/examples.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { parseSettings } from '../../engine/experiment/settings/faults.ts';
import { nextCycleMs } from '../../engine/experiment/timing.ts';
import { removeTree } from '../../engine/formats/moves.ts';
import { HOUR_MS } from '../../engine/formats/time.ts';
import { positionsIn, summariseFile, type ReportPreview } from '../../engine/observations/preview.ts';
import { previewSource } from '../../engine/observations/sources.ts';
import type { RequestOf } from './requests.ts';
import { withTypedPath } from './source-edits.ts';

/** `source` is checked as an entry of experiment.yaml would be. */
export async function readAlone(source: Record<string, unknown>, baseDir: string, nearMs?: number) {
  const input = { start: '2000-01-01', sources: [{ name: 'preview', ...withTypedPath(source) }] };
  const settings = portableSource(parseSettings(input, () => '').sources[0], baseDir);
  const warnings: string[] = [];
  // What an address gives is archived, and that must not be in an experiment that has not taken the source.
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-preview-'));
  try {
    const located = { ...settings, path: locateSource(settings.path, baseDir) };
    return { ...(await previewSource(located, scratch, (message) => warnings.push(message), nearMs)), warnings };
  } finally {
    removeTree(scratch);
  }
}

export async function previewOf(
  folder: ExperimentFolder,
  { source }: RequestOf<'previewSource'>,
): Promise<ReportPreview> {
  const settings = folder.settings();
  const lengthMs = settings.timing.lengthHours * HOUR_MS;
  const nextMs = nextCycleMs(folder, settings);
  const { formats, files, warnings, ...read } = await readAlone(source, folder.path, nextMs);
  const format = `${formats.join('; ') || 'none found'}${files > 1 ? `, in ${files} files` : ''}`;
  const preview = { ...summariseFile({ ...read, format }), warnings, positions: positionsIn(read.table) };
  const { firstMs = nextMs, lastMs = nextMs } = preview.period ?? {};
  if (lastMs < nextMs - lengthMs / 2)
    preview.warnings.unshift(`Its reports end before the next cycle, ${utc(nextMs)}, so none would be used.`);
  if (firstMs >= nextMs + lengthMs / 2)
    preview.warnings.unshift(`Its reports begin after the next cycle, ${utc(nextMs)}.`);
  return preview;
}
