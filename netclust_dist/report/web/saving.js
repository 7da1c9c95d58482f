// Saving tables and figures as files.

import { button, html } from "./elements.js";

// What a spreadsheet would take for a formula. The run's own CSV files follow the same rule.
const FORMULA = /^'*(?![+-]\d+(\.\d+)?$)[=+\-@\t\r]/;
const PNG_SCALE = 3; // A figure of the page's width then has about 300 dots an inch in print.

function download(name, blob) {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function saveRows(name, table, rows) {
  const header = table.columns.map((column) => column.name);
  const body = rows.map((row) => table.columns.map((column) => column.values[row]));
  const lines = [header, ...body].map((cells) => `${cells.map(csvCell).join(",")}\n`);
  download(`${name}.csv`, new Blob(lines, { type: "text/csv" }));
}

async function savePng(name, source) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
  await image.decode();
  const size = { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height };
  const canvas = html("canvas", size);
  canvas.getContext("2d").drawImage(image, 0, 0, size.width, size.height);
  canvas.toBlob((blob) => download(`${name}.png`, blob));
}

/** `source` gives the figure as the text of an SVG file. */
export function savingButtons(name, source) {
  const saveSvg = () => download(`${name}.svg`, new Blob([source()], { type: "image/svg+xml" }));
  return [button("Save SVG", saveSvg), button("Save PNG", () => savePng(name, source()))];
}

export function addSavingToStill(figure) {
  const encoded = figure.querySelector("img").src.split(",")[1];
  const bytes = () => Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const buttons = savingButtons(figure.dataset.name, () => new TextDecoder().decode(bytes()));
  figure.append(html("div", { class: "tools" }, html("span", { class: "push" }, buttons)));
}
