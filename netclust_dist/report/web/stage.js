// The surface on which a picture is drawn. It answers the pointer and the keyboard.

import { choose, markedRows } from "./content.js";
import { html, isolated, range, svg } from "./elements.js";
import { Zoom } from "./zoom.js";

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
export const ZOOM_STEP = 1.6;
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
const LEAST_DRAG = 4; // pixels. A shorter one is a click.
const SETTLING = 150; // milliseconds after a move, when the picture is drawn in full

export class Stage {
  constructor(items, title) {
    this.items = items;
    this.drawing = svg("g", { "font-family": "Arial, Helvetica, sans-serif", "font-size": 11 });
    this.cursor = svg("g");
    const role = { tabindex: 0, role: "application", "aria-label": title };
    this.surface = svg("svg", role, this.drawing, this.cursor);
    this.tip = html("div", { class: "tip", role: "status" });
    this.element = html("div", { class: "stage" }, this.surface, this.tip);
    this.spot = null; // the dot or cell under the pointer, or under the keyboard's cursor
    this.drag = null;
    const listen = (type, listener) =>
      this.surface.addEventListener(type, listener, { passive: false });
    listen("pointerdown", (event) => this.press(event));
    listen("pointermove", (event) => this.move(event));
    listen("pointerup", (event) => this.release(event));
    listen("pointercancel", () => {
      this.drag = null;
    });
    listen("pointerleave", () => this.point(null));
    listen("blur", () => this.point(null));
    listen("wheel", (event) => this.wheel(event));
    listen("keydown", (event) => this.key(event));
    new ResizeObserver(() => {
      if (this.width !== this.element.clientWidth) requestAnimationFrame(() => this.fit());
    }).observe(this.element);
  }

  show(picture, colouring) {
    const isNew = picture !== this.picture;
    this.picture = picture;
    this.colouring = colouring;
    this.marked = markedRows(this.items);
    if (isNew) return this.fit();
    const spot = this.markedSpot();
    if (spot !== undefined) this.zoom.reveal(picture.place(spot));
    this.draw();
  }

  /** The spot of a single chosen item. */
  markedSpot() {
    const { rows, scene } = this.picture;
    const place = rows.indexOf(this.chosenRow);
    return place < 0 ? undefined : (scene?.dots?.[place] ?? place);
  }

  fit() {
    this.width = this.element.clientWidth || 800;
    const mostHeight = Math.max(320, Math.min(0.62 * this.width, 0.56 * innerHeight));
    this.zoom = new Zoom(this.picture.fit(this.width, mostHeight));
    this.height = this.zoom.box.fullHeight;
    this.surface.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.point(null);
    this.draw();
  }

  draw(isMoving = false) {
    const layers = this.picture.draw(this.zoom, this.colouring, this.marked, isMoving);
    this.drawing.replaceChildren(...layers.filter(Boolean));
    this.surface.classList.toggle("zoomed", this.zoom.factor > 1);
    this.point(this.spot);
    clearTimeout(this.settling);
    if (isMoving) this.settling = setTimeout(() => this.draw(), SETTLING);
  }

  /** By the buttons or the keys: about the cursor or the chosen item, if there is one. */
  zoomBy(ratio) {
    const spot = this.spot ?? this.markedSpot();
    const centre =
      spot === undefined ? this.zoom.middle : this.zoom.apply(this.picture.place(spot));
    this.zoom.scale(ratio, centre);
    this.draw();
  }

  lines(spot) {
    const { items, colouring } = this;
    const about = this.picture.about(spot, colouring);
    if (Array.isArray(about)) return about;
    const facts = new Set([colouring, ...items.leading.map((name) => items.colouring(name))]);
    const network = items.copies ? [`in ${items.networkOf(about)}`] : [];
    const known = [...facts].filter(Boolean).map((own) => items.fact(own, about));
    return [items.names[about], ...network, ...known];
  }

  point(spot) {
    this.spot = spot;
    this.cursor.replaceChildren(...(spot === null ? [] : [this.picture.outline(spot, this.zoom)]));
    if (spot === null) return this.tip.replaceChildren();
    const [name, ...facts] = this.lines(spot).map(isolated);
    this.tip.replaceChildren(html("b", {}, name), ...facts.map((fact) => html("div", {}, fact)));
    const [x, y] = this.zoom.apply(this.picture.place(spot));
    const [isLeft, isHigh] = [x < this.width / 2, y < this.height / 2];
    Object.assign(this.tip.style, {
      left: isLeft ? `${x + 16}px` : "",
      right: isLeft ? "" : `${this.width - x + 16}px`,
      top: isHigh ? `${y + 10}px` : "",
      bottom: isHigh ? "" : `${this.height - y + 10}px`,
    });
  }

  pointOf(event) {
    const { left, top } = this.surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  press(event) {
    if (event.button !== 0) return;
    const start = this.pointOf(event);
    this.drag = { start, place: this.zoom.undo(start), hasMoved: false };
    this.surface.setPointerCapture(event.pointerId);
  }

  move(event) {
    const point = this.pointOf(event);
    if (this.drag === null) {
      const spot = this.picture.spotAt(point, this.zoom);
      if (spot !== this.spot) this.point(spot);
      return;
    }
    const { start, place } = this.drag;
    this.drag.hasMoved ||= Math.hypot(point[0] - start[0], point[1] - start[1]) > LEAST_DRAG;
    if (!this.drag.hasMoved || this.zoom.factor === 1) return;
    this.spot = null;
    this.zoom.bring(place, point);
    this.draw(true);
  }

  release(event) {
    const isClick = this.drag?.hasMoved === false;
    this.drag = null;
    if (!isClick) return;
    const spot = this.picture.spotAt(this.pointOf(event), this.zoom);
    if (spot === null) choose(null);
    else this.picture.chooseSpot(spot);
  }

  /** The wheel scrolls the page, unless the reader has clicked on the picture or holds Ctrl. */
  wheel(event) {
    const isMeant = event.ctrlKey || event.metaKey || document.activeElement === this.surface;
    if (!isMeant || (event.deltaY > 0 && this.zoom.factor === 1 && !event.ctrlKey)) return;
    event.preventDefault();
    const notches = Math.min(Math.max(-event.deltaY / 60, -1), 1);
    this.zoom.scale(ZOOM_STEP ** notches, this.pointOf(event));
    this.draw(true);
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in DIRECTIONS) this.step(DIRECTIONS[event.key]);
    else if (event.key in ZOOM_KEYS) this.zoomBy(ZOOM_KEYS[event.key]);
    else if (event.key === "Enter" && this.spot !== null) this.picture.chooseSpot(this.spot);
    else return;
    event.preventDefault();
  }

  /** Moves the cursor to the nearest spot in a direction. It starts at the chosen item. */
  step([across, down]) {
    const { picture, zoom } = this;
    const start = this.spot ?? this.markedSpot() ?? 0;
    const [x, y] = picture.place(start);
    let [next, least] = [start, Infinity];
    for (const spot of this.spot === null ? [] : range(picture.spots)) {
      const place = picture.place(spot);
      const ahead = (place[0] - x) * across + (place[1] - y) * down;
      const aside = Math.abs((place[0] - x) * down + (place[1] - y) * across);
      const cost = ahead + 3 * aside;
      if (ahead > 1e-6 && cost < least) [next, least] = [spot, cost];
    }
    this.point(next);
    if (zoom.shows(zoom.apply(picture.place(next)))) return;
    zoom.reveal(picture.place(next));
    this.draw();
  }
}
