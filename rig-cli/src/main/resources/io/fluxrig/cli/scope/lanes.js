"use strict";

// The plots against time: a lane for each unit, and the map of the whole run.

/* exported Lane, RunMap */

/** @typedef {Column & {colour: string}} Shown */

/** A plot that fills an element, and whose owner draws what is in it. */
class Canvas {
  /**
   * @param {HTMLElement} holder
   * @param {Partial<import("uplot").Options>} options
   * @param {(plot: import("uplot")) => void} draw
   */
  constructor(holder, options, draw) {
    /** @type {{x: [number, number], y: [number, number]}} */
    this.ranges = { x: [1, 10], y: [1, 10] };
    /** @param {"x" | "y"} key */
    const scale = (key) => ({ time: false, range: () => this.ranges[key], ...options.scales?.[key] });
    this.plot = new uPlot(
      {
        width: 100,
        height: 100,
        legend: { show: false },
        cursor: { show: false },
        ...options,
        series: [{}, { paths: () => null, points: { show: false } }],
        scales: { x: scale("x"), y: scale("y") },
        hooks: { ...options.hooks, draw: [draw] },
      },
      [this.ranges.x, this.ranges.y],
      holder,
    );
    this.watch = new ResizeObserver(() => {
      if (holder.clientHeight > 0) this.plot.setSize({ width: holder.clientWidth, height: holder.clientHeight });
    });
    this.watch.observe(holder);
  }

  /**
   * @param {[number, number]} x
   * @param {[number, number]} y
   */
  show(x, y) {
    this.ranges = { x, y };
    this.plot.batch(() => this.plot.setData([x, y]));
  }

  close() {
    this.watch.disconnect();
    this.plot.destroy();
  }

  /**
   * Draws one signal of a view: a line through samples, or the band between each bucket's lowest and highest.
   * @param {View} view
   * @param {Shown} signal
   * @param {(sample: number) => number} toX
   */
  trace(view, signal, toX) {
    const trace = view.signals[signal.name];
    if (!trace) return;
    const [low, high] = [Link.unpack(trace.low), Link.unpack(trace.high)];
    const x0 = this.plot.valToPos(toX(view.first + (view.size - 1) / 2), "x", true);
    const dx = this.plot.valToPos(toX(view.first + (view.size - 1) / 2 + view.size), "x", true) - x0;
    const y0 = this.plot.valToPos(0, "y", true);
    const dy = -this.plot.bbox.height / (this.ranges.y[1] - this.ranges.y[0]);
    Look.inside(this.plot, (pen) => {
      const alpha = signal.role === "TRUTH" ? 0.6 : 1;
      pen.strokeStyle = pen.fillStyle = signal.colour;
      pen.lineJoin = "bevel";
      pen.globalAlpha = alpha;
      for (let start = 0; start < low.length; start++) {
        let end = start;
        let area = 0;
        for (; Number.isFinite(high[end] + low[end]); end++) {
          // Neighbouring buckets of a smooth signal do not overlap.
          if (end > start) area -= Math.max(0, Math.min(high[end], high[end - 1]) - Math.max(low[end], low[end - 1])) * dy;
        }
        // Then one line through each bucket's lowest and highest shows it best, and is far cheaper to paint.
        const thin = area <= devicePixelRatio * (end - start);
        const half = thin ? (dx * (view.size - 1)) / view.size / 2 : 0;
        pen.beginPath();
        for (let k = start; k < end; k++) {
          const rising = thin && high[Math.min(k + 1, end - 1)] > high[Math.max(k - 1, start)];
          pen.lineTo(x0 + k * dx - half, y0 + (rising ? low : high)[k] * dy);
          if (half) pen.lineTo(x0 + k * dx + half, y0 + (rising ? high : low)[k] * dy);
        }
        if (!thin) {
          for (let k = end - 1; k >= start; k--) pen.lineTo(x0 + k * dx, y0 + low[k] * dy);
          pen.closePath();
          pen.globalAlpha = alpha * 0.3;
          pen.fill();
          pen.globalAlpha = alpha;
        }
        pen.stroke();
        if (dx > 9 * devicePixelRatio || end === start + 1) {
          const r = 1.5 * devicePixelRatio;
          for (let k = start; k < end; k++) pen.fillRect(x0 + k * dx - r, y0 + high[k] * dy - r, 2 * r, 2 * r);
        }
        start = end;
      }
    });
  }

  /**
   * A range that holds the values, and that stays as it was while they fit it fairly.
   * @param {(number | null | undefined)[]} values
   * @param {[number, number] | null} before
   * @returns {[number, number]}
   */
  static fit(values, before) {
    const known = values.filter((value) => value != null);
    if (!known.length) return before ?? [-1, 1];
    const [min, max] = [Math.min(...known), Math.max(...known)];
    // A steady signal gets some room, or its last bit of noise would fill the lane.
    const margin = Math.max((max - min) * 0.1, Math.abs(max) * 0.02 - (max - min) / 2) || 1;
    const keeps = before && before[0] <= min && max <= before[1] && before[1] - before[0] < 1.4 * (max - min + 2 * margin);
    return keeps ? before : [min - margin, max + margin];
  }
}

/** The signals of one unit, with their readings above them. */
class Lane {
  static READING_MS = 250;

  /**
   * @param {Shown[]} signals
   * @param {Sweep} sweep
   * @param {boolean} last whether it carries the time axis
   */
  constructor(signals, sweep, last) {
    this.signals = signals;
    this.sweep = sweep;
    /** @type {View | null} */
    this.view = null;
    this.readAt = -Infinity;
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    this.reading = undefined;
    this.readings = signals.map((signal) => {
      const pairs = [0, 1, 2].map(() => [Dom.make("i", {}), Dom.make("output", {})]);
      const element = Dom.make("span", {}, Dom.make("b", {}, signal.name), ...pairs.flat());
      element.dataset.signal = signal.name;
      element.style.setProperty("--trace", signal.colour);
      return { element, pairs };
    });
    const holder = Dom.make("div", { className: "plot" });
    const unit = Dom.make("span", { className: "unit" }, signals[0].unit);
    const legend = Dom.make("div", { className: "legend" }, unit, ...this.readings.map((reading) => reading.element));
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
   */
  show(view, frame, atCursors) {
    const fresh = !this.view || this.sweep.mode === "hold";
    this.view = view;
    this.frame = frame;
    const traces = this.signals.map((signal) => view.signals[signal.name]);
    const ends = traces.flatMap((trace) => [trace?.min, trace?.max]);
    if (this.signals.some((signal) => signal.name === frame.level?.signal)) ends.push(frame.level?.value ?? null);
    this.canvas.show([frame.toX(frame.from), frame.toX(frame.to)], Canvas.fit(ends, fresh ? null : this.canvas.ranges.y));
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
    this.readings.forEach(({ pairs }, index) => {
      const [a, b] = atCursors.map((values) => values[this.signals[index].name] ?? NaN);
      const { min, max, mean, rms } = traces[index] ?? {};
      const shown = atCursors.length ? { A: a, B: b, Δ: b - a } : { ...(swings ? { rms } : { mean }), "↓": min, "↑": max };
      Object.entries(shown).forEach(([name, value], k) => {
        // An estimate's twins get one reading, which keeps the line short.
        pairs[k][0].hidden = pairs[k][1].hidden = k > 0 && !atCursors.length && index > 0 && /^(measured|true)_/.test(this.signals[index].name);
        Dom.say(pairs[k][0], name);
        Dom.say(pairs[k][1], Look.number(value, 4));
      });
    });
  }

  /** @param {import("uplot")} plot */
  draw(plot) {
    const { view, frame } = this;
    if (!view || !frame) return;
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
    this.end = end;
    this.canvas.show([0, end], Canvas.fit([trace?.min, trace?.max], null));
    this.place();
    return view.filled >= end;
  }

  place() {
    const share = (/** @type {number} */ sample) => 100 * Math.max(0, Math.min(1, sample / Math.max(1, this.sweep.end)));
    const [left, right] = [share(this.sweep.from), share(this.sweep.from + this.sweep.span)];
    this.window.style.right = `min(${100 - right}%, 100% - 3px)`;
    this.window.style.width = `${right - left}%`;
  }
}
