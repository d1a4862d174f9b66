"use strict";

// The server speaks SI. What the page shows and takes is in the user's unit of speed.

/* exported Units, Source, Overlay */

const Units = {
  RPM: 30 / Math.PI,

  speed: () => Dom.field("speed-unit").value,

  /** @param {string} unit in SI */
  shown: (unit) => (unit === "rad/s" ? Units.speed() : unit),

  /** @param {string} unit in SI; a value in it times this is what the page shows */
  factor: (unit) => (Units.shown(unit) === "rpm" ? Units.RPM : 1),

  /** @param {string} text the rig's own words, whose speeds get the user's unit */
  reword: (text) =>
    text.replace(/(?<![\w.,])(\d+(?:\.\d+)?) ?(rad\/s|rpm)(?![\w/²])/g, (whole, digits, unit) => {
      if (unit === Units.speed()) return whole;
      return `${Look.number(unit === "rpm" ? digits / Units.RPM : digits * Units.RPM)} ${Units.speed()}`;
    }),
};

/** A run's signals, in the units shown. */
class Source {
  /**
   * @param {Run} run
   * @param {Asking} naming what tells the server which run is meant
   */
  constructor(run, naming) {
    this.run = run;
    this.naming = naming;
    this.name = run.folder.split("/").filter(Boolean).at(-1) ?? "";
  }

  /** @param {string} name */
  column(name) {
    return this.run.columns.find((column) => column.name === name);
  }

  /** @param {string} name */
  factor(name) {
    return Units.factor(this.column(name)?.unit ?? "");
  }

  /** @param {string} name */
  unit(name) {
    return Units.shown(this.column(name)?.unit ?? "");
  }

  /** @param {Asking} asking */
  async view(asking) {
    const view = await Link.ask("view", { ...asking, ...this.naming });
    for (const [name, trace] of Object.entries(view.signals)) {
      const factor = (trace.factor = this.factor(name));
      for (const key of /** @type {const} */ (["min", "max", "mean", "rms"])) trace[key] &&= trace[key] * factor;
    }
    return view;
  }

  /**
   * @param {string} signals
   * @param {number} at
   * @returns {Promise<Values>}
   */
  async values(signals, at) {
    const values = at < 0 ? {} : await Link.ask("values", { signals, at, ...this.naming });
    return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value && value * this.factor(name)]));
  }

  /**
   * Samples scattered over a stretch, of those signals that the run has.
   * @param {string[]} names
   * @param {Asking} stretch
   */
  async dots(names, stretch) {
    const signals = names.filter((name) => this.column(name)).join();
    const answer = await Link.ask("locus", { ...stretch, signals, ...this.naming });
    /** @type {Record<string, Float32Array | undefined>} */
    const dots = {};
    for (const [name, packed] of Object.entries(answer.signals)) {
      const factor = this.factor(name);
      dots[name] = Link.unpack(packed).map((value) => value * factor);
    }
    return { dots, samples: answer.samples };
  }
}

/**
 * A second run as one drawing has it.
 * @typedef {object} Laid
 * @property {View} view
 * @property {Values[]} atCursors
 * @property {(sample: number) => number} toX the place of one of its samples on the time axis
 */

/** The second run, which lies over the first. It has its own period, and is shifted by the user's time. */
class Overlay {
  /** What marks a signal's name as the second run's. */
  static MARK = "′";

  /**
   * @param {Source} first
   * @param {Sweep} sweep
   * @param {() => void} changed
   */
  constructor(first, sweep, changed) {
    this.first = first;
    this.sweep = sweep;
    this.changed = changed;
    /** @type {Source | null} */
    this.source = null;
    /** One past its newest sample. */
    this.end = 0;
    this.growing = false;
    Dom.get("overlay").onchange = () => this.choose(Dom.field("overlay").value);
    Dom.get("overlay").onpointerenter = Dom.get("overlay").onfocus = () => this.list().catch(console.warn);
    Dom.get("align").onclick = () => this.align().catch(ControlPanel.complain);
  }

  /** Offers the runs that there are now, and returns the one that the command line gave. */
  async list() {
    const { names, given } = await Link.ask("runs", {});
    const offered = [...Dom.get("overlay").querySelectorAll("option")].map((option) => option.value);
    const fresh = names.filter((name) => !offered.includes(name));
    Dom.get("overlay").firstElementChild?.after(...fresh.map((value) => Dom.make("option", { value }, value)));
    return given ?? "";
  }

  /** @param {string} name empty for none */
  async choose(name) {
    Dom.field("overlay").value = name;
    const chosen = Dom.field("overlay").value;
    /** @type {Source | null} */
    let source = null;
    try {
      if (name) source = new Source(await Link.ask("run", { run: name }), { run: name });
    } catch (problem) {
      ControlPanel.complain(problem);
    }
    if (chosen !== Dom.field("overlay").value) return;
    if (!source) Dom.field("overlay").value = "";
    Dom.get("shifting").hidden = !source;
    this.source = source;
    this.end = 0;
    this.growing = source !== null;
    this.changed();
  }

  /** Learns how far it reaches. */
  async follow() {
    const source = this.source;
    if (!source || !this.growing) return;
    const { end, state, problem, read } = await Link.ask("status", { events: 1e9, ...source.naming });
    if (source !== this.source) return;
    this.end = end;
    this.growing = !problem && (read < end || (state !== "ended" && state !== "gone"));
    if (problem) ControlPanel.tell(`${source.name} cannot be read any further: ${problem}`, "bad");
  }

  /** The seconds that are added to its times. */
  shift() {
    return Number(Dom.field("shift").value);
  }

  /** @param {number} sample of the first run; gives the second's at that place */
  toOwn(sample) {
    return (sample * this.sweep.period - this.shift()) / (this.source?.run.period ?? 1);
  }

  /** @param {number} sample of the second run; gives the first's at that place */
  toFirst(sample) {
    return this.source ? (sample * this.source.run.period + this.shift()) / this.sweep.period : 0;
  }

  /** @param {string} name whether both runs have this signal, in one unit */
  has(name) {
    const column = this.source?.column(name);
    return column !== undefined && column.unit === this.first.column(name)?.unit;
  }

  /**
   * @param {string[]} names
   * @param {Frame} frame
   * @param {number} buckets
   * @returns {Promise<Laid | null>}
   */
  async lay(names, frame, buckets) {
    const source = this.source;
    const [from, to] = [Math.floor(this.toOwn(frame.from)), Math.ceil(this.toOwn(frame.to)) + 1];
    if (!source || to <= 0) return null;
    const signals = names.filter((name) => this.has(name)).join();
    const view = await source.view({ signals, from, to, buckets });
    const atCursors = [];
    for (const at of frame.cursors) atCursors.push(await source.values(signals, Math.round(this.toOwn(at))));
    return { view, atCursors, toX: (sample) => frame.toX(this.toFirst(sample)) };
  }

  /** Shifts it so that its first firing of the trigger lies on the firing in view. */
  async align() {
    const { source, sweep } = this;
    if (!source || sweep.firedAt === null) return;
    const firedS = sweep.firedAt * sweep.period;
    const { at } = await Link.ask("trigger", { ...sweep.condition(), from: 0, to: this.end, ...source.naming });
    if (at === null) throw new Error(`The trigger never fires in ${source.name}.`);
    Dom.field("shift").value = String(Number((firedS - at * source.run.period).toFixed(sweep.decimals() + 1)));
  }
}
