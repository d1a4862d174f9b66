"use strict";

/* exported XyPanel */

/** @typedef {Record<string, Float32Array | undefined>} Dots each signal's values at the same samples */

/**
 * One signal against another over the stretch in view, with older samples fading, and their truths where both are known.
 * The α and β of one vector make a locus: it is round, of the view's last samples, and has the vector drawn in.
 */
class XyPanel {
  /**
   * @param {Source} source
   * @param {Overlay} overlay
   * @param {Ranges} ranges
   */
  constructor(source, overlay, ranges) {
    this.source = source;
    this.overlay = overlay;
    this.ranges = ranges;
    /** @type {{names: string[], first: Dots, second: Dots}} */
    this.shown = { names: [], first: {}, second: {} };
    this.reach = 1;
    const axes = [Look.axis({ size: 22, space: 50, label: "X" }), Look.axis({ size: 46, space: 36, label: "Y" })];
    this.canvas = new Canvas(plotOf("locus"), { padding: [8, 14, 0, 0], axes }, (plot) => this.draw(plot));
    new ResizeObserver(() => requestAnimationFrame(() => this.show(false))).observe(plotOf("locus"));
    Dom.get("enlarge").onclick = () => XyPanel.enlarge(!XyPanel.enlarged());
  }

  static enlarged() {
    return document.body.classList.contains("wide");
  }

  /** @param {boolean} wide */
  static enlarge(wide) {
    document.body.classList.toggle("wide", wide);
    Dom.get("enlarge").ariaPressed = String(wide);
  }

  /** X, then Y. */
  static chosen() {
    return [Dom.field("x").value, Dom.field("y").value];
  }

  /** @param {string[]} names */
  static isVector([x = "", y = ""]) {
    return x.endsWith("_alpha") && y === x.replace(/alpha$/, "beta");
  }

  /** @param {{from: number, to: number}} stretch */
  async refresh(stretch) {
    const { source, overlay } = this;
    const names = XyPanel.chosen();
    if (!names[0] || !names[1]) return;
    const vector = XyPanel.isVector(names);
    const estimated = names.some((name) => source.column(name)?.role.endsWith("ESTIMATE")) ? ["valid"] : [];
    /** @type {Asking} */
    const whole = vector ? {} : { whole: 1 };
    const first = await source.dots([...names, ...names.map((name) => `true_${name}`), ...estimated], { ...stretch, ...whole });
    const own = { from: overlay.toOwn(stretch.from), to: overlay.toOwn(stretch.to), ...whole };
    const second = names.every((name) => overlay.has(name)) ? await overlay.source?.dots([...names, ...estimated], own) : null;
    const same = String(names) === String(this.shown.names);
    this.shown = { names, first: first.dots, second: second?.dots ?? {} };
    names.forEach((name, k) => (this.canvas.plot.axes[k].label = [name, source.unit(name)].filter(Boolean).join(", ")));
    const time = Dom.si(first.samples * source.run.period, "s");
    const size = Math.hypot(...names.map((name) => first.dots[name]?.findLast(Number.isFinite) ?? NaN));
    Dom.say(Dom.get("locus-note"), vector ? `size ${Look.number(size, 3)} ${source.unit(names[0])} · last ${time}` : `over ${time}`);
    this.show(same && overlay.sweep.mode !== "hold");
  }

  /** @param {boolean} steady whether the ranges should stay while the dots fit them fairly */
  show(steady) {
    const { names, first, second } = this.shown;
    const { width, height } = this.canvas.plot.bbox;
    if (!names.length || !(width > 0 && height > 0)) return;
    const values = names.map((name) => [first[name], first[`true_${name}`], second[name]].flatMap((dots) => [...(dots ?? [])]).filter(Number.isFinite));
    const fixed = names.map((name) => {
      const column = this.source.column(name);
      return column && this.ranges.get(Lane.key(column))?.map((end) => end * this.source.factor(name));
    });
    if (XyPanel.isVector(names)) {
      const largest = Math.max(1e-3, ...values.flat().map(Math.abs));
      if (!steady || largest > this.reach / 1.05 || largest < this.reach / 1.6) this.reach = 1.2 * largest;
      const reach = fixed[0] ? Math.max(...fixed[0].map(Math.abs)) : this.reach;
      // Both axes get the same scale, so that a circle is round.
      const [x, y] = [width, height].map((side) => (reach * side) / Math.min(width, height));
      this.canvas.show([-x, x], [-y, y]);
    } else {
      const [x, y] = [this.canvas.ranges.x, this.canvas.ranges.y].map((before, k) => fixed[k] ?? Canvas.fit(values[k], steady ? before : null));
      this.canvas.show([x[0], x[1]], [y[0], y[1]]);
    }
  }

  /** @param {import("uplot")} plot */
  draw(plot) {
    const { names, first, second } = this.shown;
    const colour = Look.trace(3);
    /** @type {(x: number, y: number) => [number, number]} */
    const at = (x, y) => [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];
    Look.inside(plot, (pen) => {
      /** @type {(dots: Dots, prefix: string, ink: string) => void} */
      const scatter = (dots, prefix, ink) => {
        const [xs, ys] = names.map((name) => dots[prefix + name]);
        if (!xs || !ys) return;
        const few = xs.length <= 600;
        if (few && !prefix) {
          // Few samples a turn land on the same few places, so join them.
          pen.strokeStyle = ink;
          pen.globalAlpha = 0.3;
          pen.beginPath();
          xs.forEach((x, k) => Number.isFinite(xs[k - 1] + ys[k - 1]) ? pen.lineTo(...at(x, ys[k])) : pen.moveTo(...at(x, ys[k])));
          pen.stroke();
        }
        const size = (prefix ? 1 : few || XyPanel.enlarged() ? 2.5 : 1.6) * devicePixelRatio;
        const [doubtful, oldest] = [Look.css("plain"), XyPanel.isVector(names) ? 0.2 : 0.6];
        xs.forEach((value, k) => {
          const [x, y] = at(value, ys[k]);
          pen.fillStyle = !prefix && dots.valid?.[k] === 0 ? doubtful : ink;
          pen.globalAlpha = oldest + ((1 - oldest) * k) / xs.length;
          pen.fillRect(x - size / 2, y - size / 2, size, size);
        });
      };
      scatter(first, "true_", Look.css("ink"));
      scatter(second, "", Look.trace(5));
      scatter(first, "", colour);
      const [x = NaN, y = NaN] = names.map((name) => first[name]?.at(-1));
      pen.globalAlpha = 1;
      pen.strokeStyle = pen.fillStyle = first.valid?.at(-1) === 0 ? Look.css("plain") : colour;
      if (XyPanel.isVector(names)) {
        pen.beginPath();
        pen.moveTo(...at(0, 0));
        pen.lineTo(...at(x, y));
        pen.stroke();
      }
      pen.beginPath();
      pen.arc(...at(x, y), 3 * devicePixelRatio, 0, 2 * Math.PI);
      pen.fill();
      if (second[names[0]]) {
        pen.textAlign = "right";
        pen.textBaseline = "top";
        pen.fillStyle = Look.trace(5);
        pen.fillText(`${this.overlay.source?.name}${Overlay.MARK}`, plot.bbox.left + plot.bbox.width - 4, plot.bbox.top + 4);
      }
    });
  }
}
