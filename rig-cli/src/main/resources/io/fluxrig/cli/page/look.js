"use strict";

/** @typedef {{name: string, from: number, to: number, tone: string}} Mark */

/** What gives every plot, on a page or in the scope, the same look. */
/* exported Look */
const Look = (() => {
  const style = getComputedStyle(document.documentElement);
  /** @param {string} name a variable of theme.css */
  const css = (name) => style.getPropertyValue(`--${name}`).trim();
  const traces = css("traces").split(/,\s*/);
  /** @param {number} pixels */
  const font = (pixels) => `${pixels}px ${css("sans")}`;

  /**
   * A number to so many significant digits.
   * @param {number | null | undefined} value
   */
  function number(value, digits = 5) {
    if (value == null || !Number.isFinite(value)) return "–";
    const rounded = Number(value.toPrecision(digits));
    const size = Math.abs(rounded);
    return (size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
  }

  /**
   * @param {import("uplot").Axis} more what differs from the usual axis
   * @returns {import("uplot").Axis}
   */
  function axis(more) {
    return {
      stroke: css("faint"),
      font: font(11),
      labelFont: font(12),
      labelSize: 18,
      grid: { stroke: css("grid"), width: 1 },
      ticks: { stroke: css("rule"), width: 1, size: 4 },
      values: (_, ticks) => ticks.map((tick) => (tick == null ? "" : number(tick, 9))),
      ...more,
    };
  }

  /**
   * Draws inside a plot's frame, in device pixels.
   * @param {import("uplot")} plot
   * @param {(pen: CanvasRenderingContext2D) => void} draw
   */
  function inside(plot, draw) {
    const pen = plot.ctx;
    pen.save();
    pen.beginPath();
    pen.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
    pen.clip();
    pen.font = font(11 * devicePixelRatio);
    pen.lineWidth = devicePixelRatio;
    pen.setLineDash([]);
    draw(pen);
    pen.restore();
  }

  /**
   * Shades stretches of x, and names those that have room, the gravest first.
   * @param {import("uplot")} plot
   * @param {Mark[]} list
   */
  function marks(plot, list) {
    const { left, top, width, height } = plot.bbox;
    inside(plot, (pen) => {
      /** @type {[number, number][]} */
      const taken = [];
      const gravity = (/** @type {Mark} */ mark) => ["warn", "bad"].indexOf(mark.tone);
      pen.textAlign = "left";
      pen.textBaseline = "top";
      for (const mark of [...list].sort((a, b) => gravity(b) - gravity(a))) {
        const from = plot.valToPos(mark.from, "x", true);
        const to = plot.valToPos(mark.to, "x", true);
        if (to < left || from > left + width) continue;
        pen.fillStyle = css(mark.tone);
        pen.globalAlpha = to - from < 3 ? 0.8 : 0.13;
        pen.fillRect(from, top, Math.max(to - from, devicePixelRatio), height);
        pen.globalAlpha = 1;
        pen.fillRect(from, top, to - from, 2 * devicePixelRatio);
        const length = pen.measureText(mark.name).width;
        const at = Math.min(Math.max(from, left) + 4, left + width - length - 4);
        if (mark.name && taken.every(([start, end]) => at > end + 8 || at + length < start - 8)) {
          pen.fillText(mark.name, at, top + 5 * devicePixelRatio);
          taken.push([at, at + length]);
        }
      }
    });
  }

  /**
   * Draws a named horizontal line.
   * @param {import("uplot")} plot
   * @param {string} name
   * @param {number} value
   * @param {string} colour
   */
  function level(plot, name, value, colour) {
    const { left, top, width } = plot.bbox;
    const y = Math.round(plot.valToPos(value, "y", true));
    const room = y - top > 16 * devicePixelRatio;
    inside(plot, (pen) => {
      pen.strokeStyle = pen.fillStyle = colour;
      pen.setLineDash([6, 4]);
      pen.beginPath();
      pen.moveTo(left, y);
      pen.lineTo(left + width, y);
      pen.stroke();
      pen.textAlign = "left";
      pen.textBaseline = room ? "bottom" : "top";
      pen.fillText(name, left + 6, room ? y - 3 : y + 4);
    });
  }

  /** @param {number} index Past the theme's own colours come shades of them, towards the ink and then towards the paper. */
  function trace(index) {
    const round = Math.floor(index / traces.length);
    const colour = traces[index % traces.length];
    return round ? `color-mix(in srgb, ${colour} ${Math.round(100 / (1 + Math.ceil(round / 2)))}%, ${css(round % 2 ? "ink" : "paper")})` : colour;
  }

  return { css, font, number, axis, inside, marks, level, trace };
})();
