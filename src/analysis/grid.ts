/** How two values of a column combine. Both are exact in any order, which is what lets tallies merge. */
export type Merge = 'sum' | 'max';

/** Rows of numbers in one growing array: column `c` of row `r` is `cells[r * width + c]`. */
export class Grid {
  readonly width: number;
  cells: Float64Array;
  private rows = 0;

  constructor(private readonly merges: readonly Merge[]) {
    this.width = merges.length;
    this.cells = new Float64Array(64 * this.width);
  }

  get(row: number, column: number): number {
    return this.cells[row * this.width + column];
  }

  /** New rows start at 0, or at -Infinity in a `max` column. May replace `cells`. */
  growTo(rows: number): void {
    if (rows <= this.rows) return;
    const { width } = this;
    if (rows * width > this.cells.length) {
      const cells = new Float64Array(Math.max(rows * width, this.cells.length * 2));
      cells.set(this.cells);
      this.cells = cells;
    }
    for (let column = 0; column < width; column++) {
      if (this.merges[column] !== 'max') continue;
      for (let row = this.rows; row < rows; row++) this.cells[row * width + column] = -Infinity;
    }
    this.rows = rows;
  }

  export(): Float64Array {
    return this.cells.subarray(0, this.rows * this.width);
  }

  /** Merges each row `r` of another grid's cells into the existing row `rows[r]`. */
  absorb(other: Float64Array, rows: ArrayLike<number>): void {
    const { cells, width } = this;
    const isSum = this.merges.map((merge) => merge === 'sum');
    for (let row = 0; row < rows.length; row++) {
      for (let column = 0; column < width; column++) {
        const at = rows[row] * width + column;
        const value = other[row * width + column];
        cells[at] = isSum[column] ? cells[at] + value : Math.max(cells[at], value);
      }
    }
  }
}
