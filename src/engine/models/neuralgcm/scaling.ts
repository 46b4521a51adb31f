// The configuration's transforms of features and outputs, reduced to one scale and one shift for each channel.
import type { Component } from '../../formats/gin.ts';
import type { Scaling } from './layers.ts';

/** Consecutive channels with one name: usually one for each level, top first. */
export interface ChannelBlock {
  readonly name: string;
  readonly channels: number;
}

/** Gives the scaling of the channels of these blocks, one after another. */
export type ChannelTransform = (blocks: readonly ChannelBlock[]) => Scaling;

/** What one transform does to a channel of a block. */
type ScalingStep = (block: ChannelBlock, channel: number) => [scale: number, shift: number];

/** Beyond it, the fused soft clip would overflow float32. */
const MOST_CLIP = 30;

export const channelsOf = (blocks: readonly ChannelBlock[]): number =>
  blocks.reduce((sum, { channels }) => sum + channels, 0);

function shiftAndScale(config: Component, inverse: boolean): ScalingStep {
  config.supportsOnly({ features_to_exclude: [], ...(!inverse && { global_scale: null }) });
  const tables = [config.table('scales'), config.table('shifts')];
  const globalScale = config.number('global_scale', 1);
  return ({ name }) => {
    const [scale, shift] = tables.map((table) => table.get(name));
    if (typeof scale !== 'number' || typeof shift !== 'number' || (!inverse && scale === 0))
      throw config.fault(`has no usable scale and shift for ${name}`);
    return inverse ? [scale * globalScale, shift] : [1 / scale, -shift / scale];
  };
}

function levelScale(config: Component, power: 1 | -1): ScalingStep {
  const keys = config.texts('keys_to_scale');
  const scales = config.numbers('scales');
  return ({ name, channels }, level) => {
    if (!keys.includes(name)) return [1, 0];
    if (channels !== scales.length) throw config.fault(`has ${scales.length} scales for ${channels} levels of ${name}`);
    return [scales[level] ** power, 0];
  };
}

function stepsOf(config: Component): ScalingStep[] {
  switch (config.name) {
    case 'ShiftAndNormalize':
      return [shiftAndScale(config, false)];
    case 'InverseShiftAndNormalize':
      return [shiftAndScale(config, true)];
    case 'LevelScale':
      return [levelScale(config, 1)];
    case 'InverseLevelScale':
      return [levelScale(config, -1)];
    case 'TruncateSigmaLevels':
      if ([...config.table('sigma_ranges').values()].some((range) => String(range) !== '0,1'))
        throw config.fault('leaves out levels, which is not supported');
      return [];
    case 'IdentityTransform':
      return [];
    default:
      throw config.unsupported();
  }
}

const partsOf = (config: Component): Component[] =>
  config.name === 'SequentialTransform' ? config.parts('transform_modules').flatMap(partsOf) : [config];

/** The transform that a parameter names, if any. One of `features` may end with a soft clip. */
export function readTransform(owner: Component, parameter: string, of: 'features' | 'outputs'): ChannelTransform {
  const parts = owner.has(parameter) ? partsOf(owner.part(parameter)) : [];
  const softClip = of === 'features' && parts.at(-1)?.name === 'SoftClip' ? parts.pop() : undefined;
  const clip = softClip?.supportsOnly({ hinge_softness: 1 }).number('max_value') ?? 0;
  if (softClip && !(clip > 0 && clip <= MOST_CLIP)) throw softClip.fault(`needs a max_value up to ${MOST_CLIP}`);
  const steps = parts.flatMap(stepsOf);
  return (blocks) => {
    const channels = blocks.flatMap((block) =>
      Array.from({ length: block.channels }, (_, channel) =>
        steps
          .map((step) => step(block, channel))
          .reduce(([scale, shift], [factor, offset]) => [scale * factor, shift * factor + offset], [1, 0]),
      ),
    );
    return {
      scale: Float32Array.from(channels, ([scale]) => scale),
      shift: Float32Array.from(channels, ([, shift]) => shift),
      clip,
    };
  };
}
