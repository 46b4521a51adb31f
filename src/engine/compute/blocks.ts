// An ensemble's numbers, in as many buffers as it takes. Electron refuses any one buffer of about 2 GiB or more.

export type Floats = Float32Array | Float64Array;

/** [member, element], in one array or in several blocks. Each block holds whole members, and all are of one type. */
export type Ensemble<Values extends Floats = Floats> = Values | readonly Values[];

interface FloatsConstructor<Values extends Floats> {
  new (buffer: SharedArrayBuffer): Values;
  readonly BYTES_PER_ELEMENT: number;
}

const MOST_BLOCK_BYTES = 2 ** 30;

export const blocksOf = <Values extends Floats>(ensemble: Ensemble<Values>): readonly Values[] =>
  ArrayBuffer.isView(ensemble) ? [ensemble] : ensemble;

/** The count of numbers in all members together. */
export const valueCountOf = (ensemble: Ensemble): number =>
  blocksOf(ensemble).reduce((sum, { length }) => sum + length, 0);

/** A view of each member. */
export function rowsOf<Values extends Floats>(ensemble: Ensemble<Values>, members: number): Values[] {
  const blocks = blocksOf(ensemble);
  const length = valueCountOf(ensemble) / members;
  if (length === 0) return new Array<Values>(members).fill(blocks[0]);
  return blocks.flatMap((block) =>
    Array.from({ length: block.length / length }, (_, n) => block.subarray(n * length, (n + 1) * length) as Values),
  );
}

/** Zeroed room for `members` of `length` numbers each, which threads can share. A refused block is asked for in halves. */
export function sharedBlocks<Values extends Floats>(
  Kind: FloatsConstructor<Values>,
  members: number,
  length: number,
): Values[] {
  const memberBytes = Kind.BYTES_PER_ELEMENT * length;
  const blocks: Values[] = [];
  let perBlock = Math.max(1, Math.floor(MOST_BLOCK_BYTES / memberBytes));
  for (let left = members; left > 0;) {
    perBlock = Math.min(perBlock, left);
    try {
      blocks.push(new Kind(new SharedArrayBuffer(perBlock * memberBytes)));
      left -= perBlock;
    } catch (error) {
      if (perBlock === 1) {
        const remedy = 'Use fewer members, a coarser grid or a larger machine.';
        throw new Error(`There is not enough memory for an ensemble of ${members} members. ${remedy}`, {
          cause: error,
        });
      }
      perBlock = Math.ceil(perBlock / 2);
    }
  }
  return blocks;
}
