"use strict";

/**
 * What one drawing of the lanes shows, in samples.
 * @typedef {object} Frame
 * @property {number} from
 * @property {number} to
 * @property {(sample: number) => number} toX a sample's place on the time axis, in seconds
 * @property {number[]} cursors
 * @property {Mark[]} marks
 * @property {{signal: string, value: number} | null} level the trigger's
 */

/** Which stretch of the run is in view: rolling, triggered or held. Times are in samples. */
/* exported Sweep */
class Sweep {
  static SHORTEST = 8;

  /** @param {Source} source */
  constructor(source) {
    const period = source.run.period;
    this.source = source;
    this.period = period;
    /** @type {"roll" | "trigger" | "hold"} */
    this.mode = "roll";
    this.live = false;
    this.end = 0;
    /** Where a second run ends, if there is one. */
    this.overlayEnd = 0;
    this.from = 0;
    this.span = Math.max(100, (period < 1e-3 ? 0.2 : 0.5) / period);
    /** The sample at which the time axis reads 0. */
    this.origin = 0;
    /** @type {number[]} from the origin */
    this.cursors = [];
    /** @type {"repeat" | "single" | null} how the trigger waits for firings to come */
    this.arming = null;
    this.armedAt = 0;
    /** @type {number | null} */
    this.firedAt = null;
    this.note = "";
    /** Counts the user's changes, so that a search that one of them overtook is dropped. */
    this.changes = 0;
    /** @type {Asking | null} a search of the recording that is yet to be made */
    this.search = null;
  }

  /** Whether the time axis counts from the newest sample or the trigger, and not from the run's start. */
  relative() {
    return this.origin !== 0;
  }

  /** @param {"roll" | "trigger" | "hold"} mode */
  enter(mode) {
    this.changes++;
    this.mode = mode;
    if (mode === "hold") {
      this.cursors = this.cursors.map((cursor) => cursor + this.origin);
      this.origin = 0;
    }
  }

  roll() {
    this.enter("roll");
  }

  hold(from = this.from, span = this.span) {
    this.enter("hold");
    this.resize(span);
    this.from = Math.max(-this.span / 2, Math.min(this.reach() - this.span / 2, from));
  }

  /** @param {number} span */
  resize(span) {
    this.span = Math.max(Sweep.SHORTEST, Math.min(span, Math.max(2.5 * this.reach(), this.live ? 60 / this.period : 0)));
  }

  /** One past the last sample that has something to show. */
  reach() {
    return Math.max(this.end, this.overlayEnd);
  }

  showAll() {
    this.hold(0, this.reach());
  }

  /** @param {number} sample */
  centre(sample) {
    this.hold(sample - this.span / 2);
  }

  /** @param {number} share of the span */
  pan(share) {
    this.hold(this.from + share * this.span);
  }

  /**
   * @param {number} factor
   * @param {number} about the share of a held view that stays in place
   */
  zoom(factor, about) {
    const fixed = this.from + about * this.span;
    this.resize(this.span * factor);
    if (this.mode === "hold") this.hold(fixed - about * this.span);
  }

  /** @param {1 | -1} direction to the next longer or shorter span of the series 1, 2, 5 */
  step(direction) {
    const seconds = this.span * this.period;
    const decade = 10 ** Math.floor(Math.log10(seconds));
    const steps = [0.2, 0.5, 1, 2, 5, 10, 20].map((step) => (step * decade) / seconds);
    this.zoom((direction > 0 ? steps.find((s) => s > 1.01) : steps.findLast((s) => s < 0.99)) ?? 1, 0.5);
  }

  toggleCursors() {
    this.cursors = this.cursors.length ? [] : [1 / 3, 2 / 3].map((share) => this.from + share * this.span - this.origin);
  }

  /**
   * @param {number} index
   * @param {number} share of the span
   */
  moveCursor(index, share) {
    this.cursors[index] = this.from + share * this.span - this.origin;
  }

  /** @param {"repeat" | "single"} arming Waits for firings of a live run; finds the first of a finished one. */
  arm(arming) {
    this.enter("trigger");
    this.arming = this.live ? arming : null;
    this.search = this.live ? null : { from: 0, to: this.end };
    this.armedAt = arming === "repeat" && Dom.field("kind").value === "trip" ? 0 : this.end;
    this.firedAt = null;
    this.note = this.live ? "waiting" : "searching";
  }

  /** @param {1 | -1} direction */
  seekFiring(direction) {
    const at = Math.ceil(this.firedAt ?? (direction > 0 ? this.from : this.from + this.span));
    this.changes++;
    this.arming = null;
    this.note = "searching";
    this.search = direction > 0 ? { from: at + 1, to: this.end, edge: 1 } : { from: 0, to: at, last: 1 };
  }

  /** What the trigger waits for, in SI. */
  condition() {
    const [kind, signal, level, band] = ["kind", "source", "level", "band"].map((id) => Dom.field(id).value);
    const factor = this.source.factor(signal);
    return { kind, signal, level: Number(level) / factor, band: Number(band) / factor };
  }

  /** @param {number} at Stays on a firing that was found before. */
  keepFiring(at) {
    this.enter("trigger");
    this.firedAt = at;
    this.note = this.timeOf(at);
  }

  /** @param {number} sample */
  timeOf(sample) {
    return `at ${(sample * this.period).toFixed(this.decimals())} s`;
  }

  /** Looks for the firing to show. */
  async hunt() {
    const { kind } = this.condition();
    const { search, arming, changes } = this;
    /** @type {Asking} */
    const asking = { ...this.condition(), ...search };
    if (arming) {
      // A repeating picture waits until it is whole. One that will stay is shown as it fills.
      const after = arming === "repeat" && kind !== "trip" && this.live ? this.span * (1 - Sweep.before()) : 0;
      Object.assign(asking, { from: this.armedAt, to: Math.max(0, this.end - after) }, arming === "repeat" && { last: 1 });
      if (arming === "single" && kind === "trip") asking.edge = 1;
    } else if (!search) {
      return;
    }
    const { at } = await Link.ask("trigger", asking);
    if (changes !== this.changes) return;
    this.search = null;
    this.firedAt = at ?? this.firedAt;
    if (!this.live || (arming === "single" && at !== null)) this.arming = null;
    this.note = at !== null ? this.timeOf(at) : this.arming ? "waiting" : "none found";
  }

  /** The share of the view that lies before the trigger. */
  static before() {
    return Math.max(0, Math.min(1, Number(Dom.field("pre").value) / 100));
  }

  /** How many decimals of a second tell one sample from the next. */
  decimals() {
    return Math.max(0, Math.ceil(-Math.log10(this.period) - 1e-9));
  }

  /** @returns {Promise<Frame>} */
  async frame() {
    if (this.mode === "trigger") await this.hunt();
    const fired = this.mode === "trigger" ? this.firedAt : null;
    if (fired !== null) {
      this.origin = fired;
      this.from = fired - Sweep.before() * this.span;
    } else if (this.mode === "roll" || (this.mode === "trigger" && this.arming)) {
      this.origin = this.end;
      this.from = this.end - this.span;
    }
    const { from, span, origin, period } = this;
    if (this.mode !== "hold" && this.cursors.some((cursor) => Math.abs(cursor + origin - from - span / 2) > span / 2 + 1)) {
      this.cursors = [];
      this.toggleCursors();
    }
    const levelled = this.mode === "trigger" && Dom.field("kind").value !== "trip";
    return {
      from,
      to: from + span,
      toX: (sample) => (sample - origin) * period,
      cursors: this.cursors.map((cursor) => Math.max(0, Math.round(cursor + origin))),
      marks: fired !== null && levelled ? [{ name: "", from: fired, to: fired, tone: "warn" }] : [],
      level: levelled ? { signal: Dom.field("source").value, value: Number(Dom.field("level").value) } : null,
    };
  }
}
