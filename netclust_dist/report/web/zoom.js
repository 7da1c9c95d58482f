// How far a picture is zoomed, and which part of it is in view. Points are [x, y], in pixels.

export class Zoom {
  /** `box` is the part of the figure that zooms. Each axis has its own limit. */
  constructor(box) {
    this.box = box;
    this.corner = [box.left, box.top];
    this.size = [box.width, box.height];
    this.factor = 1;
    this.factors = [1, 1];
    this.shift = [0, 0];
  }

  get middle() {
    return this.corner.map((start, axis) => start + this.size[axis] / 2);
  }

  /** From a place in the picture to a point of the figure. */
  apply(place) {
    return place.map((at, axis) => this.corner[axis] + at * this.factors[axis] - this.shift[axis]);
  }

  undo(point) {
    return point.map(
      (at, axis) => (at - this.corner[axis] + this.shift[axis]) / this.factors[axis],
    );
  }

  shows(point) {
    return point.every(
      (at, axis) => at >= this.corner[axis] && at < this.corner[axis] + this.size[axis],
    );
  }

  /** Moves the picture so that a place in it comes to a point, as far as its borders allow. */
  bring(place, point) {
    this.shift = place.map((at, axis) => {
      const wanted = this.corner[axis] + at * this.factors[axis] - point[axis];
      return Math.min(Math.max(wanted, 0), (this.factors[axis] - 1) * this.size[axis]);
    });
  }

  reveal(place) {
    if (!this.shows(this.apply(place))) this.bring(place, this.middle);
  }

  /** What is at the point stays there. */
  scale(ratio, point) {
    const place = this.undo(point);
    this.factor = Math.min(Math.max(this.factor * ratio, 1), Math.max(...this.box.mostZoom));
    this.factors = this.box.mostZoom.map((most) => Math.min(this.factor, most));
    this.bring(place, point);
  }
}
