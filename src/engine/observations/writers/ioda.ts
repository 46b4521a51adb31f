// Feedback as a JEDI IODA file: NetCDF-4 with one location for each row, and a group for each kind of number.
import h5wasm, { type Dataset, type Group } from 'h5wasm/node';
import { FATE_NAMES } from '../fates.ts';
import { PRESSURE, QUANTITIES } from '../quantities.ts';
import { outcomeOf, type FeedbackRow, type Outcome } from './rows.ts';

/** The flags of JEDI's UFO: pass, passive, Hfailed, thinned, fguess and preQC. */
const FLAGS: Record<Outcome, number> = {
  assimilated: 0,
  monitored: 1,
  noEquivalent: 15,
  thinned: 16,
  outlier: 19,
  rejected: 11,
};
const FILL_VALUES = { float: 15 * 2 ** 119, int: -2_147_483_647 };
const ROWS_PER_CHUNK = 1 << 16;

type RowValue = (entry: FeedbackRow) => number;

/**
 * Those that take the unit of their variable. The two hofx are the means of the background and of the analysis. They
 * include the bias, as UFO's ObsOperator adds it to H(x), so ObsValue - hofx0 is ombg.
 */
const MEASURED: Record<string, RowValue> = {
  ObsValue: ({ feedback, row }) => feedback.observed[row],
  ObsError: ({ feedback, row }) => feedback.assignedError[row],
  EffectiveError: ({ feedback, row }) => feedback.error[row],
  ObsBias: ({ feedback, row }) => feedback.bias[row],
  hofx0: ({ feedback, row }) => feedback.background[row] + feedback.bias[row],
  hofx1: ({ feedback, row }) => feedback.analysis[row] + feedback.bias[row],
  ombg: ({ feedback, row }) => feedback.observed[row] - feedback.bias[row] - feedback.background[row],
  oman: ({ feedback, row }) => feedback.observed[row] - feedback.bias[row] - feedback.analysis[row],
  BackgroundSpread: ({ feedback, row }) => feedback.backgroundSpread[row],
  AnalysisSpread: ({ feedback, row }) => feedback.analysisSpread[row],
};
const CODED: Record<string, RowValue> = {
  EffectiveQC: (entry) => FLAGS[outcomeOf(entry)],
  ObsType: ({ feedback, row }) => feedback.reportType[row] || NaN,
};

class IodaWriter {
  private readonly groups = new Map<string, Group>();

  constructor(
    private readonly root: InstanceType<typeof h5wasm.File>,
    private readonly rows: readonly FeedbackRow[],
  ) {
    root.create_attribute('_ioda_layout', 'ObsGroup');
    root.create_attribute('_ioda_layout_version', 0, [], '<i');
    root.create_attribute('title', 'Windlass observation feedback');
    root.create_dataset({ name: 'Location', data: Int32Array.from(rows.keys()) }).make_scale('Location');
  }

  numbers(path: string, type: keyof typeof FILL_VALUES, column: RowValue, units?: string): void {
    const array = type === 'float' ? Float32Array : Int32Array;
    const filled = this.rows.map(column).map((x) => (Number.isFinite(x) ? x : FILL_VALUES[type]));
    this.add(path, new array(filled), units).create_attribute('_FillValue', new array([FILL_VALUES[type]]));
  }

  texts(path: string, column: (entry: FeedbackRow) => string): void {
    this.add(path, this.rows.map(column));
  }

  times(path: string, timeMsOf: RowValue): void {
    const seconds = BigInt64Array.from(this.rows, (entry) => BigInt(Math.round(timeMsOf(entry) / 1000)));
    this.add(path, seconds, 'seconds since 1970-01-01T00:00:00Z');
  }

  private add(path: string, data: Float32Array | Int32Array | BigInt64Array | string[], units?: string): Dataset {
    const [groupName, name] = path.split('/');
    const group = this.groups.get(groupName) ?? this.root.create_group(groupName, true);
    this.groups.set(groupName, group);
    // Most of a variable is fill, which packs to nothing.
    const packing = { chunks: [Math.min(data.length, ROWS_PER_CHUNK)], compression: 'gzip' as const };
    const layout = Array.isArray(data) ? { dtype: 'S' } : data.length ? packing : {};
    const dataset = group.create_dataset({ name, data, shape: [data.length], ...layout });
    dataset.attach_scale(0, '/Location');
    if (units) dataset.create_attribute('units', units);
    return dataset;
  }
}

function writeGroups(writer: IodaWriter, rows: readonly FeedbackRow[]): void {
  writer.times('MetaData/dateTime', ({ feedback, row }) => feedback.timeMs[row]);
  writer.times('MetaData/analysisTime', ({ feedback }) => feedback.analysisTimeMs);
  writer.numbers('MetaData/latitude', 'float', ({ feedback, row }) => feedback.latDeg[row], 'degrees_north');
  writer.numbers('MetaData/longitude', 'float', ({ feedback, row }) => feedback.lonDeg[row], 'degrees_east');
  writer.numbers('MetaData/stationElevation', 'float', ({ heightM }) => heightM, 'm');
  const levelPa: RowValue = ({ feedback, row }) => 100 * (feedback.pressureHpa[row] || feedback.observed[row]);
  writer.numbers('MetaData/pressure', 'float', levelPa, 'Pa');
  writer.texts('MetaData/stationIdentification', ({ feedback, row }) => feedback.stationNames[feedback.station[row]]);
  writer.texts('MetaData/source', ({ feedback, row }) => feedback.sources[feedback.source[row]].name);
  writer.texts('MetaData/fate', ({ feedback, row }) => FATE_NAMES[feedback.fate[row]]);
  for (const [quantity, { ioda }] of QUANTITIES.entries()) {
    const { name, units } = ioda;
    if (quantity !== PRESSURE && !rows.some((entry) => entry.quantity === quantity)) continue;
    const only = (column: RowValue) => (entry: FeedbackRow) => (entry.quantity === quantity ? column(entry) : NaN);
    for (const [group, column] of Object.entries(MEASURED)) {
      writer.numbers(
        `${group}/${name}`,
        'float',
        only((entry) => entry.siPerUnit * column(entry)),
        units,
      );
    }
    for (const [group, column] of Object.entries(CODED)) writer.numbers(`${group}/${name}`, 'int', only(column));
  }
}

/** `path` must be absolute. */
export async function writeIoda(path: string, rows: readonly FeedbackRow[]): Promise<void> {
  (await h5wasm.ready).activate_throwing_error_handler();
  const root = new h5wasm.File(path, 'w', { track_order: true });
  try {
    writeGroups(new IodaWriter(root, rows), rows);
  } finally {
    root.close();
  }
}
