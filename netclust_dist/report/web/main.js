// Makes the page interactive. It reads well without this, with still pictures and short tables.

import { chooseGroup, content, itemsOf, tables } from "./content.js";
import { link } from "./elements.js";
import { InteractiveFigure } from "./figures.js";
import { addFinder } from "./finder.js";
import { addSavingToStill } from "./saving.js";
import { TableView } from "./tables.js";

if (itemsOf.size > 0) {
  document.body.classList.add("interactive");
  addFinder(document.getElementById("finder"));
}
for (const figure of document.querySelectorAll("figure")) {
  const view = content.views[figure.dataset.name];
  if (view) new InteractiveFigure(figure, view);
  else addSavingToStill(figure);
}
for (const element of document.querySelectorAll("[data-table]")) {
  new TableView(element, tables.get(element.dataset.table));
}
for (const element of document.querySelectorAll("[data-level]")) {
  const { noun, level, code } = element.dataset;
  const items = itemsOf.get(noun);
  const open = () => chooseGroup(items, items.colouring(level), Number(code));
  element.append(" ", link("Show its members", open));
}
document.body.dataset.ready = "";
