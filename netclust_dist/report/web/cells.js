// A picture of a matrix whose cells are items: the nodes' histories, or a contrast's pairs.

import { chooseItem, lookOf } from "./content.js";
import { INK, LETTER, LINE, range, shortened, svg } from "./elements.js";

const WIDEST_CELL = 44; // Zooming stops for an axis when its cells have this many pixels.

function longest(names, most) {
  return Math.min(
    most,
    names.reduce((length, name) => Math.max(length, name.length), 1),
  );
}

export class CellsPicture {
  constructor(items, view) {
    this.items = items;
    this.view = view;
    this.rows = view.items;
    this.note = view.note;
    this.spots = view.items.length;
    this.counts = [view.column_names.length, view.row_names.length];
    const key = (cell) => view.rows[cell] * this.counts[0] + view.columns[cell];
    this.inReadingOrder = range(this.spots).sort((one, other) => key(one) - key(other));
    this.cellAt = new Map(range(this.spots).map((cell) => [key(cell), cell]));
  }

  /** Fits the picture to a width, and returns the box that zooms. */
  fit(fullWidth, mostHeight) {
    const { row_names, column_names, is_square } = this.view;
    this.letters = [longest(column_names, 16), longest(row_names, fullWidth < 500 ? 9 : 18)];
    let left = 14 + LETTER * Math.max(this.letters[1], 0.5 * this.letters[0]);
    const below = 20 + 0.7 * LETTER * this.letters[0];
    let width = fullWidth - left - 10;
    let height = Math.min(mostHeight - below, this.counts[1] * WIDEST_CELL);
    if (is_square) {
      width = height = Math.min(width, height);
      left = Math.max(left, (fullWidth - width) / 2);
    }
    this.cell = [width / this.counts[0], height / this.counts[1]];
    const mostZoom = this.cell.map((size) => Math.max(1, WIDEST_CELL / size));
    return { left, top: 10, width, height, fullHeight: height + below + 10, mostZoom };
  }

  /** Where a cell's middle is in the box, before any zoom. */
  place(cell) {
    const { columns, rows } = this.view;
    return [(columns[cell] + 0.5) * this.cell[0], (rows[cell] + 0.5) * this.cell[1]];
  }

  spotAt(point, zoom) {
    if (!zoom.shows(point)) return null;
    const [column, row] = zoom.undo(point).map((at, axis) => Math.floor(at / this.cell[axis]));
    return this.cellAt.get(row * this.counts[0] + column) ?? null;
  }

  about(cell) {
    return this.rows[cell];
  }

  chooseSpot(cell) {
    chooseItem(this.items, this.rows[cell]);
  }

  /** A frame around a cell, or around all from it to a last one. */
  outline(cell, zoom, last = cell) {
    const { columns, rows } = this.view;
    const corner = (column, row) => zoom.apply([column * this.cell[0], row * this.cell[1]]);
    const { left, top, width, height } = zoom.box;
    const within = ([x, y]) => [
      Math.min(Math.max(x, left), left + width),
      Math.min(Math.max(y, top), top + height),
    ];
    const [x, y] = within(corner(columns[cell], rows[cell]));
    const [right, bottom] = within(corner(columns[last] + 1, rows[last] + 1));
    const size = { x: x - 1, y: y - 1, width: right - x + 2, height: bottom - y + 2 };
    return svg("rect", { ...size, fill: "none", stroke: INK, "stroke-width": 1.5 });
  }

  /** One path for each colour, in which neighbouring cells of a row are one rectangle. */
  paths(cells, colouring) {
    const { columns, rows } = this.view;
    const runs = [];
    for (const cell of cells) {
      const code = colouring.codes[this.rows[cell]];
      const run = runs.at(-1);
      const goesOn =
        run?.code === code && run.y === rows[cell] && run.x + run.width === columns[cell];
      if (goesOn) run.width += 1;
      else runs.push({ code, x: columns[cell], y: rows[cell], width: 1 });
    }
    const shapes = new Map();
    for (const { code, x, y, width } of runs) {
      shapes.set(code, `${shapes.get(code) ?? ""}M${x} ${y}h${width}v1h${-width}z`);
    }
    return [...shapes].map(([code, d]) => svg("path", { d, fill: lookOf(colouring, code).colour }));
  }

  /** As many names along an axis as there is room for. Rows are named all or not at all. */
  labels(axis, zoom, markedRow) {
    const names = axis ? this.view.row_names : this.view.column_names;
    const { left, top, height } = zoom.box;
    const step = Math.ceil((axis ? LINE : 1.7 * LINE) / (this.cell[axis] * zoom.factors[axis]));
    const isCrowded = axis === 1 && step > 1 && !this.view.is_square;
    return range(names.length).flatMap((index) => {
      if (isCrowded ? index !== markedRow : index % step) return [];
      const at = zoom.apply(this.cell.map((size) => (index + 0.5) * size))[axis];
      if (!zoom.shows(axis ? [left, at] : [at, top])) return [];
      const transform = axis
        ? `translate(${left - 5} ${at + 4})`
        : `translate(${at + 3} ${top + height + 10}) rotate(-40)`;
      return svg("text", { transform }, shortened(names[index], this.letters[axis]));
    });
  }

  draw(zoom, colouring, marked) {
    const { left, top, width, height } = zoom.box;
    const { columns, rows } = this.view;
    const chosen = this.inReadingOrder.filter((cell) => marked.has(this.rows[cell]));
    const [first, last] = [chosen[0], chosen.at(-1)];
    const isRow = chosen.length > 0 && rows[first] === rows[last];
    const isColumn = chosen.length > 0 && chosen.every((cell) => columns[cell] === columns[first]);
    let framed = [];
    if (isRow || isColumn) framed = [this.outline(first, zoom, last)];
    else if (chosen.length === 2) framed = chosen.map((cell) => this.outline(cell, zoom));
    const corner = zoom.undo([left, top]).map((at, axis) => at / this.cell[axis]);
    const span = this.counts.map((count, axis) => count / zoom.factors[axis]);
    const viewBox = [...corner, ...span].join(" ");
    const frame = { x: left, y: top, width, height, viewBox, preserveAspectRatio: "none" };
    const all = this.paths(this.inReadingOrder, colouring);
    const names = [0, 1].flatMap((axis) => this.labels(axis, zoom, isRow ? rows[first] : null));
    return [
      svg(
        "svg",
        { ...frame, "shape-rendering": "crispEdges" },
        svg("g", { class: "cells", opacity: chosen.length ? 0.25 : 1 }, all),
        svg("g", { class: "cells marked" }, this.paths(chosen, colouring)),
      ),
      svg("g", { class: "rings" }, framed),
      svg("g", { class: "names", fill: INK, "text-anchor": "end" }, names),
    ];
  }
}
