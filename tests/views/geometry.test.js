import assert from "node:assert/strict";
import { test } from "node:test";
import * as g from "../../ctlteach/views/static/geometry.js";

const FRAME = { left: 0, right: 100, top: 0, bottom: 100 };
const named = (ticks) => ticks.filter(({ text }) => text).map(({ text }) => text);

test("a scale takes values to pixels and back, in decades on a logarithmic axis", () => {
  const scale = g.makeScale({ log: true }, [-1, 3], 400, 0);
  assert.deepEqual([...g.toPixels([0.1, 10, 1000], scale)], [400, 200, 0]);
  assert.equal(g.unwarp({ log: true }, scale.warped(100)), 100);
});

test("ticks are round, carry no rounding error, and follow a given step", () => {
  assert.deepEqual(named(g.makeTicks({}, { low: -0.12, high: 0.35 }, 5)), [
    "−0.1",
    "0",
    "0.1",
    "0.2",
    "0.3",
  ]);
  assert.deepEqual(named(g.makeTicks({ step: 45 }, { low: -280, high: 0 }, 4)), [
    "−270",
    "−180",
    "−90",
    "0",
  ]);
  assert.deepEqual(named(g.makeTicks({ log: true }, { low: -1, high: 2 }, 6)), [
    "0.1",
    "1",
    "10",
    "100",
  ]);
});

test("a fine grid divides 45 degrees into three, and given ticks replace all others", () => {
  const fine = g.makeTicks({ step: 45 }, { low: 0, high: 90 }, 3, true);
  assert.deepEqual(
    fine.map(({ value }) => value),
    [0, 15, 30, 45, 60, 75, 90],
  );
  assert.deepEqual(named(fine), ["0", "45", "90"]);
  const ticks = [
    [0.5, "1"],
    [7, "beyond"],
  ];
  assert.deepEqual(g.makeTicks({ ticks }, { low: 0, high: 1 }, 9), [{ value: 0.5, text: "1" }]);
});

test("a line is cut to the frame and broken at NaN", () => {
  assert.equal(g.linePath([-1e9, 1e9], [50, 50], FRAME), "M0 50L100 50");
  assert.equal(g.linePath([1, 9, NaN, 20, 30], [1, 1, NaN, 5, 5], FRAME), "M1 1L9 1M20 5L30 5");
  assert.equal(g.linePath([50, 50, 60, 60], [50, -50, -50, 50], FRAME), "M50 50L50 0M60 0L60 50");
  assert.equal(g.linePath([-5, -5], [0, 100], FRAME), "");
});

test("a region is cut to the frame", () => {
  const path = g.areaPath(Float64Array.of(50, 1e6, 1e6, 50), [-1e6, -1e6, 40, 40], FRAME);
  assert.deepEqual(path.slice(1, -1).split("L").sort(), ["100 0", "100 40", "50 0", "50 40"]);
});

test("arrows spread over what is in view of each piece, and a stub gets none", () => {
  const xs = [-900, 900, NaN, 10, 10, NaN, 1, 9];
  const ys = [50, 50, NaN, 80, -900, NaN, 1, 1];
  const places = g
    .arrowPlaces(xs, ys, FRAME, 2)
    .map(({ x, y, cos, sin }) => [x, y, cos, sin].map(Math.round));
  assert.deepEqual(places, [
    [25, 50, 1, 0],
    [75, 50, 1, 0],
    [10, 60, 0, -1],
    [10, 20, 0, -1],
  ]);
});

test("the nearest point may lie between samples", () => {
  const nearest = g.nearestOn([0, 10, 10], [0, 0, 40], 13, 10);
  assert.deepEqual(nearest, { distance: 3, index: 1, share: 0.25, x: 10, y: 10 });
});

test("a label keeps in the frame and off other labels and curves, or is dropped", () => {
  const place = (x, taken, curves) => g.placeLabel(x, 50, 30, 10, FRAME, taken, curves, false);
  assert.ok(place(95, [], []).right <= 100);
  assert.ok(place(50, [], [{ xs: [0, 100], ys: [40, 40] }]).top > 40);
  assert.equal(place(50, [FRAME], []), undefined);
});

test("a track is interpolated, held at its ends, and may be a constant", () => {
  const at = (time) => g.interpolate([0, 1, 1, 3], [0, 10, 20, 40], time);
  assert.deepEqual([-1, 0.5, 1, 2, 9].map(at), [0, 5, 20, 30, 40]);
  assert.equal(g.interpolate([0, 1], [7], 0.5), 7);
});

test("a part is stretched and then turned anticlockwise, on a screen whose y runs down", () => {
  const [a, b, c, d, e, f] = g.poseMatrix([100, 100], Math.PI / 2, 2, 3, 10, -10);
  assert.deepEqual([a + e, b + f, c + e, d + f].map(Math.round), [100, 80, 70, 100]);
});

test("a handle runs ahead with the pointer only in the directions that it is free in", () => {
  assert.deepEqual(g.anticipated([20, 50], [20, 70], [35, 80]), [35, 50]);
  assert.deepEqual(g.anticipated([20, 70], [20, 70], [35, 80]), [35, 80]);
});

test("a note takes the corner that hides least, and would sooner hide a curve than a root", () => {
  const root = { left: 10, right: 14, top: 90, bottom: 94 };
  const corner = (marks, curves) => g.emptiestCorner(30, 10, FRAME, marks, curves);
  assert.deepEqual(corner([], []), { left: 4, right: 34, top: 86, bottom: 96 });
  assert.deepEqual(corner([root], [{ xs: [0, 80, 80], ys: [9, 9, 99] }]), {
    left: 4,
    right: 34,
    top: 4,
    bottom: 14,
  });
});
