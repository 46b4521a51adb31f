// Single steps on a model's members, each through a batch of its own.
import { HOUR_MS } from '../../src/engine/constants.ts';
import { withBatch } from '../../src/engine/models/model.ts';

export const after = (model, members, work) => withBatch(model, members, (batch) => (work(batch), batch.save()));
export const advanced = (model, members, hours) => after(model, members, (batch) => batch.advance(hours * HOUR_MS));
export const fieldsOf = (model, member) => withBatch(model, [member], (batch) => batch.fields()[0]);
export const bytesOf = (members) =>
  Buffer.concat(members.flatMap(({ variables }) => Object.values(variables).map((x) => Buffer.from(x.buffer))));
