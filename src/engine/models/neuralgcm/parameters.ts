import { InputError } from '../../errors.ts';
import type { Checkpoint } from './checkpoint.ts';

/** Gives the values of the parameter at a path, which the configuration says has this shape. */
export type ParameterSource = (path: string, shape: readonly number[]) => Float32Array;

/** A place in the tree of parameters, which Haiku names after the classes that own them. */
export class Module {
  private readonly siblings = new Map<string, number>();

  constructor(
    private readonly source: ParameterSource,
    private readonly path: string,
  ) {}

  /** The next child of this name. Haiku puts a `~` before one that its owner made while being constructed. */
  child(name: string, made: 'constructing' | 'running' = 'constructing'): Module {
    const count = this.siblings.get(name) ?? 0;
    this.siblings.set(name, count + 1);
    const numbered = count ? `${name}_${count}` : name;
    return new Module(this.source, `${this.path}/${made === 'constructing' ? '~/' : ''}${numbered}`);
  }

  parameter(name: string, shape: readonly number[]): Float32Array {
    return this.source(`${this.path}/${name}`, shape);
  }
}

/** Builds something from a checkpoint's parameters. One that is left over means a part of the model was missed. */
export function usingEveryParameter<Built>(
  { name, parameters }: Checkpoint,
  build: (source: ParameterSource) => Built,
): Built {
  const unused = new Set(parameters.keys());
  const built = build((path, shape) => {
    const found = parameters.get(path);
    if (!found) throw new InputError(`${name}: its configuration needs the parameter ${path}, which it lacks.`);
    if (found.shape.join() !== shape.join()) {
      throw new InputError(
        `${name}: the parameter ${path} has the shape [${found.shape}], but its configuration needs [${shape}].`,
      );
    }
    unused.delete(path);
    return found.values;
  });
  if (unused.size > 0) {
    const [first] = unused;
    throw new InputError(`${name}: its configuration leaves ${unused.size} of its parameters unused, first ${first}.`);
  }
  return built;
}
