// Paths on the host, which may be another machine than the page's.
import { shallowRef } from 'vue';
import type { RequestOf } from '../../main/service/contract.ts';
import { catalogue, command, experiment, readOnly } from '../service/client.ts';

export type PathChoice = RequestOf<'choosePath'>;

/** The question that the console's own picker is asking. */
export const picking = shallowRef<PathChoice & { answer(paths: string[]): void }>();

/** Where the picker was last. */
export const lastFolder = shallowRef<string>();

/** Gives none if the user cancels. */
export async function choosePaths(choice: PathChoice): Promise<string[]> {
  if (catalogue.value?.hasNativeDialogs) return (await command('choosePath', choice)) ?? [];
  const paths = await new Promise<string[]>((answer) => (picking.value = { ...choice, answer }));
  picking.value = undefined;
  return paths;
}

export const joinPath = (...parts: string[]): string => parts.join(catalogue.value?.separator);
export const baseName = (path: string): string => path.replace(/[\\/]+$/, '').replace(/^.*[\\/]/, '');
export const parentOf = (path: string): string => path.replace(/(?<=.)[\\/][^\\/]*$/, '');

/** Where a file made from the open experiment is proposed. */
export function outputPath(name: string): string {
  if (experiment.value && !readOnly.value) return joinPath(experiment.value.path, 'exports', name);
  return joinPath(catalogue.value?.experiments ?? '.', 'exports', name);
}

/** As in 19950318T0600Z, for the name of a file. */
export const stamp = (timeMs: number): string => `${new Date(timeMs).toISOString().slice(0, 16).replace(/[-:]/g, '')}Z`;
