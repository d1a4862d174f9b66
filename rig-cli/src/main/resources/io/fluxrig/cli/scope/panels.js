"use strict";

// The panels beside the lanes. The spectrum is of the stretch in view.

/* exported plotOf, SpectrumPanel, TimingPanel, EventLog */

/** @param {string} id */
const plotOf = (id) => /** @type {HTMLElement} */ (Dom.get(id).querySelector(".plot"));

/**
 * A logarithmic axis that names its powers of ten.
 * @param {(value: number) => string} name
 * @param {import("uplot").Axis} more
 */
const decades = (name, more) =>
  Look.axis({
    splits: (_plot, _axis, min, max) => {
      const [first, last] = [Math.ceil(Math.log10(min) - 1e-9), Math.floor(Math.log10(max) + 1e-9)];
      const stride = Math.ceil((last - first + 1) / 5);
      return Array.from({ length: last - first + 1 }, (_, k) => 10 ** (first + k)).filter((_, k) => k % stride === 0);
    },
    filter: (_, ticks) => ticks,
    values: (_, ticks) => ticks.map(name),
    ...more,
  });

/** One signal's amplitudes over frequency. The note names the highest line, or the one under the pointer. */
class SpectrumPanel {
  /** @param {Source} source */
  constructor(source) {
    this.source = source;
    /** @type {{hertz: number, amplitude: number}[]} */
    this.lines = [];
    /** @type {SpectrumAnswer} */
    this.answer = { samples: 0 };
    this.unit = "";
    this.pointer = NaN;
    const axes = [decades((f) => Dom.si(f, "Hz"), { size: 22 }), decades((a) => Dom.si(a, "").replace(" ", ""), { size: 46 })];
    const scales = { x: { distr: 3 }, y: { distr: 3 } };
    this.canvas = new Canvas(plotOf("spectrum"), { padding: [8, 22, 0, 0], axes, scales }, (plot) =>
      Look.inside(plot, (pen) => {
        pen.strokeStyle = Look.trace(0);
        pen.beginPath();
        for (const line of this.lines) {
          pen.lineTo(plot.valToPos(line.hertz, "x", true), plot.valToPos(Math.max(1e-30, line.amplitude), "y", true));
        }
        pen.stroke();
      }),
    );
    const over = this.canvas.plot.over;
    over.onpointermove = over.onpointerleave = (event) => {
      this.pointer = event.type === "pointermove" ? this.canvas.plot.posToVal(event.offsetX, "x") : NaN;
      this.annotate();
    };
  }

  /** @param {Asking} stretch */
  async refresh(stretch) {
    const signal = Dom.field("spectrum-signal").value;
    if (!signal) return;
    this.answer = await Link.ask("spectrum", { ...stretch, signal });
    this.unit = this.source.unit(signal);
    const factor = this.source.factor(signal);
    if (this.answer.peak) this.answer.peak.amplitude *= factor;
    const amplitudes = Link.unpack(this.answer.amplitude ?? "");
    this.lines = [...Link.unpack(this.answer.hertz ?? "")].map((hertz, k) => ({ hertz, amplitude: amplitudes[k] * factor }));
    const top = 10 ** Math.ceil(Math.log10(this.answer.peak?.amplitude || 1) + 0.05);
    const nyquist = 0.5 / this.source.run.period;
    this.canvas.show([Math.min(nyquist / 10, this.lines[0]?.hertz ?? Infinity), nyquist], [top / 1e5, top]);
    this.annotate();
  }

  annotate() {
    const near = this.lines.filter((line) => Math.abs(Math.log(line.hertz / this.pointer)) < 0.08);
    const line = near.sort((a, b) => b.amplitude - a.amplitude)[0] ?? this.answer.peak;
    const text = line ? `${Look.number(line.amplitude, 3)} ${this.unit} at ${Dom.si(line.hertz, "Hz", 4)}` : "flat, or too short";
    const note = Dom.get("spectrum-note");
    Dom.say(note, (this.answer.missing ? "gaps! " : "") + text);
    note.title = `Peak amplitudes of the last ${this.answer.samples} samples in view (${this.answer.missing ?? 0} missing), Hann window`;
  }
}

/** How often the latency, from a sample's due time to its outputs, or one stage took how long, over the whole run. */
class TimingPanel {
  /** @param {Run} run */
  constructor(run) {
    this.periodNs = run.period * 1e9;
    /** @type {TimingAnswer["bars"]} */
    this.bars = [];
    const stages = run.columns.filter((column) => column.role === "TIMING" && column.unit === "ns").map((column) => column.name.replace(/_ns$/, ""));
    Dom.get("stage").append(...["latency", ...stages].map((stage) => Dom.make("option", {}, stage)));
    Dom.get("timing").hidden = !stages.length;
    const axes = [decades((ns) => Dom.si(ns / 1e9, "s"), { size: 22 }), decades((n) => Dom.si(n, "").replace(" ", ""), { size: 46 })];
    const scales = { x: { distr: 3 }, y: { distr: 3 } };
    this.canvas = new Canvas(plotOf("timing"), { padding: [8, 22, 0, 0], axes, scales }, (plot) => {
      Look.inside(plot, (pen) => {
        for (const bar of this.bars) {
          const [left, right] = [bar.from, bar.to].map((ns) => Math.round(plot.valToPos(ns, "x", true)));
          pen.fillStyle = bar.from >= this.periodNs ? Look.css("bad") : Look.trace(1);
          pen.fillRect(left, plot.valToPos(bar.count, "y", true), Math.max(1, right - left - 1), plot.bbox.height);
        }
      });
      Look.marks(plot, [{ name: "period", from: this.periodNs, to: this.periodNs, tone: "bad" }]);
    });
  }

  async refresh() {
    if (Dom.get("timing").hidden) return;
    const { bars, count, p50, p99, max } = await Link.ask("timing", { stage: Dom.field("stage").value });
    const time = (/** @type {number} */ ns) => Dom.si(ns / 1e9, "s", 2);
    this.bars = bars;
    const tallest = Math.max(10, ...bars.map((bar) => bar.count));
    this.canvas.show([(bars[0]?.from ?? this.periodNs / 100) / 1.5, 2 * Math.max(max, this.periodNs)], [0.5, 3 * tallest]);
    Dom.say(Dom.get("timing-note"), count ? `p99 ${time(p99)} · max ${time(max)}` : "");
    Dom.get("timing-note").title = `${count} cycles, median ${time(p50)}`;
  }
}

/** The run's events, newest first. A click takes the view there. */
class EventLog {
  /** @type {Record<string, string>} */
  static TONES = { trip: "bad", failure: "bad", gap: "warn", break: "warn", clipping: "warn", valid: "good", reset: "good" };

  /** @param {Sweep} sweep */
  constructor(sweep) {
    this.sweep = sweep;
    /** @type {RunEvent[]} */
    this.events = [];
  }

  /** @param {Status} status */
  add(status) {
    this.events.push(...status.events);
    this.list(status.events);
    Dom.say(Dom.get("log-note"), status.dropped ? `${status.dropped} more in rig.log` : "");
  }

  /** Lists them all anew, for another unit of speed. */
  reword() {
    Dom.get("events").replaceChildren();
    this.list(this.events);
  }

  /** @param {RunEvent[]} events */
  list(events) {
    for (const event of events) {
      const detail = Units.reword(event.detail);
      const row = Dom.make(
        "button",
        { className: EventLog.TONES[event.kind] ?? "plain", title: detail, onclick: () => this.sweep.centre(event.sample) },
        Dom.make("time", {}, (event.sample * this.sweep.period).toFixed(3)),
        Dom.make("b", {}, event.kind),
        Dom.make("span", {}, detail),
      );
      Dom.get("events").prepend(row);
    }
  }

  /** @param {string} kind */
  last(kind) {
    return this.events.findLast((event) => event.kind === kind);
  }
}
