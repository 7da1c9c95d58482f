// A picture of dots and lines: a drawing of a network, or the map of the networks.

import { choice, chooseGroup, chooseItem, lookOf, marker } from "./content.js";
import { counted, INK, LETTER, LINE, range, shortened, svg } from "./elements.js";

const PADDING = 12; // pixels, beyond the largest dot
const MOST_STRETCH = 1.6; // by which a drawing is widened to fill its box
const REACH = 14; // pixels from a dot, within which the pointer is on it
const MOST_RINGS = 4;
const MOST_NAMED = 40; // When no more dots are in view, they are named as far as there is room.
const MOST_MOVING_LINES = 3000; // More are left out while the picture moves, to keep it smooth.
const LINES_A_PATH = 25; // The lines of one path do not darken where they cross.

function commonest(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, own) => (own[1] > best[1] ? own : best), [-1, 0])[0];
}

/** A box has its left side at x, and its middle at y. */
function overlap(one, other) {
  const isLevel = Math.abs(one.y - other.y) < (one.height + other.height) / 2;
  return isLevel && one.x < other.x + other.width && other.x < one.x + one.width;
}

export class DotsPicture {
  constructor(items, scene, isToScale) {
    this.stretch = isToScale ? 1 : MOST_STRETCH;
    this.items = items;
    this.scene = scene;
    this.rows = scene.items;
    this.note = scene.note;
    this.members = scene.x.map(() => []);
    scene.items.forEach((row, place) => {
      this.members[scene.dots?.[place] ?? place].push(row);
    });
    this.spots = scene.x.length;
    this.extent = [Math.max(1, ...scene.x), Math.max(1, ...scene.y)];
    this.codes = new Map();
  }

  /** Fits the picture to a width, and returns the box that zooms. */
  fit(width, mostHeight) {
    const [across, down] = this.extent;
    const padding = PADDING + 1.5 * Math.max(...this.scene.radii);
    const room = [width - 2 * padding, mostHeight - 2 * padding];
    const scale = Math.min(room[0] / across, room[1] / down);
    this.scales = [Math.min(room[0] / across, scale * this.stretch), scale];
    const height = Math.max(240, Math.round(down * scale + 2 * padding));
    this.origin = [(width - across * this.scales[0]) / 2, (height - down * scale) / 2];
    this.dotScale = Math.min(1.15, Math.sqrt(width / 700));
    return { left: 0, top: 0, width, height, fullHeight: height, mostZoom: [60, 60] };
  }

  /** Where a dot is in the box, before any zoom. */
  place(dot) {
    const { x, y } = this.scene;
    return [this.origin[0] + x[dot] * this.scales[0], this.origin[1] + y[dot] * this.scales[1]];
  }

  radius(dot, zoom) {
    return this.scene.radii[dot] * this.dotScale * Math.min(zoom.factor ** 0.35, 2.5);
  }

  spotAt(point, zoom) {
    let [nearest, least] = [null, Infinity];
    for (let dot = 0; dot < this.spots; dot++) {
      const [x, y] = zoom.apply(this.place(dot));
      const distance = Math.hypot(x - point[0], y - point[1]);
      if (distance < least && distance <= Math.max(REACH, this.radius(dot, zoom))) {
        [nearest, least] = [dot, distance];
      }
    }
    return nearest;
  }

  /** By dot. A dot that is a whole community takes the commonest code of its nodes. */
  codesOf(values) {
    if (!this.codes.has(values)) {
      this.codes.set(
        values,
        this.members.map((rows) => commonest(rows.map((row) => values[row]))),
      );
    }
    return this.codes.get(values);
  }

  community(dot) {
    const colouring = this.items.colouring("community");
    return [colouring, colouring.codes[this.members[dot][0]]];
  }

  name(dot) {
    if (!this.scene.dots) return this.items.names[this.rows[dot]];
    const [colouring, code] = this.community(dot);
    return colouring.groups[code].title;
  }

  /** The row that a dot stands for, or else the lines that describe its community. */
  about(dot, colouring) {
    if (!this.scene.dots) return this.rows[dot];
    const lines = [this.name(dot), counted(this.members[dot].length, "listed node")];
    const group = colouring.groups[this.codesOf(colouring.codes)[dot]];
    return group && group.title !== lines[0] ? [...lines, `most often ${group.title}`] : lines;
  }

  chooseSpot(dot) {
    if (this.scene.dots) chooseGroup(this.items, ...this.community(dot));
    else chooseItem(this.items, this.rows[dot]);
  }

  outline(dot, zoom) {
    const [cx, cy] = zoom.apply(this.place(dot));
    const r = this.radius(dot, zoom) * 1.3 + 3;
    return svg("circle", { cx, cy, r, fill: "none", stroke: INK, "stroke-width": 2 });
  }

  lines(points, isWanted, opacity) {
    const at = points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
    const paths = this.scene.lines.flatMap(({ width, ends, colour }) => {
      const parts = Array(Math.ceil(ends.length / 2 / LINES_A_PATH)).fill("");
      for (let edge = 0; 2 * edge < ends.length; edge++) {
        const [one, other] = [ends[2 * edge], ends[2 * edge + 1]];
        if (isWanted(one, other)) parts[edge % parts.length] += `M${at[one]}L${at[other]}`;
      }
      return parts
        .filter(Boolean)
        .map((d) => svg("path", { d, "stroke-width": width, stroke: colour }));
    });
    return svg("g", { class: "lines", fill: "none", "stroke-opacity": opacity }, paths);
  }

  /** A name goes right or left of its dot, where it covers nothing. A ringed dot always has one. */
  labels(dots, ringed, inView, points, zoom) {
    const radius = (dot) => this.radius(dot, zoom);
    const taken = inView.map((dot) => {
      const [x, y] = points[dot];
      return { x: x - radius(dot), y, width: 2 * radius(dot), height: 2 * radius(dot) };
    });
    return [...new Set([...ringed, ...dots])].flatMap((dot) => {
      const text = shortened(this.name(dot), 32);
      const width = LETTER * text.length;
      const gap = radius(dot) * 1.3 + 5;
      const [middle, y] = points[dot];
      const sides = [middle + gap, middle - gap - width]
        .filter((x) => x > 0 && x + width < zoom.box.width)
        .map((x) => ({ x, y, width, height: LINE }));
      const free = sides.find((side) => !taken.some((other) => overlap(side, other)));
      const box = ringed.includes(dot) ? sides[0] : free;
      if (!box) return [];
      taken.push(box);
      const anchor = box.x > middle ? { x: box.x } : { x: box.x + width, "text-anchor": "end" };
      const halo = { stroke: "white", "stroke-width": 3, "paint-order": "stroke" };
      return svg("text", { ...anchor, y: y + 4, fill: INK, ...halo }, text);
    });
  }

  draw(zoom, colouring, marked, isMoving) {
    const every = range(this.spots);
    const points = every.map((dot) => zoom.apply(this.place(dot)));
    const inView = every.filter((dot) => zoom.shows(points[dot]));
    const chosen = new Set(every.filter((dot) => this.members[dot].some((row) => marked.has(row))));
    if (chosen.size === this.spots) chosen.clear();
    const isDimming = chosen.size > 0 && (chosen.size > MOST_RINGS || Boolean(choice.colouring));
    const ringed = chosen.size <= MOST_RINGS ? [...chosen] : [];
    const codes = colouring && this.codesOf(colouring.codes);
    const doubts = colouring?.doubtful && this.codesOf(colouring.doubtful);
    const mark = (dot) => {
      const look = lookOf(colouring, codes?.[dot]);
      return marker(look, ...points[dot], this.radius(dot, zoom), doubts?.[dot] === 1);
    };
    const lineCount = this.scene.lines.reduce((sum, { ends }) => sum + ends.length / 2, 0);
    const hasLines = !isMoving || lineCount <= MOST_MOVING_LINES;
    const opacity = this.scene.opacity * (chosen.size ? 0.4 : 1);
    const touchesRing = (one, other) => ringed.includes(one) || ringed.includes(other);
    const others = inView.filter((dot) => !chosen.has(dot));
    const named = inView
      .filter((dot) => inView.length <= MOST_NAMED || this.scene.named.includes(dot))
      .filter((dot) => !isDimming || chosen.has(dot));
    return [
      hasLines && this.lines(points, () => true, opacity),
      ringed.length > 0 && this.lines(points, touchesRing, 0.8),
      svg("g", { class: "dots", opacity: isDimming ? 0.2 : 1 }, others.map(mark)),
      svg("g", { class: "dots marked" }, [...chosen].map(mark)),
      svg(
        "g",
        { class: "rings" },
        ringed.map((dot) => this.outline(dot, zoom)),
      ),
      svg("g", { class: "names" }, this.labels(named, ringed, inView, points, zoom)),
    ];
  }
}
