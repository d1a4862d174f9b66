"use strict";

/** Joins the parts, and keeps them up to date. */
class Scope {
  /** @type {Record<string, string>} */
  static GROUPS = { INPUT: "Measured", ESTIMATE: "Estimated", DERIVED: "Computed", OUTPUT: "Outputs", TRUTH: "Bench truth", STATUS: "Status", TIMING: "Timing", COMMAND: "Commands", RAW: "Raw counts" };

  /**
   * @param {Run} run
   * @param {Status} status
   * @param {ControlPanel} controls
   */
  constructor(run, status, controls) {
    this.run = run;
    this.status = status;
    this.controls = controls;
    this.source = new Source(run, {});
    this.sweep = new Sweep(this.source);
    this.overlay = new Overlay(this.source, this.sweep, () => this.layOut());
    /** @type {Ranges} */
    this.ranges = new Map();
    this.log = new EventLog(this.sweep);
    this.map = new RunMap(this.sweep);
    this.xy = new XyPanel(this.source, this.overlay, this.ranges);
    this.spectrum = new SpectrumPanel(this.source);
    this.timing = new TimingPanel(run);
    /** @type {Lane[]} */
    this.lanes = [];
    /** @type {Shown[]} */
    this.shown = [];
    /** @type {View | null} */
    this.view = null;
    /** @type {Map<string, string>} what each part last drew, so that a still picture costs nothing */
    this.drawn = new Map();
    /** @type {Layout} */
    this.layout = new Layout(this);
    Dom.say(Dom.get("folder"), this.source.name);
    // Nobody gives a pendulum's speed in rpm.
    Dom.field("speed-unit").value = this.source.column("speed") ? "rpm" : "rad/s";
    Dom.get("folder").title = `${run.folder}, on the ${run.board}`;
    this.take(status);
    this.listSignals();
    this.wire();
  }

  /** A finished run opens whole, but a long one on its end, which needs no overview. */
  showUsualStretch() {
    const { sweep } = this;
    if (!sweep.live && sweep.reach() < 4e6) sweep.showAll();
    else if (!sweep.live) sweep.hold(sweep.end - sweep.span);
  }

  /** @param {string} name an estimate's measurement and truth, where the run has them */
  twins(name) {
    return [`measured_${name}`, `true_${name}`].filter((twin) => this.run.columns.some((column) => column.name === twin));
  }

  listSignals() {
    const usual = ["ia", "ib", "ic", "flux_alpha", "flux_beta", ...["torque", "speed"].flatMap((name) => [name, ...this.twins(name)])];
    for (const [role, title] of Object.entries(Scope.GROUPS)) {
      const rows = this.run.columns
        .filter((column) => column.role.replace("DERIVED_ESTIMATE", "DERIVED") === role)
        .map(({ name, unit }) => {
          const box = Dom.make("input", { type: "checkbox", value: name, checked: usual.includes(name) });
          box.onchange = () => {
            for (const other of this.boxes()) if (this.twins(name).includes(other.value)) other.checked = box.checked;
            this.layOut();
          };
          return Dom.make("label", { title: name }, box, Dom.make("span", {}, name), Dom.make("small", {}, unit));
        });
      const open = ["INPUT", "ESTIMATE", "DERIVED", "OUTPUT"].includes(role);
      const group = Dom.make("details", { open }, Dom.make("summary", {}, title), ...rows);
      group.dataset.role = role;
      if (rows.length) Dom.get("signals").append(group);
    }
    for (const id of ["source", "spectrum-signal", "x", "y"]) {
      Dom.get(id).append(...this.boxes().map((box) => Dom.make("option", {}, box.value)));
    }
    const pair = this.source.column("flux_beta") ? ["flux_alpha", "flux_beta"] : this.boxes().map((box) => box.value);
    Dom.field("x").value = pair[0];
    Dom.field("y").value = pair[1] ?? pair[0];
  }

  /** Brings all that is not drawn again and again into the unit of speed. */
  showUnits() {
    for (const box of this.boxes()) Dom.say(/** @type {Element} */ (box.parentElement?.lastElementChild), this.source.unit(box.value));
    this.controls.forgetSetpoints();
    this.log.reword();
    this.layOut();
  }

  boxes() {
    return [...Dom.get("signals").querySelectorAll("input")];
  }

  /** Gives each unit a lane, which puts an estimate beside its measurement. */
  layOut() {
    const boxes = new Map(this.boxes().map((box) => [box.value, box]));
    const chosen = this.run.columns.filter((column) => boxes.get(column.name)?.checked);
    /** @type {Map<string, Shown[]>} */
    const lanes = new Map();
    const late = (/** @type {Column} */ column) => Number(/^(measured|true)_/.test(column.name));
    for (const column of chosen.sort((a, b) => late(a) - late(b))) {
      const key = Lane.key(column);
      const lane = lanes.get(key) ?? [];
      const first = { A: 0, V: 0, Wb: 3, "N·m": 5 }[key] ?? 1;
      const truth = column.role === "TRUTH" && lane.some((other) => this.twins(other.name).includes(column.name));
      const colour = truth ? Look.css("ink") : Look.trace(first + lane.length);
      boxes.get(column.name)?.style.setProperty("--trace", colour);
      lanes.set(key, [...lane, { ...column, colour }]);
    }
    this.lanes.forEach((lane) => lane.canvas.close());
    Dom.get("lanes").replaceChildren();
    this.lanes = [...lanes.values()].map((signals, k) => {
      const overlaid = signals.filter((signal) => this.overlay.has(signal.name));
      return new Lane(signals, overlaid, this.sweep, this.ranges, k === lanes.size - 1);
    });
    this.shown = [...lanes.values()].flat();
    this.drawn.clear();
  }

  wire() {
    const sweep = this.sweep;
    /** @type {Record<string, () => void>} */
    const buttons = {
      roll: () => sweep.roll(),
      hold: () => sweep.hold(),
      trigger: () => {
        if (Dom.field("band").value === "0") this.suggestLevel();
        if (!sweep.live && sweep.span >= sweep.end) sweep.resize(Math.min(sweep.span, new Sweep(this.source).span));
        sweep.arm("repeat");
      },
      shorter: () => sweep.step(-1),
      longer: () => sweep.step(1),
      all: () => sweep.showAll(),
      cursors: () => sweep.toggleCursors(),
      repeat: () => sweep.arm("repeat"),
      single: () => sweep.arm("single"),
      previous: () => sweep.seekFiring(-1),
      next: () => sweep.seekFiring(1),
      png: () => void Save.png(this).catch(ControlPanel.complain),
      csv: () => void Save.csv(this).catch(ControlPanel.complain),
    };
    for (const [id, action] of Object.entries(buttons)) Dom.get(id).onclick = action;
    for (const id of ["kind", "source", "level", "band"]) {
      Dom.get(id).onchange = () => {
        if (id === "source") this.suggestLevel();
        sweep.arm(sweep.arming ?? "repeat");
      };
    }
    Dom.get("speed-unit").onchange = () => {
      if (this.source.column(Dom.field("source").value)?.unit === "rad/s") {
        const factor = Units.speed() === "rpm" ? Units.RPM : 1 / Units.RPM;
        for (const id of ["level", "band"]) Dom.field(id).value = String(Number((Number(Dom.field(id).value) * factor).toPrecision(6)));
      }
      this.showUnits();
    };
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      " ": () => (sweep.mode === "hold" && sweep.live ? sweep.roll() : sweep.hold()),
      t: buttons.trigger,
      a: buttons.all,
      c: buttons.cursors,
      "+": buttons.shorter,
      "=": buttons.shorter,
      "-": buttons.longer,
      ArrowLeft: () => sweep.pan(-0.2),
      ArrowRight: () => sweep.pan(0.2),
    };
    // After a click the focus leaves the button, so that a later Space holds the view and does not start the motor.
    addEventListener("click", (event) => event.detail > 0 && event.target instanceof Element && event.target.closest("button")?.blur());
    addEventListener("keydown", (event) => {
      const taken = event.target instanceof Element && event.target.matches(event.key === " " ? "input, select, button, summary" : "input[type=number], select");
      const action = taken || event.ctrlKey || event.metaKey || event.altKey ? undefined : keys[event.key];
      if (action) event.preventDefault();
      action?.();
    });
  }

  /** Puts the trigger's level in the middle of its signal, and shows that signal. */
  suggestLevel() {
    const name = Dom.field("source").value;
    const { min, max } = this.view?.signals[name] ?? {};
    const swing = (max ?? 0) - (min ?? 0);
    const step = 10 ** Math.floor(Math.log10(swing || 1) - 0.5);
    Dom.field("level").value = String(Number((Math.round(((min ?? 0) + swing / 2) / step) * step).toPrecision(6)));
    Dom.field("band").value = String(Number((swing / 20).toPrecision(1)));
    const box = this.boxes().find((one) => one.value === name);
    if (box && !box.checked) box.click();
  }

  /** @param {Status} status */
  take(status) {
    const { sweep } = this;
    this.status = status;
    sweep.end = Math.max(sweep.end, status.end);
    sweep.live = status.state !== "ended" && status.state !== "gone";
    if (status.state === "ended" && sweep.mode === "roll") sweep.hold(sweep.end - sweep.span);
    this.log.add(status);
    this.controls.show(status, this.run.period, this.log);
  }

  /**
   * Draws a part, unless it already shows the same.
   * @param {string} part
   * @param {unknown[]} inputs all that its picture depends on
   * @param {() => Promise<boolean | void>} draw gives false if the picture is not complete yet
   */
  async refresh(part, inputs, draw) {
    const key = JSON.stringify(inputs);
    if (this.drawn.get(part) === key) return;
    this.drawn.delete(part);
    const lanes = this.lanes;
    if ((await draw()) !== false && lanes === this.lanes) this.drawn.set(part, key);
  }

  async drawLanes() {
    const { sweep, lanes, overlay } = this;
    const frame = await sweep.frame();
    this.showControls(frame);
    const signals = this.shown.map((signal) => signal.name).join();
    const asking = { signals, from: Math.floor(frame.from), to: Math.ceil(frame.to) + 1, buckets: Dom.get("lanes").clientWidth };
    const there = Math.min(asking.to, sweep.end);
    const second = [overlay.shift(), Math.min(Math.ceil(overlay.toOwn(frame.to)) + 1, overlay.end)];
    await this.refresh("lanes", [asking, frame, there, sweep.origin, second, [...this.ranges]], async () => {
      const view = await this.source.view(asking);
      const atCursors = [];
      for (const at of frame.cursors) atCursors.push(await this.source.values(signals, at));
      const laid = await overlay.lay(signals.split(","), frame, asking.buckets).catch((problem) => {
        // A damaged second run must not freeze the first.
        ControlPanel.complain(problem);
        return null;
      });
      sweep.end = Math.max(sweep.end, view.end);
      if (view.filled < there && this.status.read < this.status.end) {
        frame.marks.push({ name: "still reading", from: view.filled, to: there, tone: "plain" });
      }
      this.view = view;
      for (const lane of lanes === this.lanes ? lanes : []) lane.show(view, frame, atCursors, laid);
      return view.filled >= there && (laid?.view.filled ?? Infinity) >= second[1];
    });
  }

  /** @param {Frame} frame */
  showControls(frame) {
    const { sweep, status, view } = this;
    const pressed = [sweep.mode, sweep.arming, frame.cursors.length && "cursors"];
    for (const id of ["roll", "trigger", "hold", "repeat", "single", "cursors"]) Dom.get(id).ariaPressed = String(pressed.includes(id));
    Dom.field("roll").disabled = Dom.get("arming").hidden = !sweep.live;
    Dom.get("trigger-bar").hidden = sweep.mode !== "trigger";
    Dom.get("threshold").hidden = Dom.field("kind").value === "trip";
    Dom.say(Dom.get("span"), Dom.si(sweep.span * sweep.period, "s"));
    Dom.say(Dom.get("fired"), sweep.note);
    const between = (frame.cursors[1] - frame.cursors[0]) * sweep.period;
    const rate = between ? ` · ${Dom.si(1 / Math.abs(between), "Hz", 4)}` : "";
    Dom.say(Dom.get("between"), frame.cursors.length ? `Δt ${Dom.si(between, "s", 6)}${rate}` : "");
    const reading = status.read < status.end ? `reading the run, ${Math.floor((100 * status.read) / status.end)} % · ` : "";
    const reduced = view && view.size > 1 ? `peaks of ${view.size} samples` : "every sample";
    Dom.say(Dom.get("detail"), `${reading}${Dom.si(1 / sweep.period, "Hz", 4)} · ${reduced}`);
    Dom.field("align").disabled = sweep.mode !== "trigger" || sweep.firedAt === null;
    this.map.place();
    this.layout.keep();
  }

  async drawPanels() {
    const { sweep } = this;
    const stretch = { from: Math.floor(sweep.from), to: Math.min(sweep.end, Math.ceil(sweep.from + sweep.span)) };
    const seen = { from: stretch.from, to: Math.min(sweep.reach(), Math.ceil(sweep.from + sweep.span)) };
    await this.refresh("xy", [stretch, seen, XyPanel.chosen(), this.overlay.shift(), this.overlay.end, [...this.ranges]], () => this.xy.refresh(seen));
    // A moving view is often a few cycles long, which would give broad lines.
    const moving = sweep.mode === "roll" || (sweep.mode === "trigger" && sweep.arming === "repeat");
    const heard = { ...stretch, from: moving ? Math.min(stretch.from, stretch.to - 1 / sweep.period) : stretch.from };
    await this.refresh("spectrum", [heard, Dom.field("spectrum-signal").value], () => this.spectrum.refresh(heard));
  }

  async followOverlay() {
    await this.overlay.follow().catch(ControlPanel.complain);
    this.sweep.overlayEnd = this.overlay.toFirst(this.overlay.end);
  }

  async drawSlowPanels() {
    const signal = this.shown.find((one) => one.name === "speed") ?? this.shown[0];
    await this.refresh("map", [this.sweep.end, this.sweep.reach(), Dom.get("map").clientWidth], () => this.map.refresh(signal));
    await this.timing.refresh();
    const to = Math.min(this.sweep.end, Math.ceil(this.sweep.from + this.sweep.span));
    // A moving view may be shorter than a cycle.
    const from = Math.floor(this.sweep.mode === "hold" ? this.sweep.from : Math.min(this.sweep.from, to - 1 / this.sweep.period));
    await this.refresh("power", [from, to], () => PowerPanel.refresh({ from, to }));
  }

  static async open() {
    const controls = new ControlPanel();
    try {
      const scope = new Scope(await Link.ask("run", {}), await Link.ask("status", { events: 0 }), controls);
      /** @param {unknown} problem A lost connection is the status loop's to announce. */
      const failed = (problem) => {
        if (problem instanceof Error && problem.name === "Error") ControlPanel.tell(problem.message, "bad");
        else console.warn(problem);
      };
      const status = async () => scope.take(await Link.ask("status", { events: scope.log.events.length }, 1500));
      void Link.repeat(100, status, (problem) => controls.lost(problem));
      await scope.layout.restore().catch(failed);
      void Link.repeat(250, () => scope.followOverlay(), failed);
      void Link.repeat(32, () => scope.drawLanes(), failed);
      void Link.repeat(250, () => scope.drawPanels(), failed);
      void Link.repeat(700, () => scope.drawSlowPanels(), failed);
    } catch (problem) {
      controls.lost(problem);
      throw problem;
    }
  }
}

void Scope.open();
