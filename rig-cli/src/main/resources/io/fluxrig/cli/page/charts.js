"use strict";

// Draws the charts that Chart.java describes.

/** @typedef {{label: string, log?: boolean, ticks?: number[], labels?: string[]}} AxisSpec */
/** @typedef {{name: string, colour: number, style: "line" | "curve" | "dashed" | "points" | "band", x: (number | null)[], y: (number | null)[]}} SeriesSpec */
/**
 * @typedef {object} ChartSpec
 * @property {AxisSpec} x
 * @property {AxisSpec} y
 * @property {SeriesSpec[]} series
 * @property {{name: string, y: number}[]} limits
 * @property {Mark[]} marks
 * @property {number} height
 * @property {boolean} [linked]
 */

(() => {
  /**
   * Puts all series on one x. An x that a series has twice gets two places.
   * @param {ChartSpec} spec
   * @returns {import("uplot").AlignedData}
   */
  function align(spec) {
    /** @type {Map<number, (number | null)[][]>} */
    const places = new Map();
    spec.series.forEach((series, index) => {
      series.x.forEach((x, k) => {
        if (x === null || (spec.x.log && x <= 0)) return;
        const place = places.get(x) ?? spec.series.map(() => []);
        const y = series.y[k];
        place[index].push(spec.y.log && y !== null && y <= 0 ? null : y);
        places.set(x, place);
      });
    });
    /** @type {number[]} */
    const xs = [];
    /** @type {(number | null | undefined)[][]} */
    const ys = spec.series.map(() => []);
    for (const [x, place] of [...places].sort((a, b) => a[0] - b[0])) {
      for (let k = 0; k < Math.max(...place.map((values) => values.length)); k++) {
        xs.push(x);
        place.forEach((values, index) => ys[index].push(values[k]));
      }
    }
    // A break reaches from the series' own last point to its next, across the places of other series.
    for (const y of ys) {
      for (let k = 1; k < y.length; k++) if (y[k] === undefined && y[k - 1] === null) y[k] = null;
      for (let k = y.length - 2; k >= 0; k--) if (y[k] === undefined && y[k + 1] === null) y[k] = null;
    }
    return [xs, ...ys];
  }

  /**
   * @param {ChartSpec} spec
   * @returns {import("uplot").Range.Function}
   */
  function yRange(spec) {
    return (_, low, high) => {
      const shown = [low, high, ...spec.limits.map((limit) => limit.y)].filter((y) => y != null && (!spec.y.log || y > 0));
      const [min, max] = shown.length ? [Math.min(...shown), Math.max(...shown)] : [1, 10];
      return spec.y.log ? uPlot.rangeLog(min / 1.1, max * 1.1, 10, false) : uPlot.rangeNum(min, max, 0.1, true);
    };
  }

  /**
   * Outlines a series whose values come in pairs, lowest and highest.
   * @type {import("uplot").Series.PathBuilder}
   */
  const band = (plot, index) => {
    const outline = new Path2D();
    /** @type {[number, number][]} */
    let points = [];
    [...plot.data[index], null].forEach((y, k) => {
      if (y != null) points.push([plot.valToPos(plot.data[0][k], "x", true), plot.valToPos(y, "y", true)]);
      if (y !== null || !points.length) return;
      outline.moveTo(...points[0]);
      for (const point of [...points.filter((_, n) => n % 2), ...points.filter((_, n) => n % 2 === 0).reverse()]) outline.lineTo(...point);
      points = [];
    });
    return { stroke: outline, fill: outline };
  };

  /**
   * @param {Element} figure
   * @param {ChartSpec} spec
   */
  function draw(figure, spec) {
    const { ticks, labels } = spec.x;
    const size = () => ({ width: figure.clientWidth, height: spec.height });
    /** @type {(plot: import("uplot"), value: number) => string} */
    const value = (_, v) => (v == null ? "" : Look.number(v, 6));
    const plot = new uPlot(
      {
        ...size(),
        padding: [10, 28, 0, 0],
        cursor: { y: false, sync: spec.linked ? { key: "page" } : undefined },
        scales: {
          x: { time: false, distr: spec.x.log ? 3 : 1 },
          y: { distr: spec.y.log ? 3 : 1, range: yRange(spec) },
        },
        axes: [
          Look.axis({
            label: spec.x.label,
            size: 26,
            ...(ticks && labels && { splits: () => ticks, filter: (_, all) => all, values: () => labels }),
          }),
          Look.axis({ label: spec.y.label, size: 62, ...(spec.y.log && { space: 14 }) }),
        ],
        series: [
          { label: spec.x.label, value },
          ...spec.series.map((series) => ({
            label: series.name,
            value,
            stroke: Look.trace(series.colour),
            width: series.x.length > 1000 ? 1 : 1.75,
            dash: series.style === "dashed" ? [6, 4] : [],
            points: { show: ["points", "curve"].includes(series.style) || series.x.length === 1, size: 6, fill: Look.trace(series.colour) },
            ...(series.style === "points" && { paths: () => null }),
            ...(series.style === "band" && { paths: band, width: 1, fill: `color-mix(in srgb, ${Look.trace(series.colour)} 25%, transparent)` }),
          })),
        ],
        hooks: {
          drawAxes: [(self) => Look.marks(self, spec.marks)],
          draw: [
            (self) => {
              for (const limit of spec.limits) Look.level(self, limit.name, limit.y, Look.css("bad"));
            },
          ],
        },
      },
      align(spec),
      /** @type {HTMLElement} */ (figure),
    );
    addEventListener("resize", () => plot.setSize(size()));
  }

  for (const figure of document.querySelectorAll("figure:has(script)")) {
    draw(figure, JSON.parse(figure.querySelector("script")?.textContent ?? ""));
  }
})();
