// Names beside the nodes that matter. They keep their size on the screen, however small the drawing is.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

class Tags {
  /** These three are in pixels. */
  static FONT_SIZE = 12;
  static HEIGHT = 17;
  static PADDING = 3;
  /** More would hide the drawing. */
  static MOST_TAGS = 12;
  static MOST_LETTERS = 40;
  /** Where a tag may stand, the best first: above its node, below, beside, and then at the corners. */
  static SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

  /**
   * @param {SVGSVGElement} element The drawing.
   * @param {{x: number, y: number}[]} points By node.
   * @param {number} clearance How far a node and its marks reach.
   */
  constructor(element, points, clearance) {
    this.element = element;
    this.points = points;
    this.clearance = clearance;
    this.layer = svg("g", { class: "tags", "aria-hidden": "true" });
    element.append(this.layer);
  }

  /**
   * @param {[number, string][]} tags Each node with its text. The earlier ones get the better places.
   * @param {[number, number][]} arcs Those that should stay in sight.
   */
  show(tags, arcs) {
    this.layer.replaceChildren();
    const pixel = 1 / this.element.getScreenCTM().a;
    const shown = tags.slice(0, Tags.MOST_TAGS);
    const taken = [
      ...shown.map(([node]) => squareAround(this.points[node], this.clearance)),
      ...arcs.flatMap(([from, to]) => squaresAlong(this.points[from], this.points[to])),
    ];
    for (const [node, words] of shown) {
      const letters = [...words];
      const short = letters.length > Tags.MOST_LETTERS ? `${letters.slice(0, Tags.MOST_LETTERS).join("")}…` : words;
      const text = svg("text", { "font-size": Tags.FONT_SIZE * pixel }, [short]);
      this.layer.append(text);
      const box = this.place(node, text.getComputedTextLength() + 2 * Tags.PADDING * pixel, Tags.HEIGHT * pixel, taken);
      taken.push(box);
      filled(text, { x: box.x + box.width / 2, y: box.y + box.height / 2 }, []);
      text.before(svg("rect", { ...box, rx: Tags.PADDING * pixel }));
    }
  }

  /**
   * @param {number} node
   * @param {number} width
   * @param {number} height
   * @param {Box[]} taken
   * @returns {Box} Beside the node and inside the drawing, where it covers least of what is taken.
   */
  place(node, width, height, taken) {
    const { x, y } = this.points[node];
    const frame = this.element.viewBox.baseVal;
    const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
    const boxes = Tags.SIDES.map(([right, down]) => ({
      x: clamp(x + right * (this.clearance + width / 2) - width / 2, frame.x, frame.x + frame.width - width),
      y: clamp(y + down * (this.clearance + height / 2) - height / 2, frame.y, frame.y + frame.height - height),
      width,
      height,
    }));
    const covered = boxes.map((box) => Math.round(taken.reduce((sum, other) => sum + overlap(box, other), 0)));
    return boxes[covered.indexOf(Math.min(...covered))];
  }
}

/**
 * @param {{x: number, y: number}} centre
 * @param {number} reach From the centre to each side.
 * @returns {Box}
 */
function squareAround({ x, y }, reach) {
  return { x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach };
}

/**
 * @param {{x: number, y: number}} a
 * @param {{x: number, y: number}} b
 * @returns {Box[]} Small ones that cover the line between the two.
 */
function squaresAlong(a, b) {
  const SIDE = 8;
  const count = Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / SIDE);
  const pointAt = (share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
  return Array.from({ length: count }, (_, place) => squareAround(pointAt(place / count), SIDE / 2));
}

/**
 * @param {Box} a
 * @param {Box} b
 * @returns {number} The area that they share.
 */
function overlap(a, b) {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(width, 0) * Math.max(height, 0);
}
