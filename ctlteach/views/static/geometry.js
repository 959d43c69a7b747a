// Scales, ticks, clipping and label placement: arithmetic only, no document.

/** @param {Ruling} axis @param {number} value */
export const warp = (axis, value) => (axis.log ? Math.log10(value) : value);
/** @param {Ruling} axis @param {number} value */
export const unwarp = (axis, value) => (axis.log ? 10 ** value : value);
/** @param {Axis} axis @returns {Pair} */
export const suggested = (axis) => [warp(axis, axis.low), warp(axis, axis.high)];

/**
 * Maps data to pixels for the range [low, high] of warped values.
 * @param {Ruling} axis @param {Pair} range @param {number} from @param {number} to
 * @returns {Scale}
 */
export function makeScale(axis, [low, high], from, to) {
  const factor = (to - from) / (high - low);
  return {
    low,
    high,
    factor,
    pixel: axis.log
      ? (value) => from + (Math.log10(value) - low) * factor
      : (value) => from + (value - low) * factor,
    warped: (pixel) => low + (pixel - from) / factor,
  };
}

/** @param {number} value */
export function shortNumber(value, digits = 4) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const text = size && (size < 1e-3 || size >= 1e5) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replace(/^-/, "−");
}

/**
 * How many parts make round steps of a grid square, by its leading digits: 45° gives three of 15°.
 * @type {Record<number, number>}
 */
const FINE_PARTS = { 1.5: 3, 1.8: 4, 2: 4, 3: 3, 3.6: 4, 4: 4, 4.5: 3, 6: 3, 8: 4, 9: 6 };

/**
 * @param {number} low @param {number} high @param {number} most
 * @param {number | null} base @param {boolean} fine
 */
function linearTicks(low, high, most, base, fine) {
  const rough = (high - low) / most;
  const unit = base && rough > base / 3 ? base : 10 ** Math.floor(Math.log10(rough));
  const multiples = unit === base ? [1, 2, 4, 8] : [1, 2, 5, 10];
  const step = unit * (multiples.find((m) => m * unit >= rough) ?? 8 * Math.ceil(rough / unit / 8));
  const ticks = [];
  const parts = fine ? (FINE_PARTS[parseFloat(step.toExponential(1).slice(0, 3))] ?? 5) : 1;
  const small = step / parts;
  for (let k = Math.ceil(low / small); k * small <= high && ticks.length < 60 * parts; k++) {
    ticks.push({ value: k * small, text: k % parts ? "" : shortNumber(k * small, 8) });
  }
  return ticks;
}

/**
 * A tick without text is a minor grid line.
 * @param {Ruling} axis @param {{low: number, high: number}} range @param {number} most
 * @returns {Tick[]}
 */
export function makeTicks(axis, { low, high }, most, fine = false) {
  if (axis.ticks) {
    const shown = axis.ticks.filter(
      ([value]) => warp(axis, value) >= low && warp(axis, value) <= high,
    );
    return shown.map(([value, text]) => ({ value, text }));
  }
  if (!axis.log) return linearTicks(low, high, most, axis.step, fine);
  if (high - low < 0.7) return linearTicks(10 ** low, 10 ** high, most, null, fine);
  const stride = Math.ceil((high - low) / most);
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    for (let digit = 1; digit < (stride > 1 && !fine ? 2 : 10); digit++) {
      const value = digit * 10 ** power;
      const named = digit === 1 ? power % stride === 0 : high - low < 2 && [2, 5].includes(digit);
      if (Math.log10(value) >= low && Math.log10(value) <= high) {
        ticks.push({ value, text: named ? shortNumber(value) : "" });
      }
    }
  }
  return ticks;
}

/** @param {number} x @param {number} y */
export const point = (x, y) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`;

/**
 * The shares of the step (dx, dy) from (x, y) at which it enters the frame and leaves it.
 * @param {number} x @param {number} y @param {number} dx @param {number} dy @param {Box} frame
 */
function clip(x, y, dx, dy, { left, right, top, bottom }) {
  let enter = 0,
    leave = 1;
  if (dx) {
    const a = (left - x) / dx,
      b = (right - x) / dx;
    enter = Math.max(enter, Math.min(a, b));
    leave = Math.min(leave, Math.max(a, b));
  } else if (x < left || x > right) leave = -1;
  if (dy) {
    const a = (top - y) / dy,
      b = (bottom - y) / dy;
    enter = Math.max(enter, Math.min(a, b));
    leave = Math.min(leave, Math.max(a, b));
  } else if (y < top || y > bottom) leave = -1;
  return [enter, leave];
}

// The length of curve that one arrowhead needs, and its corners.
const ARROW_ROOM = 28;
const ARROWHEAD = [
  [6, 0],
  [-5, 4.5],
  [-2.5, 0],
  [-5, -4.5],
];

/**
 * Up to `most` places, spread evenly over what is in view of each unbroken piece of a line.
 * @param {Numbers} xs @param {Numbers} ys @param {Box} frame @param {number} most
 */
export function arrowPlaces(xs, ys, frame, most) {
  /** @type {{x: number, y: number, cos: number, sin: number, length: number}[][]} */
  const pieces = [[]];
  for (let k = 1; k < xs.length; k++) {
    const x = xs[k - 1],
      y = ys[k - 1],
      dx = xs[k] - x,
      dy = ys[k] - y;
    if (!Number.isFinite(dx + dy)) {
      pieces.push([]);
      continue;
    }
    const [enter, leave] = clip(x, y, dx, dy, frame);
    const whole = Math.hypot(dx, dy),
      length = whole * (leave - enter);
    if (length > 0)
      pieces
        .at(-1)
        .push({ x: x + enter * dx, y: y + enter * dy, cos: dx / whole, sin: dy / whole, length });
  }
  return pieces.flatMap((segments) => {
    const total = segments.reduce((sum, { length }) => sum + length, 0);
    const count = Math.min(most, Math.floor(total / ARROW_ROOM));
    const places = [];
    let ahead = total / count / 2;
    for (const { x, y, cos, sin, length } of segments) {
      for (; ahead < length; ahead += total / count)
        places.push({ x: x + ahead * cos, y: y + ahead * sin, cos, sin });
      ahead -= length;
    }
    return places;
  });
}

/** @param {{x: number, y: number, cos: number, sin: number}} place */
export function arrowPath({ x, y, cos, sin }) {
  return `M${ARROWHEAD.map(([a, b]) => point(x + a * cos - b * sin, y + a * sin + b * cos)).join("L")}Z`;
}

/**
 * Browsers stall on dashed lines that run far off screen, so each segment is cut to the frame.
 * @param {Numbers} xs @param {Numbers} ys @param {Box} frame
 */
export function linePath(xs, ys, frame) {
  let path = "";
  let joined = false;
  let lastX = NaN;
  let lastY = NaN;
  for (let k = 1; k < xs.length; k++) {
    const x = xs[k - 1],
      y = ys[k - 1],
      endX = xs[k],
      endY = ys[k];
    const dx = endX - x,
      dy = endY - y;
    const [enter, leave] = clip(x, y, dx, dy, frame);
    if (!Number.isFinite(dx + dy) || enter > leave) {
      joined = false;
      continue;
    }
    if (!joined || enter > 0) path += `M${point(x + enter * dx, y + enter * dy)}`;
    else if (Math.abs(endX - lastX) + Math.abs(endY - lastY) < 0.7 && k + 1 < xs.length) continue;
    lastX = x + leave * dx;
    lastY = y + leave * dy;
    path += `L${point(lastX, lastY)}`;
    joined = leave === 1;
  }
  return path;
}

/**
 * Sutherland and Hodgman's clipping, for each polygon between NaNs.
 * @param {Float64Array} xs @param {Numbers} ys @param {Box} frame
 */
export function areaPath(xs, ys, { left, right, top, bottom }) {
  /** @type {Pair[][]} */
  const polygons = [[]];
  xs.forEach((x, k) => {
    if (Number.isFinite(x + ys[k])) polygons.at(-1).push([x, ys[k]]);
    else polygons.push([]);
  });
  const sides = [
    [0, left, 1],
    [0, right, -1],
    [1, top, 1],
    [1, bottom, -1],
  ];
  /** @param {Pair[]} corners @param {number[]} side */
  const cut = (corners, [along, edge, sign]) => {
    /** @type {Pair[]} */
    const kept = [];
    corners.forEach((b, k) => {
      const a = corners.at(k - 1);
      const inA = sign * (a[along] - edge) >= 0,
        inB = sign * (b[along] - edge) >= 0;
      if (inA !== inB) {
        const share = (edge - a[along]) / (b[along] - a[along]);
        kept.push([a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]);
      }
      if (inB) kept.push(b);
    });
    return kept;
  };
  return polygons
    .map((corners) => sides.reduce(cut, corners))
    .filter((corners) => corners.length > 2)
    .map((corners) => `M${corners.map(([x, y]) => point(x, y)).join("L")}Z`)
    .join("");
}

/** @param {number} r */
const circle = (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
/** @type {Record<string, {path: string, filled?: boolean}>} */
export const SHAPES = {
  cross: { path: "m-4.5 -4.5l9 9m0 -9l-9 9" },
  plus: { path: "m-6 0h12m-6 -6v12" },
  ring: { path: circle(4.8) },
  dot: { path: circle(3.8), filled: true },
  square: { path: "m-3.5 -3.5h7v7h-7z", filled: true },
  diamond: { path: "m0 -5l5 5l-5 5l-5 -5z", filled: true },
};

/** @param {Box} frame @param {number} x @param {number} y */
export const inside = (frame, x, y) =>
  x >= frame.left - 1 && x <= frame.right + 1 && y >= frame.top - 1 && y <= frame.bottom + 1;

/**
 * The nearest point of a polyline to (x, y): its distance, its segment and how far along that.
 * @param {Numbers} xs @param {Numbers} ys @param {number} x @param {number} y
 */
export function nearestOn(xs, ys, x, y) {
  let best = { distance: Infinity, index: 0, share: 0, x: NaN, y: NaN };
  for (let k = 1; k < xs.length; k++) {
    const dx = xs[k] - xs[k - 1],
      dy = ys[k] - ys[k - 1];
    const along = ((x - xs[k - 1]) * dx + (y - ys[k - 1]) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.min(1, Math.max(0, along));
    const atX = xs[k - 1] + share * dx,
      atY = ys[k - 1] + share * dy;
    const distance = Math.hypot(atX - x, atY - y);
    if (distance < best.distance) best = { distance, index: k - 1, share, x: atX, y: atY };
  }
  return best;
}

/** @param {Box} a @param {Box} b */
const apart = (a, b) =>
  a.right < b.left || a.left > b.right || a.bottom < b.top || a.top > b.bottom;

/** @param {Box} box @param {Line} line */
function crosses(box, { xs, ys }) {
  for (let k = 1; k < xs.length; k++) {
    const misses =
      Math.max(xs[k - 1], xs[k]) < box.left ||
      Math.min(xs[k - 1], xs[k]) > box.right ||
      Math.max(ys[k - 1], ys[k]) < box.top ||
      Math.min(ys[k - 1], ys[k]) > box.bottom;
    if (!misses && linePath([xs[k - 1], xs[k]], [ys[k - 1], ys[k]], box)) return true;
  }
  return false;
}

/**
 * A free box beside (x, y) that stays in the frame, off the curves if possible; or nothing.
 * @param {number} x @param {number} y @param {number} width @param {number} height
 * @param {Box} frame @param {Box[]} taken @param {Line[]} curves @param {boolean} centred
 */
export function placeLabel(x, y, width, height, frame, taken, curves, centred) {
  const gap = 10;
  const lefts = [x + gap, x - gap - width, x - width / 2];
  const tops = [
    y - gap / 2 - height,
    y + gap / 2,
    y - height / 2,
    y - gap - 1.5 * height,
    y + gap + height / 2,
  ];
  const corners = centred
    ? [[lefts[2], tops[2]]]
    : tops.flatMap((top) => lefts.map((left) => [left, top]));
  const free = corners
    .map(([left, top]) => ({ left, top, right: left + width, bottom: top + height }))
    .filter((box) => inside(frame, box.left, box.top) && inside(frame, box.right, box.bottom))
    .filter((box) => taken.every((other) => apart(box, other)));
  return free.find((box) => !curves.some((curve) => crosses(box, curve))) ?? free[0];
}

/** @param {Numbers} values @param {Scale} scale */
export function toPixels(values, scale) {
  const pixels = new Float64Array(values.length);
  for (let k = 0; k < pixels.length; k++) pixels[k] = scale.pixel(values[k]);
  return pixels;
}

/**
 * The value at `x` along straight lines between points of rising `xs`, held beyond their ends.
 * @param {Numbers} xs @param {Numbers} ys may be one value, for all time @param {number} x
 */
export function interpolate(xs, ys, x) {
  let [low, high] = [0, ys.length - 1];
  if (!high || x <= xs[low]) return ys[low];
  if (x >= xs[high]) return ys[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

/**
 * The SVG matrix that stretches an outline, turns it, and takes it to pixels with its origin `at`.
 * @param {Pair} at @param {number} angle @param {number} width @param {number} height
 * @param {number} xFactor @param {number} yFactor pixels to a unit of each axis
 */
export function poseMatrix(at, angle, width, height, xFactor, yFactor) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [
    xFactor * width * cos,
    yFactor * width * sin,
    -xFactor * height * sin,
    yFactor * height * cos,
    ...at,
  ];
}

/**
 * Where to show a grabbed handle before the kernel has caught up with the pointer. It runs ahead
 * only in a direction in which it went where it was last asked, so that a real pole stays real.
 * @param {Pair} answered @param {Pair} asked @param {Pair} pointer @returns {Pair}
 */
export function anticipated(answered, asked, pointer) {
  const along = (/** @type {number} */ k) =>
    answered[k] + (Math.abs(answered[k] - asked[k]) < 3 ? pointer[k] - asked[k] : 0);
  return [along(0), along(1)];
}

/** @param {Box} frame @param {number} x @param {number} y @returns {Pair} */
export const confined = (frame, x, y) => [
  Math.min(frame.right, Math.max(frame.left, x)),
  Math.min(frame.bottom, Math.max(frame.top, y)),
];

/**
 * The corner of the frame in which a box of this size hides fewest markers, and then curves.
 * @param {number} width @param {number} height @param {Box} frame
 * @param {Box[]} marks @param {Line[]} curves @returns {Box}
 */
export function emptiestCorner(width, height, frame, marks, curves) {
  const corners = [frame.left + 4, frame.right - 4 - width].flatMap((left) =>
    [frame.bottom - 4 - height, frame.top + 4].map((top) => ({
      left,
      top,
      right: left + width,
      bottom: top + height,
    })),
  );
  const hidden = corners.map(
    (box) =>
      100 * marks.filter((mark) => !apart(box, mark)).length +
      curves.filter((curve) => crosses(box, curve)).length,
  );
  return corners[hidden.indexOf(Math.min(...hidden))];
}
