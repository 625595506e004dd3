// Making elements. Strings become text nodes, so no name from a file is ever read as markup.

const byId = (id) => document.getElementById(id);

const grouped = (number) => number.toLocaleString("en-US");

const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function html(tag, attributes = {}, children = []) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, children = []) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * The first few of `items` with commas between them, and how many more there are.
 * @param {string[]} items
 * @param {number} [count] How many there are in all, if `items` has only the first.
 * @returns {string}
 */
function listed(items, count = items.length) {
  const MOST_LISTED = 12;
  const shown = items.slice(0, MOST_LISTED);
  return shown.join(", ") + (count > shown.length ? ` and ${grouped(count - shown.length)} more` : "");
}

/**
 * What a user has typed, in quotation marks, and cut short if it is long.
 * @param {string} text
 * @returns {string}
 */
function quoted(text) {
  const MOST_LETTERS = 40;
  return `“${text.slice(0, MOST_LETTERS)}${text.length > MOST_LETTERS ? "…" : ""}”`;
}

/**
 * Sets the text of an element, unless it has that text: a screen reader would announce it again.
 * @param {string} id
 * @param {string} text
 */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * Where a mouse event is, in the units of an SVG element.
 * @param {SVGSVGElement} element
 * @param {MouseEvent} event
 * @returns {DOMPoint}
 */
function pointIn(element, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(element.getScreenCTM().inverse());
}
