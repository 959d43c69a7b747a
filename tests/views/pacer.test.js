import assert from "node:assert/strict";
import { test } from "node:test";
import { Pacer } from "../../ctlteach/views/static/pacer.js";

// A drag of 60 moves a second, on a simulated clock, to a kernel that draws every move that it gets.
function drag(context, { trip, cost, until, release = true }) {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const drawn = [];
  let [now, free, busy] = [0, 0, false];
  const transmit = (message) => {
    free = Math.max(free, now + trip / 2) + cost;
    setTimeout(
      () => {
        drawn.push({ ...message, at: now });
        pacer.answered({ id: message.id, cost });
      },
      free + trip / 2 - now,
    );
  };
  const pacer = new Pacer(
    transmit,
    (state) => {
      busy = state;
    },
    () => now,
  );
  while (now < until + 3000) {
    if (now === until || (now < until && now % 17 === 0))
      pacer.send({ type: "move", x: now, passing: true });
    if (now === until && release) pacer.release();
    now++;
    context.mock.timers.tick(1);
  }
  assert.equal(busy, false);
  assert.deepEqual([drawn.at(-1).x, drawn.at(-1).passing], [until, false]);
  return drawn;
}

for (const trip of [4, 100, 200]) {
  test(`a round trip of ${trip} ms does not set the frame rate`, (context) => {
    const drawn = drag(context, { trip, cost: 8, until: 2000 });
    assert.ok(drawn.filter(({ at }) => at > 1000 && at <= 2000).length >= 55);
  });
  for (const cost of [8, 40, 400]) {
    for (const until of [1900, 2000, 2100, 2200]) {
      test(`no backlog: trip ${trip} ms, frame ${cost} ms, let go at ${until}`, (context) => {
        const final = drag(context, { trip, cost, until }).find(({ x }) => x === until);
        assert.ok(final.at - until <= trip + 2 * cost, `${final.at - until} ms`);
      });
    }
  }
}

test("a pointer that stops without letting go still gets its last word", (context) => {
  drag(context, { trip: 100, cost: 8, until: 500, release: false });
});

test("keys go one at a time, the newest waits, and a silent kernel is given up on", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const sent = [];
  const pacer = new Pacer(
    ({ x }) => sent.push(x),
    () => {},
    () => 0,
  );
  for (const x of [1, 2, 3]) pacer.send({ type: "move", x });
  pacer.answered({ id: "another view's", cost: 5 });
  assert.deepEqual(sent, [1]);
  context.mock.timers.tick(3000);
  assert.deepEqual(sent, [1, 3]);
});
