import assert from "node:assert/strict";
import { test } from "node:test";

import { drawCursor } from "../../ctlteach/views/static/motion.js";

test("the cursor waits for a frame that has been taken in but not yet drawn", () => {
  const plot = {
    cursor: { children: [], replaceChildren: () => assert.fail("It was redrawn.") },
    frame: { left: 0, right: 100, top: 0, bottom: 100 },
    scene: { x: { time: true } },
    x: { pixel: (time) => time },
    look: { styles: { output: {} } },
    items: [{ kind: "Curve", style: "output" }],
  };
  assert.doesNotThrow(() => drawCursor(plot, 50));
});
