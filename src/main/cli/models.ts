import { Option, type Command } from 'commander';
import { downloadCheckpoint } from '../../engine/models/neuralgcm/download.ts';
import {
  cachedCheckpoint,
  PUBLISHED,
  PUBLISHED_ADDRESS,
  publishedCheckpoint,
} from '../../engine/models/neuralgcm/published.ts';
import { DownloadProgress } from './download-progress.ts';

const CREDIT = 'NeuralGCM weights © Google LLC; Kochkov et al., Nature 632, 1060-1066 (2024)';

function listing(): string {
  const rows = [
    ['name', 'model', 'parameters', 'licence', 'cached'],
    ...PUBLISHED.map(({ name, description, parameters, licence }) => [
      name,
      description,
      `${(parameters / 1e6).toFixed(1)} million`,
      licence,
      cachedCheckpoint(name) ?? 'no',
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] + 2))
        .join('')
        .trimEnd(),
    )
    .join('\n');
}

async function download(name: string, from: string): Promise<string> {
  const progress = new DownloadProgress(name);
  try {
    return await downloadCheckpoint(name, { from, onProgress: (bytes, total) => progress.show(bytes, total) });
  } finally {
    progress.end();
  }
}

export function addModelsCommand(program: Command): void {
  program
    .command('models')
    .description("list NeuralGCM's published checkpoints, or download one and print its path")
    .argument('[name]', 'the checkpoint to download')
    .addOption(
      new Option('--from <url>', 'the address of the checkpoints, or of a mirror')
        .default(PUBLISHED_ADDRESS)
        .env('WINDLASS_MODELS_ADDRESS'),
    )
    .action(async (name: string | undefined, { from }: { from: string }) => {
      if (name === undefined) {
        console.log(listing());
        console.error(`${CREDIT}.\nDownload one with "windlass models NAME".`);
      } else {
        console.error(`${CREDIT}. Licence: ${publishedCheckpoint(name).licence}.`);
        console.log(await download(name, from));
      }
    });
}
