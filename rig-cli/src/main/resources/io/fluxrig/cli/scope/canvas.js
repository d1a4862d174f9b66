"use strict";

/* exported Canvas */

/** @typedef {Column & {colour: string, dashed?: boolean}} Shown */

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
    const dy = (-this.plot.bbox.height * (trace.factor ?? 1)) / (this.ranges.y[1] - this.ranges.y[0]);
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
        pen.setLineDash(signal.dashed && thin ? [5 * devicePixelRatio, 3 * devicePixelRatio] : []);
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

  /** @param {string} colour gives the second run's shade of it */
  static pale(colour) {
    return colour === Look.css("ink") ? Look.css("faint") : `color-mix(in srgb, ${colour} 40%, white)`;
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
