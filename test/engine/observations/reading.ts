// Reads files that a test writes.
import { writeFileSync } from 'node:fs';
import { readReports } from '../../../src/engine/observations/readers/index.ts';
import { reportCsv } from '../../../src/engine/observations/writers/report-csv.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** Call at the top of a test file. `rows` are the lines of the clean table, without empty cells at their ends. */
export function fileReader() {
  const scratch = scratchFolder();
  const write = (name, content) => {
    writeFileSync(scratch(name), content);
    return scratch(name);
  };
  const readPath = async (path, settings = {}, range = {}) => {
    const warnings = [];
    const file = await readReports(path, settings, (message) => warnings.push(message), range);
    const text = [...reportCsv(file.table)].join('');
    return { ...file, warnings, text, rows: text.replace(/,+$/gm, '').trim().split('\n').slice(1) };
  };
  const read = (name, content, settings, range) => readPath(write(name, content), settings, range);
  return { scratch, write, read, readPath };
}
