import { Option, type Command } from 'commander';
import { downloadCheckpoint } from '../../engine/models/neuralgcm/download.ts';
import {
  cachedCheckpoint,
  PUBLISHED,
  PUBLISHED_ADDRESS,
  publishedCheckpoint,
} from '../../engine/models/neuralgcm/published.ts';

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
  const { isTTY } = process.stderr;
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  let shownStep: number | undefined;
  // A terminal gets one line that is rewritten; a log gets a line for every tenth.
  const onProgress = (bytes: number, totalBytes: number | undefined): void => {
    const step = Math.floor(((isTTY ? 100 : 10) * bytes) / (totalBytes ?? 1e8));
    if (step === shownStep) return;
    shownStep = step;
    const line = `${name}: ${megabytes(bytes)}${totalBytes ? ` of ${megabytes(totalBytes)}` : ''} MB`;
    process.stderr.write(isTTY ? `\r${line}` : `${line}\n`);
  };
  try {
    return await downloadCheckpoint(name, { from, onProgress });
  } finally {
    if (isTTY && shownStep !== undefined) process.stderr.write('\n');
  }
}

export function addModelsCommand(program: Command): void {
  program
    .command('models')
    .description("list NeuralGCM's published checkpoints, or download one and print its path")
    .argument('[name]', 'the checkpoint to download')
    .addOption(
      new Option('--from <url>', 'the address under which they lie')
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
