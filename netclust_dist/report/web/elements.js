// Making elements. Text goes in as text nodes only, so that no name is ever read as markup.

const SVG = "http://www.w3.org/2000/svg";
export const INK = "#1c2430";
export const LETTER = 6.2; // pixels, for the width of a name in a picture
export const LINE = 12; // pixels, for its height

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child !== null && child !== false));
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

/** Text that is isolated, so that a right-to-left name does not reorder the words around it. */
export function isolated(text) {
  return html("bdi", {}, text);
}

export function button(label, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, label);
}

export function link(label, onclick) {
  return button(label, onclick, { class: "link" });
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A value as the page shows it. A saved table has all its digits. */
export function shown(value) {
  if (typeof value !== "number" || Number.isInteger(value)) return String(value ?? "");
  return Math.abs(value) < 1000 ? String(Number(value.toPrecision(4))) : value.toFixed(0);
}

export function shortened(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  return `${letters.slice(0, most - 7).join("")}…${letters.slice(-6).join("")}`;
}

/** The same for all spellings that differ only in case or accents. */
export function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

export function range(length) {
  return Array.from({ length }, (_, index) => index);
}

/** A list that shows a few entries at first, and more on request. */
export function growingList(entries, render, step) {
  const list = html("ul");
  const more = link("", () => grow()[0].querySelector("button")?.focus());
  function grow() {
    const start = list.children.length;
    const added = entries.slice(start, start + step).map((entry) => html("li", {}, render(entry)));
    list.append(...added);
    const left = entries.length - list.children.length;
    more.textContent = `Show more (${left.toLocaleString("en")} left)`;
    more.hidden = left === 0;
    return added;
  }
  grow();
  return [list, more];
}
