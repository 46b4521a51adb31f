// Judges each report by its departure from the background, and by the departures of the sites around it.
// The background check is DART's outlier test (see its quality_control_mod), and the default limit of 3.2 is that of
// github.com/NOAA-PSL/neuralgcm_enkf_psonly. Both buddy checks and all their numbers are Windlass's own.
import { Buddies, errorAcross, MOST_BUDDIES } from './buddies.ts';
import { FATE, isAccepted } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import { pressureHeightM } from '../row-pressures.ts';
import type { QualitySettings } from './settings.ts';
import { REASON, settle } from '../reasons.ts';
import { rowsWhere } from '../report-table.ts';
import { isUpperAir } from '../variables.ts';

/** Two sites must bear a report out, since any one may be wrong too. */
const FEWEST_SUPPORTERS = 2;
/**
 * The supporters' least share of all the buddies' weight. It is under a half, because a site at the edge of a low has
 * most of its buddies outside the low.
 */
const SUPPORTING_SHARE = 0.3;
/** A supporter sees at least this much of the departure. */
const LEAST_ECHO = 0.4;
/** Within this distance, buddies have much the same weight. */
const CORE_KM = 50;
const FEWEST_ACCUSERS = 4;
/**
 * The background's pressure error changes with height if the model's air is too warm or too cold. So a metre between
 * the heights of two barometers counts as this many kilometres of distance.
 */
const KM_PER_M_OF_HEIGHT = 0.5;

/** One row's buddies: their departures, the variances of their differences from it, and their distances. */
interface Witnesses {
  count: number;
  readonly departure: Float64Array;
  readonly variance: Float64Array;
  readonly distanceKm: Float64Array;
  /** The difference in height between the barometers. It is 0 aloft, where buddies share a layer. */
  readonly heightApartM: Float64Array;
}

/**
 * Whether the weather that a report claims is seen around it. A buddy agrees if the two departures differ by no more
 * than their errors and a share of their size that grows with distance. A buddy with a larger departure of the
 * same sign supports the report too.
 */
function isBorneOut(own: number, { count, departure, variance, distanceKm }: Witnesses, radiusKm: number): boolean {
  let [supporters, supporting, total, anyAgrees] = [0, 0, 0, false];
  for (let k = 0; k < count; k++) {
    const weight = 1 / (distanceKm[k] ** 2 + CORE_KM ** 2);
    total += weight;
    const echo = departure[k] / own;
    if (echo < LEAST_ECHO) continue;
    const slope = (0.15 + (0.8 * distanceKm[k]) / radiusKm) * Math.max(Math.abs(own), Math.abs(departure[k]));
    const agrees = Math.abs(own - departure[k]) <= 2 * Math.sqrt(variance[k]) + slope;
    anyAgrees ||= agrees;
    if (!agrees && echo < 1) continue;
    supporters++;
    supporting += weight;
  }
  return anyAgrees && supporters >= FEWEST_SUPPORTERS && supporting >= SUPPORTING_SHARE * total;
}

/** Whether all buddies but one differ from a report by more than their errors and the ensemble can explain. */
function isContradicted(own: number, spread: number, witnesses: Witnesses, sigmas: number): boolean {
  const { count, departure, variance, distanceKm, heightApartM } = witnesses;
  let accusers = 0;
  for (let k = 0; k < count; k++) {
    const apartKm = Math.sqrt(distanceKm[k] ** 2 + (KM_PER_M_OF_HEIGHT * heightApartM[k]) ** 2);
    const limit = sigmas ** 2 * (variance[k] + errorAcross(spread, apartKm) ** 2);
    accusers += Number((own - departure[k]) ** 2 > limit);
  }
  return accusers >= Math.max(FEWEST_ACCUSERS, count - 1);
}

/** Judges the rows that had the fate `role` before the background check. Any row of `pool` can be their buddy. */
function consultBuddies(
  feedback: Feedback,
  pool: Int32Array,
  earlierFates: Int8Array,
  role: number,
  settings: QualitySettings,
): void {
  const { fate, filterValue, background, backgroundSpread, assignedError, timeMs, variable } = feedback;
  const buddies = new Buddies(feedback, pool);
  const { rows, start } = buddies.series;
  const witnesses: Witnesses = {
    count: 0,
    departure: new Float64Array(MOST_BUDDIES),
    variance: new Float64Array(MOST_BUDDIES),
    distanceKm: buddies.distanceKm,
    heightApartM: new Float64Array(MOST_BUDDIES),
  };
  const heightM = (row: number): number => (isUpperAir(variable[row]) ? 0 : pressureHeightM(feedback, row));
  // Soundings lie farther apart, and the weather aloft has longer scales.
  const radiusKmOf = (row: number): number =>
    earlierFates[row] === role ? settings.buddyRadiusKm * (isUpperAir(variable[row]) ? 2 : 1) : 0;
  buddies.forEach(radiusKmOf, (series, count) => {
    witnesses.count = count;
    for (let at = start[series]; at < start[series + 1]; at++) {
      const row = rows[at];
      for (let k = 0; k < count; k++) {
        const other = buddies.rowNear(buddies.found[k], timeMs[row]);
        witnesses.departure[k] = filterValue[other] - background[other];
        witnesses.variance[k] = assignedError[row] ** 2 + assignedError[other] ** 2;
        witnesses.heightApartM[k] = heightM(other) - heightM(row);
      }
      const own = filterValue[row] - background[row];
      if (fate[row] === role) {
        if (isContradicted(own, backgroundSpread[row], witnesses, settings.backgroundCheckSigmas))
          settle(feedback, row, 'buddy_check');
      } else if (isBorneOut(own, witnesses, radiusKmOf(row))) {
        settle(feedback, row, role === FATE.assimilated ? 'assimilated' : 'monitored', 'rescued');
      } else {
        feedback.reason[row] = count < FEWEST_SUPPORTERS ? REASON.too_few_buddies : REASON.buddies_disagree;
      }
    }
  });
}

/**
 * The limit on |O - B| grows with the spread, so an ensemble that knows nothing yet rejects next to nothing. Buddies
 * rescue a report beyond that limit, and catch a gross error within it.
 */
export function checkDepartures(feedback: Feedback, settings: QualitySettings): void {
  const { fate, filterValue, background, backgroundSpread, assignedError, site } = feedback;
  const earlierFates = fate.slice();
  const accepted = rowsWhere(feedback, (row) => isAccepted(earlierFates[row]));
  for (const row of accepted) {
    const sigmas =
      Math.abs(filterValue[row] - background[row]) / Math.sqrt(backgroundSpread[row] ** 2 + assignedError[row] ** 2);
    if (!Number.isFinite(sigmas)) {
      throw new Error(`The background at station ${feedback.stationNames[feedback.station[row]]} is not a number.`);
    }
    if (sigmas > settings.backgroundCheckSigmas) settle(feedback, row, 'background_check');
  }
  if (!settings.buddyRadiusKm) return;
  const sited = accepted.filter((row) => site[row] >= 0);
  const assimilated = sited.filter((row) => earlierFates[row] === FATE.assimilated);
  // Monitored reports may have any buddy, but are no buddies of the others.
  consultBuddies(feedback, assimilated, earlierFates, FATE.assimilated, settings);
  if (assimilated.length < sited.length) consultBuddies(feedback, sited, earlierFates, FATE.monitored, settings);
}
