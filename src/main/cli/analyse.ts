import type { Command } from 'commander';
import { InputError, messageOf } from '../../engine/errors.ts';
import { analyseProblemFile } from '../../engine/filters/problem-file.ts';
import { readInputFile, writeAtomically } from '../../engine/formats/files.ts';
import { decodeText } from '../../engine/formats/text.ts';

function readJson(path: string): unknown {
  const text = decodeText(readInputFile(path), path);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: this is not valid JSON (${messageOf(error)}).`);
  }
}

export function addAnalyseCommand(program: Command): void {
  program
    .command('analyse')
    .description('do one analysis of a problem given as JSON')
    .requiredOption('--problem <file>', 'the ensemble, its coordinates and the observations')
    .requiredOption('--method <name>', 'the filter')
    .requiredOption('--options <file>', "the filter's options")
    .requiredOption('--out <file>', 'where to write the analysis ensemble')
    .action(async ({ problem, method, options, out }: Record<'problem' | 'method' | 'options' | 'out', string>) => {
      const [json, settings] = [problem, options].map(readJson);
      try {
        writeAtomically(out, `${JSON.stringify(await analyseProblemFile(json, method, settings))}\n`);
      } catch (error) {
        throw error instanceof InputError ? new InputError(`${problem} with ${options}: ${error.message}`) : error;
      }
      console.log(out);
    });
}
