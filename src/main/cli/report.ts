import type { Command } from 'commander';
import { InputError } from '../../engine/errors.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { writeAtomically } from '../../engine/formats/files.ts';

async function report(dir: string, { cycle, out }: { cycle: string; out: string }): Promise<void> {
  const folder = new ExperimentFolder(dir);
  // No file of an experiment has such a name, so none can be overwritten.
  if (!/\.html?$/i.test(out) && !out.startsWith('/dev/'))
    throw new InputError(`--out ${out}: a report is a web page. Name a file that ends in .html.`);
  if (cycle === 'all') throw new InputError('--cycle all: a report ends with one cycle. Name its time, or "last".');
  const [timeMs] = folder.selectCycles(cycle);
  // Loaded here, so that the other commands start without ECharts.
  const { reportPage } = await import('../report/page.ts');
  writeAtomically(out, reportPage(folder, { timeMs }));
  console.log(out);
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('write a run as one HTML file that needs no network')
    .argument('<dir>', "the experiment's folder")
    .requiredOption('--out <file>', 'the HTML file to write')
    .option('--cycle <cycle>', 'the time of the last cycle to cover', 'last')
    .action(report);
}
