// The built application under Electron's conditions, with Chromium as its window. Each test goes on from the one before.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { parseTime } from '../../src/engine/formats/time.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { toolSchema } from '../../src/main/service/tools.ts';
import { buildStandIn, STAND_IN_NEEDS, startApplication } from '../support/electron/host.ts';
import { writeSampleEra5 } from '../support/gridded.ts';
import { OCEAN, readFeedback, writeMembers, writeReports } from '../support/members.ts';
import { pickled, pickleFile } from '../support/neuralgcm-pickle.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { launchBrowser, openPage } from './browser.ts';
import { PATIENCE } from './support.ts';

const scratch = scratchFolder();
const [fromMs, toMs] = ['1995-03-18T00:00Z', '1995-03-19T00:00Z'].map((time) => parseTime(time));
const CHECKPOINT = pickleFile(pickled({ params: 'none' }));
const A_WHOLE_RUN = { ...PATIENCE, timeout: 800_000, interval: 500 };

describeIf([...STAND_IN_NEEDS, needs.program('chromium')], "the console under Electron's conditions", () => {
  const mirror = createServer((_request, response) => response.end(CHECKPOINT));
  const toolsRun = new Set();
  let application, browser, ui, folder;

  const state = async () => (await application.call('state')).result;

  /** Gives what the tool printed. */
  async function tool(request) {
    expect(await application.call('runTool', request)).toEqual({ result: null });
    await expect.poll(async () => (await state()).tool.status, A_WHOLE_RUN).not.toBe('running');
    const { status, output } = (await state()).tool;
    expect(status, output).toBe('done');
    toolsRun.add(request.tool);
    return output;
  }

  async function exported(name, request) {
    await tool({ tool: 'export', fromMs, toMs, out: scratch(name), ...request });
    return scratch(name);
  }

  beforeAll(async () => {
    await once(mirror.listen(0, '127.0.0.1'), 'listening');
    const env = {
      WINDLASS_DATA: scratch('data'),
      WINDLASS_MODELS_ADDRESS: `http://127.0.0.1:${mirror.address().port}/`,
      WINDLASS_CACHE: scratch('cache'),
      // Electron run as Node would refuse to start with this.
      NODE_OPTIONS: '--use-openssl-ca',
    };
    application = startApplication(buildStandIn(scratch('electron')), [], { env });
    // Electron gives its own pages this right.
    browser = await launchBrowser('--allow-file-access-from-files');
    ui = await openPage(browser);
    await application.showIn(ui.page);
  });
  afterAll(async () => {
    await browser?.close();
    application?.child.kill();
    await application?.ended;
    mirror.close();
  });

  it('runs the real example to its end, and shows it', async () => {
    // The example's own moist model would take minutes.
    const dry = { example: 'north-america-1995', set: ['model.physics=dry'] };
    await createExperiment(scratch('data', 'examples', dry.example), dry, () => undefined);
    expect(await application.call('openExample', { name: 'north-america-1995' })).toEqual({ result: null });
    expect(await application.call('start')).toEqual({ result: null });
    await expect.poll(async () => (await state()).run, A_WHOLE_RUN).toBeNull();
    const { failure, experiment } = await state();
    expect([failure, experiment.cyclesDone]).toEqual([null, 5]);
    folder = new ExperimentFolder(experiment.path);
    expect(folder.record(toMs).run.device).toMatch(/^native/);
    await ui.status('5 of 5');
    await ui.settled();
  });

  it('saves pictures, tables and the report from the page', async () => {
    expect((await ui.saved('Sea-level pressure and O−B', 'Save as PNG')).toString('latin1', 1, 4)).toBe('PNG');
    const reports = parse(await ui.saved('Sea-level pressure and O−B', 'Save reports as CSV'), { bom: true });
    expect(reports.length).toBeGreaterThan(100);
    expect(`${await ui.downloaded(() => ui.page.keyboard.press('Control+s'))}`).toMatch(/north-america-1995[^]*<svg/);
  });

  it('exports feedback from its form, and in the formats of JEDI and DART', async () => {
    await ui.view('Export');
    await ui.field('Write to').fill(scratch('feedback.csv'));
    await ui.click('Export', ui.page.getByRole('main'));
    await ui.panel('Output').getByText('Done', { exact: true }).waitFor();
    expect(parse(readFileSync(scratch('feedback.csv')), { columns: true })).toHaveLength(folder.feedback(toMs).length);
    const ioda = await exported('feedback.nc4', { what: 'feedback', format: 'ioda', fromMs: toMs });
    expect(readFileSync(ioda).toString('latin1', 1, 4)).toBe('HDF');
    const dart = await exported('feedback.obs_seq', { what: 'feedback', format: 'dart', fromMs: toMs });
    expect(readFileSync(dart, 'utf8')).toMatch(/^\s*obs_sequence/);
  });

  it('exports analyses and restarts', async () => {
    const dimensionsOf = async (name, levels) =>
      readNetcdf(await exported(name, { what: 'analysis', levels })).dimensions;
    expect(await dimensionsOf('sigma.nc', 'sigma')).toMatchObject({ time: 5, sigma: 10 });
    expect(await dimensionsOf('pressure.nc', '850,500')).toMatchObject({ time: 5, level: 2 });
    expect(readdirSync(await exported('restarts', { what: 'restart' }))).toHaveLength(5);
  });

  it('checks the device, describes a method, and reads reports', async () => {
    expect(await tool({ tool: 'doctor', device: 'auto' })).toMatch(/Device: native[^]*Check: passed/);
    expect(await tool({ tool: 'methods', name: 'LETKF' })).toContain('forgettingFactor');
    const file = packageFile('resources', 'north-america-1995', 'monitored.csv.gz');
    expect(await tool({ tool: 'obs', file })).toContain('1995-03-18');
    expect(await tool({ tool: 'obs', file: scratch('feedback.nc4') })).toMatch(/IODA/i);
  });

  it('downloads a checkpoint', async () => {
    await tool({ tool: 'download', name: 'deterministic_2_8_deg' });
    expect(readFileSync(scratch('cache', 'models', 'deterministic_2_8_deg.pkl'))).toEqual(CHECKPOINT);
  });

  it('forecasts from a file and from a cycle', async () => {
    writeSampleEra5(scratch('era5.nc'));
    const starts = [
      { tool: 'forecast', model: 'builtin', initial: [scratch('era5.nc')] },
      { tool: 'forecastCycle', timeMs: toMs, member: 3 },
    ];
    for (const start of starts) {
      const out = scratch(`${start.tool}.nc`);
      await tool({ ...start, hours: 6, every: 3, noise: true, out });
      expect(readNetcdf(out).dimensions.time).toBe(3);
    }
  });

  it("analyses another model's files", async () => {
    const members = writeMembers(scratch('members'), OCEAN);
    const obs = [writeReports(scratch('sst.csv'), ['15,0,,sst,18.5,degC,1'])];
    await tool({ tool: 'analyse', members, obs, method: 'LETKF', set: [], out: scratch('analysed') });
    // The background of 16.5 and the report have the same error, so the analysis lies halfway.
    expect(readFeedback(scratch('analysed'))[0].analysis).toBeCloseTo(17.5, 3);
  });

  it('replays the experiment to the same bits', async () => {
    expect(await tool({ tool: 'replay', out: scratch('replayed') })).toContain('The same as the original; cycles: 5');
  });

  it('has run every tool, with no error on the page', () => {
    expect(toolsRun).toEqual(new Set(toolSchema.options.map(({ shape }) => shape.tool.value)));
    expect(ui.errors).toEqual([]);
  });
});
