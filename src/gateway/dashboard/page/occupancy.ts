/** A rectangle by its middle, in pixels. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

const SQUARE_PX = 64;

/** The boxes that are taken, filed by the squares of a grid so that finding an overlap does not search them all. */
export class Occupancy {
  readonly #squares = new Map<string, Box[]>();

  constructor(boxes: readonly Box[]) {
    for (const box of boxes) this.take(box);
  }

  isFree(box: Box): boolean {
    const overlaps = (other: Box): boolean =>
      Math.abs(box.x - other.x) < (box.width + other.width) / 2 &&
      Math.abs(box.y - other.y) < (box.height + other.height) / 2;
    return !this.#squaresUnder(box).some((boxes) => boxes.some(overlaps));
  }

  take(box: Box): void {
    for (const boxes of this.#squaresUnder(box)) boxes.push(box);
  }

  #squaresUnder({ x, y, width, height }: Box): Box[][] {
    const index = (px: number): number => Math.floor(px / SQUARE_PX);
    const squares: Box[][] = [];
    for (let column = index(x - width / 2); column <= index(x + width / 2); column++) {
      for (let row = index(y - height / 2); row <= index(y + height / 2); row++) {
        const key = `${column} ${row}`;
        if (!this.#squares.has(key)) this.#squares.set(key, []);
        squares.push(this.#squares.get(key)!);
      }
    }
    return squares;
  }
}
