// When to send a gesture. A drag keeps several moves on the wire, so that a slow network does not
// set its frame rate, but sends them no faster than the kernel draws, so that none pile up.

const MOST_IN_FLIGHT = 16;
const SCREEN_MS = 1000 / 60;
const PAUSE_MS = 100;
const NO_ANSWER_MS = 3000;

export class Pacer {
  /** Unanswered messages, oldest first. @type {Gesture[]} */
  flying = [];
  /** Only the newest gesture waits. @type {Gesture | null} */
  waiting = null;
  /** A move of a drag that no last word has followed yet. @type {Gesture | null} */
  unfinished = null;
  /** Recent round trips, less the kernel's time. @type {number[]} */
  trips = [];
  cost = 0;
  lastSent = 0;
  count = 0;
  // Every view of a widget hears the answers to all of them.
  token = Math.random();
  /** @type {ReturnType<typeof setTimeout>} */
  timer;

  /**
   * @param {(message: Gesture) => void} transmit
   * @param {(busy: boolean) => void} report
   * @param {() => number} now in milliseconds
   */
  constructor(transmit, report, now = () => performance.now()) {
    this.transmit = transmit;
    this.report = report;
    this.now = now;
  }

  /** @param {Gesture} message */
  send(message) {
    this.waiting = message;
    this.pump();
  }

  /** Ends a drag: its last place goes at once, and the kernel may skip what is ahead of it. */
  release() {
    const last = this.waiting ?? this.unfinished;
    if (last) this.dispatch({ ...last, passing: false });
    this.pump();
  }

  /** @param {Answer} answer @returns {Gesture | undefined} what it answers */
  answered({ id, cost }) {
    const message = this.flying
      .splice(0, this.flying.findIndex((sent) => sent.id === id) + 1)
      .pop();
    if (message && cost) {
      this.cost = this.trips.length ? 0.7 * this.cost + 0.3 * cost : cost;
      this.trips = [...this.trips.slice(-15), Math.max(0, this.now() - message.sent - cost)];
    }
    if (message) this.pump();
    return message;
  }

  stop() {
    clearTimeout(this.timer);
  }

  /** @param {Gesture} message */
  dispatch(message) {
    this.lastSent = this.now();
    const stamped = { ...message, id: `${this.token}.${++this.count}`, sent: this.lastSent };
    this.flying.push(stamped);
    this.waiting = null;
    this.unfinished = message.passing ? message : null;
    this.transmit(stamped);
  }

  /** Sends what is due, and sets the timer for whatever falls due next. */
  pump() {
    this.stop();
    const since = this.now() - this.lastSent;
    const { waiting, flying, trips, cost } = this;
    const onWire = Math.ceil(Math.min(...trips) / Math.max(cost, SCREEN_MS));
    const room = waiting?.passing && trips.length ? Math.min(MOST_IN_FLIGHT, 1 + onWire) : 1;
    /** @param {number} due after the last message @param {() => void} action */
    const at = (due, action) => {
      const act = () => {
        action();
        this.pump();
      };
      if (since >= due) act();
      else this.timer = setTimeout(act, due - since);
    };
    this.report(Boolean(waiting || flying.length || this.unfinished));
    if (waiting && flying.length < room) at(flying.length ? cost : 0, () => this.dispatch(waiting));
    else if (flying.length) at(Math.max(NO_ANSWER_MS, 3 * cost), () => flying.splice(0));
    else if (this.unfinished)
      at(PAUSE_MS, () => this.dispatch({ ...this.unfinished, passing: false }));
  }
}
