import { readNetcdf } from '../formats/netcdf/read.ts';
import { packageFile } from '../paths.ts';
import { conservativeRegridder, type Axes } from './regrid.ts';

/** The Earth's ground at half a degree, from ETOPO5. */
export class Relief {
  private readonly variables = readNetcdf(packageFile('resources', 'relief.nc')).variables;
  private readonly axes = {
    longitudesDeg: this.variables.longitude.values,
    latitudesDeg: this.variables.latitude.values,
  };

  /** Means over the cells of a grid, [lon, lat]. */
  onGrid(grid: Axes): { heightM: Float32Array; landFraction: Float32Array } {
    const average = conservativeRegridder(this.axes, grid);
    return {
      heightM: average(this.variables.height.values),
      landFraction: average(this.variables.land.values).map((percent) => percent / 100),
    };
  }

  /** The standard deviation of the heights within each cell of a grid. */
  roughnessM(grid: Axes): Float32Array {
    const average = conservativeRegridder(this.axes, grid);
    const { values } = this.variables.height;
    const squares = average(Float32Array.from(values, (heightM) => heightM ** 2));
    return average(values).map((mean, at) => Math.sqrt(Math.max(0, squares[at] - mean ** 2)));
  }

  at(lonDeg: number, latDeg: number): { heightM: number; land: boolean } {
    const longitudes = this.axes.longitudesDeg.length;
    const latitudes = this.axes.latitudesDeg.length;
    const i = Math.floor(((((lonDeg / 360) % 1) + 1) % 1) * longitudes);
    const j = Math.min(latitudes - 1, Math.floor((latDeg / 180 + 0.5) * latitudes));
    return {
      heightM: this.variables.height.values[i * latitudes + j],
      land: this.variables.land.values[i * latitudes + j] >= 50,
    };
  }
}
