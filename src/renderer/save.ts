// Hands the user a file. A browser downloads it, and Electron asks where with a native dialog.
import { csvOf, type Cell } from '../common/figures/csv.ts';
import { experiment } from './service/client.ts';

const KEEP_ADDRESS_MS = 600_000;

export function saveFile(title: string, extension: string, content: Blob): void {
  const stem = `${experiment.value?.name ?? 'windlass'} ${title}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), {
    href,
    download: `${stem.join('-').slice(0, 150)}.${extension}`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_ADDRESS_MS);
}

export const saveCsv = (title: string, rows: readonly (readonly Cell[])[]): void =>
  saveFile(title, 'csv', new Blob([csvOf(rows)], { type: 'text/csv' }));

export const savePng = (title: string, canvas: HTMLCanvasElement): void =>
  canvas.toBlob((blob) => blob && saveFile(title, 'png', blob));
