// A model task's forecast through a window, wherever it runs.
import { meanPressureChangeHpa, meanPressureHpa } from '../diagnostics/ensemble.ts';
import { HOUR_MS } from '../formats/time.ts';
import { withBatch, type Member, type WeatherModel } from '../models/model.ts';
import type { Probes } from '../observations/probes.ts';
import { emptyEquivalents, Observer, type Equivalents } from '../observations/operator.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';
import { blowUpOf, whyAbsurd, type BlowUp } from './blow-up.ts';
import { stepper } from './stepper.ts';
import type { Window } from './window.ts';

/** A member with its fields on the grid. */
export interface MemberView {
  readonly member: Member;
  readonly fields: SigmaFields;
  /** The global mean of its surface pressure. */
  readonly meanPressureHpa: number;
}

export interface Forecast extends MemberView {
  readonly equivalents: Equivalents;
  /** The global mean of |∂ps/∂t| over its first hour. */
  readonly tendencyHpaPerHour: number;
  /** Its state where an incremental update begins. */
  readonly rewound?: Member;
}

export function viewOf({ geometry }: WeatherModel, member: Member, fields: SigmaFields): MemberView {
  return { member, fields, meanPressureHpa: meanPressureHpa(geometry.grid, fields.logSurfacePressure) };
}

/** Gives a function that runs members through a window, observing them on the way, for their states at the analysis time. */
export function forecaster(
  model: WeatherModel,
  { analysisMs, outputsMs, updateFromMs, forcings }: Window,
  probes: Probes,
): (members: readonly Member[]) => (Forecast | BlowUp)[] {
  const observer = new Observer(probes, model.geometry, outputsMs);
  const outputStops = outputsMs.filter((timeMs, output) => timeMs === analysisMs || observer.needs(output));
  const lastMs = outputStops[outputStops.length - 1];
  return (members) =>
    withBatch(model, members, (batch) => {
      const runTo = stepper(model, batch, members, forcings, updateFromMs ?? analysisMs);
      const equivalents = members.map(() => emptyEquivalents(probes.length));
      const firstLogPa = batch.logSurfacePressure();
      const hourLaterMs = members[0].timeMs + HOUR_MS;
      let hourLaterLogPa = firstLogPa;
      let views: MemberView[] = [];
      let rewound: Member[] = [];
      let absurdities: (string | undefined)[] = [];
      for (const timeMs of new Set([...outputStops, hourLaterMs, updateFromMs ?? analysisMs].sort((a, b) => a - b))) {
        runTo(timeMs);
        if (timeMs === hourLaterMs) hourLaterLogPa = batch.logSurfacePressure();
        if (timeMs === updateFromMs) rewound = batch.save();
        if (!outputStops.includes(timeMs)) continue;
        const fields = batch.fields();
        fields.forEach((one, n) => observer.add(outputsMs.indexOf(timeMs), one, equivalents[n]));
        if (timeMs === analysisMs) views = batch.save().map((member, n) => viewOf(model, member, fields[n]));
        // What follows the analysis time is not kept, but its equivalents go into the analysis.
        else if (timeMs === lastMs) absurdities = fields.map(whyAbsurd);
      }
      return views.map((view, n) => {
        const blewUp = absurdities[n];
        const blowUp = blowUpOf(view.member, view.fields);
        if (blowUp) return blowUp;
        if (blewUp) return { index: view.member.index, timeMs: lastMs, blewUp };
        const tendencyHpaPerHour = meanPressureChangeHpa(model.geometry.grid, firstLogPa[n], hourLaterLogPa[n]);
        return { ...view, equivalents: equivalents[n], tendencyHpaPerHour, rewound: rewound[n] };
      });
    });
}
