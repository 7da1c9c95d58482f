// What Python put into the page (see content.py), and what the reader has chosen of it.

import { folded, range, shown, svg } from "./elements.js";

async function unpacked(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

export const content = await unpacked(document.getElementById("content").textContent);
export const tables = new Map(content.tables.map((table) => [table.file, table]));

/** The nodes, networks, pairs or blocks. An item is known by its row in their table. */
class Items {
  constructor(given) {
    Object.assign(this, given);
    this.table = tables.get(given.table);
    this.names = this.column(this.noun).values;
  }

  column(name) {
    return this.table.columns.find((column) => column.name === name);
  }

  colouring(name) {
    return this.colourings.find((colouring) => colouring.name === name);
  }

  get foldedNames() {
    this.cachedNames ??= this.names.map(folded);
    return this.cachedNames;
  }

  /** The item's rows: one, or one for each network that has this shared node. */
  copiesOf(row) {
    if (!this.copies) return [row];
    return range(this.copies.length).filter((other) => this.copies[other] === this.copies[row]);
  }

  /** These rows, with each shared node only once. */
  distinct(rows) {
    if (!this.copies) return rows;
    const seen = new Set();
    return rows.filter((row) => !seen.has(this.copies[row]) && seen.add(this.copies[row]));
  }

  /** The name of the item's network, if there are several that it could be in. */
  networkOf(row) {
    return this.refers?.noun === "network" ? this.column("network").values[row] : null;
  }

  /** The item's group in words, or its value if the groups are ranges of numbers. */
  fact(colouring, row) {
    const value = this.column(colouring.name)?.values[row];
    const group = colouring.groups[colouring.codes[row]];
    if (group?.title.startsWith(`${colouring.name} ${value}`)) return group.title;
    return `${colouring.name}: ${shown(value ?? group?.label) || "none"}`;
  }
}

export const itemsOf = new Map(content.items.map((given) => [given.noun, new Items(given)]));

export function lookOf(colouring, code) {
  return colouring?.groups[code] ?? { colour: content.missing, marker: "o" };
}

export function marker(look, x, y, radius, isHollow = false) {
  return svg("path", {
    d: content.markers[look.marker],
    transform: `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${radius.toFixed(2)})`,
    fill: isHollow ? "white" : look.colour,
    stroke: isHollow ? look.colour : "white",
    "stroke-width": ((isHollow ? 1.3 : 0.5) / radius).toFixed(2),
  });
}

export function swatch(look) {
  const attributes = { class: "swatch", viewBox: "-6 -6 12 12", "aria-hidden": true };
  return svg("svg", attributes, marker(look, 0, 0, 5.5));
}

/** The reader's choice: null, or { items, rows } with either a `row` or a `colouring` and `code`. */
export let choice = null;
const listeners = [];

export function onChoice(listener) {
  listeners.push(listener);
}

export function choose(chosen) {
  choice = chosen;
  for (const listener of listeners) listener();
}

export function chooseItem(items, row) {
  choose({ items, row, rows: items.copiesOf(row) });
}

export function chooseGroup(items, colouring, code) {
  const rows = items.order.filter((row) => colouring.codes[row] === code);
  choose({ items, colouring, code, rows });
}

/** The rows of these items that the choice touches: itself, what it is in, or what is in it. */
export function markedRows(items) {
  if (choice === null) return new Set();
  const chosen = new Set(choice.rows);
  if (choice.items === items) return chosen;
  if (choice.items.refers?.noun === items.noun) {
    const rows = choice.row === undefined ? choice.rows : [choice.row];
    return new Set(choice.items.refers.rows.flatMap((ends) => rows.map((row) => ends[row])));
  }
  if (items.refers?.noun !== choice.items.noun) return new Set();
  const isInside = (row) => items.refers.rows.some((ends) => chosen.has(ends[row]));
  return new Set(items.order.filter(isInside));
}
