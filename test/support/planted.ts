import { FATE } from '../../src/engine/observations/fates.ts';
import { fillTwinReports } from '../../src/engine/observations/twin.ts';

/** How quality control dealt with the errors planted in a twin whose only source is its own, from a cycle on. */
export function plantedErrors(folder, fromCycle) {
  const { twin, seed } = folder.settings();
  const counts = { gross: 0, caught: 0, sound: 0, wronged: 0 };
  let feedback;
  for (const timeMs of folder.cycleTimes().slice(fromCycle)) {
    feedback = folder.feedback(timeMs);
    const errorsWith = (grossErrorShare) => {
      const table = structuredClone(feedback);
      fillTwinReports(table, () => 1, { ...twin, grossErrorShare, seed, timeMs });
      return table.value;
    };
    const [planted, plain] = [errorsWith(twin.grossErrorShare), errorsWith(0)];
    feedback.fate.forEach((fate, row) => {
      const rejected = fate === FATE.background_check || fate === FATE.buddy_check;
      if (!rejected && fate !== FATE.assimilated) return;
      const isGross = planted[row] !== plain[row];
      counts[isGross ? 'gross' : 'sound']++;
      counts[isGross ? 'caught' : 'wronged'] += Number(rejected);
    });
  }
  const biases = { planted: new Map(), others: new Map() };
  feedback.station.forEach((station, row) => {
    if (feedback.fate[row] === FATE.height_gap || feedback.pressureHpa[row]) return;
    biases[station < twin.biasedStations ? 'planted' : 'others'].set(station, feedback.bias[row]);
  });
  const meanOf = (map, term) => [...map.values()].reduce((sum, hpa) => sum + Number(term(hpa)), 0) / map.size;
  return {
    grossErrors: counts.gross,
    caughtShare: counts.caught / counts.gross,
    soundRejectedShare: counts.wronged / counts.sound,
    learnedShare: meanOf(biases.planted, (hpa) => hpa !== 0),
    meanLearnedHpa: meanOf(biases.planted, (hpa) => hpa),
    falseBiasShare: meanOf(biases.others, (hpa) => hpa !== 0),
  };
}
