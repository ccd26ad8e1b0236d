/** A shrinking ellipsoid that holds the minimum of a convex function known only by its subgradients. */
export class Ellipsoid {
  readonly centre: Float64Array;
  /** The ellipsoid is centre + axes·u for all |u| ≤ 1. Keeping this factor keeps its shape positive definite. */
  private readonly axes: Float64Array[];

  /** A ball around the origin. */
  constructor(dimensions: number, radius: number) {
    this.centre = new Float64Array(dimensions);
    this.axes = Array.from(this.centre, (_, row) => this.centre.map((_, column) => (row === column ? radius : 0)));
  }

  /** Drops the half that `slope` points into. Returns the most that the function could fall below its old centre. */
  cut(slope: Float64Array): number {
    const { centre, axes } = this;
    const direction = centre.map((_, column) => axes.reduce((sum, row, i) => sum + row[column] * slope[i], 0));
    const depth = Math.hypot(...direction);
    if (depth === 0) return 0;
    // An interval is treated as the shadow of an ellipse, because the formula needs two dimensions.
    const d = Math.max(2, centre.length);
    const stretch = d / Math.sqrt(d * d - 1);
    axes.forEach((row, i) => {
      const reach = row.reduce((sum, entry, column) => sum + entry * direction[column], 0) / depth;
      centre[i] -= reach / (d + 1);
      row.forEach((entry, column) => {
        row[column] = stretch * entry + ((d / (d + 1) - stretch) * reach * direction[column]) / depth;
      });
    });
    return depth;
  }
}
