// An interactive figure: its controls, its stage and its legend.

import { CellsPicture } from "./cells.js";
import { choice, choose, chooseGroup, itemsOf, marker, onChoice, swatch } from "./content.js";
import { DotsPicture } from "./dots.js";
import { button, html, INK, isolated, LETTER, shortened, svg } from "./elements.js";
import { savingButtons } from "./saving.js";
import { Stage, ZOOM_STEP } from "./stage.js";

const MOST_IN_LEGEND = 60;
const KEYS =
  "Point for a name, and click for more. Ctrl and the wheel zoom, and dragging moves. " +
  "By keyboard: arrows, Enter, + and −.";

function menu(label, names, onchange) {
  const options = names.map((name) => html("option", {}, name));
  const select = html("select", { onchange }, options);
  return [select, html("label", {}, `${label} `, select)];
}

export class InteractiveFigure {
  constructor(figure, view) {
    this.view = view;
    this.items = itemsOf.get(view.noun);
    this.pictures = new Map();
    this.stage = new Stage(this.items, figure.querySelector("b").textContent);
    this.legend = html("div", { class: "legend" });
    this.note = html("p", { class: "hint" });
    const show = () => this.show();
    const sceneNames = (view.scenes ?? [{ name: "" }]).map(({ name }) => name);
    const colourNames = this.items.colourings.map(({ name }) => name);
    const [sceneMenu, sceneLabel] = menu("Network", sceneNames, show);
    const [colourMenu, colourLabel] = menu("Colour by", colourNames, show);
    this.sceneMenu = sceneMenu;
    this.colourMenu = colourMenu;
    sceneMenu.selectedIndex = view.first ?? 0;
    const zoom = (sign, name, ratio) =>
      button(sign, () => this.stage.zoomBy(ratio), { "aria-label": name });
    const tools = html(
      "div",
      { class: "tools" },
      sceneNames.length > 1 && sceneLabel,
      colourNames.length > 1 && colourLabel,
      zoom("+", "Zoom in", ZOOM_STEP),
      zoom("−", "Zoom out", 1 / ZOOM_STEP),
      zoom("Reset", "Reset the zoom", 0),
      html(
        "span",
        { class: "push" },
        savingButtons(figure.dataset.name, () => this.source()),
      ),
    );
    figure.querySelector("img")?.remove();
    figure.hidden = false;
    figure.append(
      tools,
      this.stage.element,
      this.legend,
      this.note,
      html("p", { class: "hint keys" }, KEYS),
    );
    onChoice(() => this.follow());
    this.show();
  }

  get picture() {
    const { items, view } = this;
    const index = this.sceneMenu.selectedIndex;
    if (!this.pictures.has(index)) {
      const isDots = view.kind === "dots";
      this.pictures.set(
        index,
        isDots
          ? new DotsPicture(items, view.scenes[index], view.is_to_scale)
          : new CellsPicture(items, view),
      );
    }
    return this.pictures.get(index);
  }

  get colouring() {
    return this.items.colourings[this.colourMenu.selectedIndex];
  }

  /** Turns to a network that has what was chosen. */
  follow() {
    const scenes = this.view.scenes ?? [];
    if (choice !== null && scenes.length > 1) {
      const { items, rows, row } = choice;
      const nameOf = (own) => (items === this.items ? items.networkOf(own) : items.names[own]);
      const names = (row === undefined ? rows : [row]).map(nameOf);
      const isShown = names.includes(scenes[this.sceneMenu.selectedIndex].name);
      const index = scenes.findIndex(({ name }) => name === names[0]);
      if (!isShown && index >= 0) this.sceneMenu.selectedIndex = index;
    }
    this.show();
  }

  /** The codes of the groups that the picture has. */
  codes() {
    const { colouring, picture } = this;
    const codes = new Set(colouring ? picture.rows.map((row) => colouring.codes[row]) : []);
    return [...codes].filter((code) => code >= 0).sort((one, other) => one - other);
  }

  show() {
    const { colouring, picture, items } = this;
    this.stage.chosenRow = choice?.items === items ? choice.row : undefined;
    this.stage.show(picture, colouring);
    const codes = this.codes();
    const focused = [...this.legend.children].indexOf(document.activeElement);
    const key = (code) => {
      const group = colouring.groups[code];
      const isChosen = choice?.colouring === colouring && choice.code === code;
      const toggle = () => (isChosen ? choose(null) : chooseGroup(items, colouring, code));
      const label = html(
        "span",
        {},
        swatch(this.look(group)),
        isolated(shortened(group.label, 30)),
      );
      return button(label, toggle, { "aria-pressed": String(isChosen), "aria-label": group.title });
    };
    const name = html("span", { class: "quiet" }, isolated(colouring?.name ?? ""));
    this.legend.replaceChildren(name, ...codes.slice(0, MOST_IN_LEGEND).map(key));
    this.legend.children[focused]?.focus();
    const more = codes.length - MOST_IN_LEGEND;
    const notes = [picture.note, colouring?.note, more > 0 && `The legend omits ${more} groups.`];
    this.note.textContent = notes.filter(Boolean).join(" ");
  }

  look(group) {
    return this.view.kind === "cells" ? { ...group, marker: "s" } : group;
  }

  /** What is in view, with a legend below it, as the text of an SVG file. */
  source() {
    const { colouring, stage } = this;
    const drawing = stage.drawing.cloneNode(true);
    const legend = drawing.cloneNode(false);
    const groups = this.codes()
      .slice(0, MOST_IN_LEGEND)
      .map((code) => colouring.groups[code]);
    let [x, y] = [10, stage.height + 18];
    const network = this.sceneMenu.length > 1 && this.sceneMenu.value;
    const titles = [network, colouring?.name].filter(Boolean).map((label) => ({ label }));
    for (const entry of [...titles, ...groups]) {
      const text = shortened(entry.label, 30);
      const width = 30 + LETTER * text.length;
      if (x + width > stage.width) [x, y] = [10, y + 18];
      if (entry.colour) legend.append(marker(this.look(entry), x + 5, y - 4, 5));
      legend.append(svg("text", { x: x + 14, y, fill: INK }, text));
      x += width;
    }
    const size = { width: stage.width, height: Math.ceil(y + 10) };
    const file = svg(
      "svg",
      { ...size, viewBox: `0 0 ${size.width} ${size.height}` },
      svg("rect", { ...size, fill: "white" }),
      svg("svg", { width: stage.width, height: stage.height }, drawing),
      legend,
    );
    // XML has no way to write most control characters, which a name may hold.
    return new XMLSerializer().serializeToString(file).replace(/\p{Cc}/gu, " ");
  }
}
