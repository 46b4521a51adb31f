import { whyNoAddons } from '../../src/engine/compute/addons.ts';
import { deviceLabel } from '../../src/engine/compute/device-names.ts';
import { useDevice } from '../../src/engine/compute/device.ts';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { modelSchema } from '../../src/engine/models/kinds.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { createModel } from '../../src/engine/models/settings.ts';

/** One member of the default model on one thread, after an hour to warm up. */
export default async function benchModel() {
  if (whyNoAddons()) return [{ work: 'built-in model', figure: `skipped: ${whyNoAddons()}` }];
  const rows = [];
  let member;
  for (const [name, hours] of [
    ['native', 96],
    ['wasm', 6],
  ]) {
    const device = await useDevice(name);
    const model = await createModel(modelSchema.parse({ kind: 'builtin' }), 1, device);
    member ??= model.initialMember(0, Date.UTC(2001, 0, 15));
    const ms = withBatch(model, [member], (batch) => {
      batch.advance(HOUR_MS);
      const started = performance.now();
      batch.advance(hours * HOUR_MS);
      return (performance.now() - started) / hours;
    });
    rows.push({ work: `built-in T42 member-hour, ${deviceLabel(device)}`, figure: `${ms.toFixed(1)} ms`, ms });
  }
  return [...rows, { work: 'native against wasm', figure: `${(rows[1].ms / rows[0].ms).toFixed(1)} times as fast` }];
}
