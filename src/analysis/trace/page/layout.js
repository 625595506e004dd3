// Where to draw the nodes: distances on the page follow distances in hops. One graph always gets one drawing.

/** A point `{x, y}` for each node, in `0..width` and `0..height`, and where there is room, `gap` apart. */
function layOut(n, arcs, width, height, gap) {
  const points = lengthwise(byStress(hopDistances(n, arcs)));
  fit(points, width, height);
  separate(points, gap);
  fit(points, width, height);
  return points;
}

/** Between all pairs, along arcs in either direction. */
function hopDistances(n, arcs) {
  const neighbours = Array.from({ length: n }, () => []);
  for (const [from, to] of arcs) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  return neighbours.map((_, source) => {
    const distances = new Array(n).fill(Infinity);
    distances[source] = 0;
    const queue = [source];
    for (const node of queue) {
      for (const next of neighbours[node]) {
        if (distances[next] === Infinity) {
          distances[next] = distances[node] + 1;
          queue.push(next);
        }
      }
    }
    return distances;
  });
}

/** Stochastic gradient descent on stress: moves random pairs towards their distance, in ever smaller steps. */
function byStress(distances) {
  const PASSES = 60;
  const n = distances.length;
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const points = distances.map(() => ({ x: random(), y: random() }));
  const firstRate = Math.max(...distances.map((row) => Math.max(...row))) ** 2;
  for (let pass = 0; pass < PASSES; pass++) {
    const rate = firstRate * (0.02 / firstRate) ** (pass / (PASSES - 1));
    for (let move = 0; move < n * n; move++) {
      const [a, b] = [Math.floor(random() * n), Math.floor(random() * n)];
      if (a !== b) pull(points[a], points[b], distances[a][b], Math.min(rate / distances[a][b] ** 2, 1));
    }
  }
  return points;
}

/** Moves two points by `share` of the way to being `distance` apart. */
function pull(a, b, distance, share) {
  const [dx, dy] = [a.x - b.x || 1e-6, a.y - b.y];
  const factor = (share * (1 - distance / Math.hypot(dx, dy))) / 2;
  a.x -= factor * dx;
  a.y -= factor * dy;
  b.x += factor * dx;
  b.y += factor * dy;
}

/** Turned so that the direction of greatest spread is horizontal. */
function lengthwise(points) {
  const mean = (value) => points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  const covariance = mean(({ x, y }) => (x - cx) * (y - cy));
  const angle = Math.atan2(2 * covariance, mean(({ x, y }) => (x - cx) ** 2 - (y - cy) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

/** Centres the points in the box and scales them to fill it, one axis at most twice as much as the other. */
function fit(points, width, height) {
  const axes = [["x", width], ["y", height]].map(([axis, size]) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { axis, size, middle: (low + high) / 2, scale: size / (high - low) };
  });
  const most = 2 * Math.min(...axes.map(({ scale }) => scale));
  for (const { axis, size, middle, scale } of axes) {
    for (const point of points) point[axis] = size / 2 + (point[axis] - middle) * Math.min(scale, most);
  }
}

function separate(points, gap) {
  const PASSES = 40;
  for (let pass = 0; pass < PASSES; pass++) {
    points.forEach((a, index) => {
      for (const b of points.slice(0, index)) {
        if (Math.hypot(a.x - b.x, a.y - b.y) < gap) pull(a, b, gap, 1);
      }
    });
  }
}
