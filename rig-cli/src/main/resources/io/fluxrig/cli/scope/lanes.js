"use strict";

// The plots against time: a lane for each unit, and the map of the whole run.

/* exported Lane, RunMap */

/** @typedef {Map<string, [number, number]>} Ranges those that the user has fixed, in SI, by their lanes' keys */

/** A lane's Y range: a button that fixes it, and its two ends. */
class RangeControl {
  /**
   * @param {Column} signal any of the lane's
   * @param {Ranges} ranges
   * @param {() => [number, number]} present the range on the screen
   */
  constructor(signal, ranges, present) {
    this.key = Lane.key(signal);
    this.factor = Units.factor(signal.unit);
    this.ranges = ranges;
    this.ends = ["Lowest", "Highest"].map((end) => Dom.make("input", { type: "number", step: "any", required: true, ariaLabel: `${end} ${this.key}` }));
    this.button = Dom.make("button", { type: "button", title: "Fix the Y range, or let it follow the signals" }, "Fix Y");
    this.note = Dom.make("em", { hidden: true }, "off scale");
    this.element = Dom.make("span", { className: "range" }, this.note, ...this.ends, this.button);
    this.button.onclick = () => {
      if (!ranges.delete(this.key)) this.fix(...RangeControl.rounded(present()));
      this.show();
    };
    for (const input of this.ends) {
      input.onchange = () => {
        const [low, high] = this.ends.map((end) => end.valueAsNumber);
        if (low < high) this.fix(low, high);
        this.ends.forEach((end) => end.setCustomValidity(low < high ? "" : "The left end must be below the right."));
      };
    }
    this.show();
  }

  /**
   * @param {[number, number]} range
   * @returns {[number, number]} widened to round numbers
   */
  static rounded([low, high]) {
    const step = 10 ** Math.floor(Math.log10((high - low) / 4));
    return [Math.floor(low / step) * step, Math.ceil(high / step) * step];
  }

  /**
   * @param {number} low
   * @param {number} high
   */
  fix(low, high) {
    this.ranges.set(this.key, [low / this.factor, high / this.factor]);
  }

  /** @returns {[number, number] | undefined} in the unit shown */
  fixed() {
    const range = this.ranges.get(this.key);
    return range && [range[0] * this.factor, range[1] * this.factor];
  }

  show() {
    const range = this.fixed();
    this.button.ariaPressed = String(range !== undefined);
    this.ends.forEach((end, k) => {
      end.hidden = !range;
      end.value = range ? String(Number(range[k].toPrecision(7))) : "";
      end.setCustomValidity("");
    });
  }
}

/** The signals of one unit, with their readings above them. */
class Lane {
  static READING_MS = 250;

  /** @param {Column} column gives what the signals of its lane have in common */
  static key(column) {
    return column.unit || column.name.replace(/\d+$/, "");
  }

  /**
   * @param {Shown[]} signals
   * @param {Shown[]} overlaid those of them that a second run has too
   * @param {Sweep} sweep
   * @param {Ranges} ranges
   * @param {boolean} last whether it carries the time axis
   */
  constructor(signals, overlaid, sweep, ranges, last) {
    this.signals = signals;
    /** @type {Shown[]} */
    this.overlaid = overlaid.map((signal) => ({ ...signal, colour: Canvas.pale(signal.colour), dashed: true }));
    /** @type {Laid | null} */
    this.laid = null;
    this.sweep = sweep;
    /** @type {View | null} */
    this.view = null;
    this.readAt = -Infinity;
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    this.reading = undefined;
    this.readings = [...signals, ...this.overlaid].map((signal) => {
      const name = signal.name + (signal.dashed ? Overlay.MARK : "");
      const pairs = [0, 1, 2].map(() => [Dom.make("i", {}), Dom.make("output", {})]);
      const element = Dom.make("span", {}, Dom.make("b", {}, name), ...pairs.flat());
      element.dataset.signal = name;
      element.style.setProperty("--trace", signal.colour);
      return { signal, element, pairs };
    });
    const holder = Dom.make("div", { className: "plot" });
    const unit = Dom.make("span", { className: "unit" }, Units.shown(signals[0].unit));
    /** @type {RangeControl} */
    this.range = new RangeControl(signals[0], ranges, () => this.canvas.ranges.y);
    const legend = Dom.make("div", { className: "legend" }, unit, Dom.make("div", {}, ...this.readings.map((reading) => reading.element)), this.range.element);
    Dom.get("lanes").append(Dom.make("div", { className: "lane" }, legend, holder));
    this.canvas = new Canvas(
      holder,
      {
        padding: [4, 26, last ? 0 : 4, 0],
        cursor: { y: false, points: { show: false }, drag: { setScale: false }, bind: { dblclick: () => null } },
        axes: [
          Look.axis({ size: last ? 24 : 0, space: 90, values: (_, ticks) => ticks.map((t) => (last ? this.tick(t) : "")) }),
          Look.axis({ size: 58, space: 19 }),
        ],
        hooks: { setSelect: [(plot) => this.selected(plot)] },
      },
      (plot) => this.draw(plot),
    );
    this.grips = ["A", "B"].map((name, index) => this.grip(name, index));
    const over = this.canvas.plot.over;
    over.ondblclick = () => sweep.showAll();
    over.onwheel = (event) => {
      event.preventDefault();
      const across = event.shiftKey ? event.deltaX || event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
      if (across) sweep.pan(across / 1000);
      else sweep.zoom(Math.exp(Math.max(-1, Math.min(1, event.deltaY / 400))), this.share(event));
    };
  }

  /** @param {number} seconds */
  tick(seconds) {
    return this.sweep.relative() ? Dom.si(seconds, "s", 6) : `${Look.number(seconds, 10)} s`;
  }

  /** @param {MouseEvent} event */
  share(event) {
    const box = this.canvas.plot.over.getBoundingClientRect();
    return Math.max(0, Math.min(1, (event.clientX - box.left) / box.width));
  }

  /** @param {import("uplot")} plot */
  selected(plot) {
    const { left, width } = plot.select;
    const whole = plot.over.clientWidth;
    if (width > 4) this.sweep.hold(this.sweep.from + (left / whole) * this.sweep.span, (width / whole) * this.sweep.span);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  /**
   * @param {string} name
   * @param {number} index
   */
  grip(name, index) {
    const grip = Dom.make("div", { className: "grip", hidden: true });
    grip.dataset.name = name;
    Dom.drag(grip, (event) => this.sweep.moveCursor(index, this.share(event)));
    this.canvas.plot.over.append(grip);
    return grip;
  }

  /**
   * @param {View} view
   * @param {Frame} frame
   * @param {Values[]} atCursors
   * @param {Laid | null} laid
   */
  show(view, frame, atCursors, laid) {
    const fresh = !this.view || this.sweep.mode === "hold";
    this.view = view;
    this.frame = frame;
    this.laid = laid;
    const traces = this.readings.map(({ signal }) => (signal.dashed ? laid?.view : view)?.signals[signal.name]);
    const ends = traces.flatMap((trace) => [trace?.min, trace?.max]);
    const fixed = this.range.fixed();
    this.range.note.hidden = !fixed || ends.every((end) => end == null || (end >= fixed[0] && end <= fixed[1]));
    if (this.signals.some((signal) => signal.name === frame.level?.signal)) ends.push(frame.level?.value ?? null);
    this.canvas.show([frame.toX(frame.from), frame.toX(frame.to)], fixed ?? Canvas.fit(ends, fresh ? null : this.canvas.ranges.y));
    this.grips.forEach((grip, index) => {
      const share = (frame.cursors[index] - frame.from) / (frame.to - frame.from);
      grip.hidden = !(share >= 0 && share <= 1);
      grip.style.left = `${100 * share}%`;
    });
    // The figures of a moving picture change no faster than they can be read, and the last ones always get their turn.
    const wait = this.sweep.mode === "hold" || atCursors.length ? 0 : this.readAt + Lane.READING_MS - performance.now();
    clearTimeout(this.reading);
    if (wait > 0) this.reading = setTimeout(() => this.read(traces, atCursors), wait);
    else this.read(traces, atCursors);
  }

  /**
   * @param {(Trace | undefined)[]} traces
   * @param {Values[]} atCursors
   */
  read(traces, atCursors) {
    this.readAt = performance.now();
    const swings = traces.some((trace) => Math.abs(trace?.mean ?? 0) < 0.3 * (trace?.rms ?? 0));
    this.readings.forEach(({ signal, pairs }, index) => {
      const [a = NaN, b = NaN] = (signal.dashed ? (this.laid?.atCursors ?? []) : atCursors).map((values) => values[signal.name] ?? NaN);
      const { min, max, mean, rms } = traces[index] ?? {};
      const shown = atCursors.length ? { A: a, B: b, Δ: b - a } : { ...(swings ? { rms } : { mean }), "↓": min, "↑": max };
      Object.entries(shown).forEach(([name, value], k) => {
        // An estimate's twins get one reading, which keeps the line short.
        pairs[k][0].hidden = pairs[k][1].hidden = k > 0 && !atCursors.length && index > 0 && /^(measured|true)_/.test(signal.name);
        Dom.say(pairs[k][0], name);
        Dom.say(pairs[k][1], Look.number(value, 4));
      });
    });
  }

  /** @param {import("uplot")} plot */
  draw(plot) {
    const { view, frame, laid } = this;
    if (!view || !frame) return;
    // The second run is drawn first, or its alternating signals would hide those of the first.
    if (laid && this.overlaid.length) this.drawOverlay(plot, laid);
    // What was measured lies under the estimate, with the truth between them.
    const depth = (/** @type {Shown} */ signal) => (signal.role === "TRUTH" ? 1 : signal.name.startsWith("measured_") ? 0 : 2);
    for (const signal of [...this.signals].sort((a, b) => depth(a) - depth(b))) this.canvas.trace(view, signal, frame.toX);
    const named = plot.root.closest(".lane")?.previousElementSibling === null;
    const marks = [...view.stretches, ...frame.marks];
    Look.marks(plot, marks.map((m) => ({ name: named ? m.name : "", from: frame.toX(m.from), to: frame.toX(m.to), tone: m.tone.toLowerCase() })));
    if (frame.level && this.signals.some((signal) => signal.name === frame.level?.signal)) {
      Look.level(plot, "", frame.level.value, Look.css("warn"));
    }
  }

  /**
   * Its gaps, trips and invalid stretches are a bar along the bottom, since shading would pass for the first run's.
   * @param {import("uplot")} plot
   * @param {Laid} laid
   */
  drawOverlay(plot, { view, toX }) {
    for (const signal of this.overlaid) this.canvas.trace(view, signal, toX);
    const thickness = 3 * devicePixelRatio;
    Look.inside(plot, (pen) => {
      for (const mark of view.stretches) {
        const [from, to] = [mark.from, mark.to].map((sample) => plot.valToPos(toX(sample), "x", true));
        pen.fillStyle = Look.css(mark.tone.toLowerCase());
        pen.fillRect(from, plot.bbox.top + plot.bbox.height - thickness, Math.max(to - from, thickness), thickness);
      }
    });
  }
}

/** The whole run in a strip, with the place of the view on it. */
class RunMap {
  /** @param {Sweep} sweep */
  constructor(sweep) {
    const holder = Dom.get("map");
    this.sweep = sweep;
    this.end = 1;
    /** @type {[View, Shown | undefined] | null} */
    this.shown = null;
    this.window = holder.appendChild(Dom.make("div", { id: "window" }));
    this.canvas = new Canvas(holder, { padding: [3, 0, 3, 0], axes: [{ show: false }, { show: false }] }, (plot) => {
      if (!this.shown) return;
      const [view, signal] = this.shown;
      if (signal) this.canvas.trace(view, { ...signal, colour: Look.css("faint") }, (sample) => sample);
      Look.marks(plot, view.stretches.map((mark) => ({ ...mark, name: "", tone: mark.tone.toLowerCase() })));
    });
    Dom.drag(holder, (event) => {
      const share = (event.clientX - holder.getBoundingClientRect().left) / holder.clientWidth;
      sweep.centre(share * this.end);
    });
  }

  /** @param {Shown | undefined} signal */
  async refresh(signal) {
    const end = Math.max(1, this.sweep.end);
    const view = await Link.ask("view", { signals: signal?.name ?? "", from: 0, to: end, buckets: Dom.get("map").clientWidth });
    const trace = signal && view.signals[signal.name];
    this.shown = [view, signal];
    this.end = Math.max(1, this.sweep.reach());
    this.canvas.show([0, this.end], Canvas.fit([trace?.min, trace?.max], null));
    this.place();
    return view.filled >= end;
  }

  place() {
    const share = (/** @type {number} */ sample) => 100 * Math.max(0, Math.min(1, sample / Math.max(1, this.sweep.reach())));
    const [left, right] = [share(this.sweep.from), share(this.sweep.from + this.sweep.span)];
    this.window.style.right = `min(${100 - right}%, 100% - 3px)`;
    this.window.style.width = `${right - left}%`;
  }
}
