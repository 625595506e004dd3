// Naming and choosing a node in the drawing, by mouse, touch or keyboard.

class NodePicker {
  /** A finger is wider than a node, so the nearest one within so many pixels is taken. */
  static REACH = 24;

  /**
   * @param {Network} network
   * @param {(node: number) => void} choose
   */
  constructor(network, choose) {
    this.network = network;
    this.choose = choose;
    this.groups = network.nodes.map(({ group }) => group);
    /** The one node at which Tab stops. The arrow keys move on from it. */
    this.current = 0;
    this.groups.forEach((group, node) => {
      group.setAttribute("role", "button");
      group.setAttribute("tabindex", node === this.current ? 0 : -1);
    });

    // The listeners are on the drawing's parent, since Tab would stop at an SVG element that listens for the focus.
    const on = (type, action) => network.element.parentElement.addEventListener(type, action);
    on("click", (event) => this.click(event));
    on("keydown", (event) => this.press(event));
    on("pointermove", (event) => event.pointerType === "mouse" && network.pointAt(this.nearest(event)));
    on("pointerleave", () => network.pointAt(this.focused()));
    on("focusin", () => network.pointAt(this.focused()));
    on("focusout", () => network.pointAt(null));
  }

  /** @returns {?number} The node that has the keyboard's focus. */
  focused() {
    const node = this.groups.findIndex((group) => group.matches(":focus-visible"));
    return node < 0 ? null : node;
  }

  /**
   * @param {MouseEvent} event
   * @returns {?number} The nearest node, if it is within reach.
   */
  nearest(event) {
    const { element, points, radius } = this.network;
    const { x, y } = pointIn(element, event);
    const distances = points.map((point) => Math.hypot(point.x - x, point.y - y));
    const least = Math.min(...distances);
    return least <= Math.max(radius, NodePicker.REACH / element.getScreenCTM().a) ? distances.indexOf(least) : null;
  }

  /** @param {MouseEvent} event */
  click(event) {
    const node = this.nearest(event);
    if (node === null) return;
    this.focus(node);
    this.choose(node);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const n = this.groups.length;
    const [previous, next] = [(this.current + n - 1) % n, (this.current + 1) % n];
    const moves = { ArrowLeft: previous, ArrowUp: previous, ArrowRight: next, ArrowDown: next, Home: 0, End: n - 1 };
    if (event.key in moves) this.focus(moves[event.key]);
    else if (event.key === "Enter" || event.key === " ") this.choose(this.current);
    else return;
    event.preventDefault();
  }

  /** @param {number} node */
  focus(node) {
    this.groups[this.current].setAttribute("tabindex", -1);
    this.current = node;
    this.groups[node].setAttribute("tabindex", 0);
    this.groups[node].focus({ preventScroll: true });
  }
}
