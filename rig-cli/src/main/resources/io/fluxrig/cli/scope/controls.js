"use strict";

/** The header: the rig's state and meters, and the commands. */
/* exported ControlPanel */
class ControlPanel {
  constructor() {
    /** @type {Map<string, {input: HTMLInputElement, factor: number}>} */
    this.inputs = new Map();
    this.ended = false;
    this.busy = false;
    /** Why the last stop may not have worked. It stays until another command succeeds. */
    this.stopFailure = "";
    this.commands = 0;
    this.stops = 0;
    this.problem = "";
    /** How many overruns, lost samples and late outputs there have been, and when the last one was seen. */
    this.lapses = { count: 0, seenMs: -Infinity };
    this.meters = ["time", "speed", "torque", "flux"].map((name) => {
      const [value, unit] = [Dom.make("span", {}), Dom.make("small", {})];
      const element = Dom.make("div", { className: "meter", hidden: true }, name, Dom.make("b", {}, value, unit));
      Dom.get("meters").append(element);
      return { element, value, unit };
    });
    Dom.get("start").onclick = () => this.inTurn("start", {});
    Dom.get("reset").onclick = () => this.inTurn("reset", {});
    Dom.get("stop").onclick = () => this.stop();
    addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && Dom.get("stop").click(), true);
  }

  /** A stop waits for nothing, and is offered even when the rig seems to be gone. */
  async stop() {
    this.stops++;
    const { outcome, message } = await this.send("stop", {});
    if (outcome !== "done") this.stopFailure = `The stop is not confirmed: ${message}. If the motor turns, use the emergency stop.`;
  }

  /**
   * Other commands go one at a time, which keeps a connection free for a stop.
   * @param {string} name
   * @param {Asking} asking
   */
  async inTurn(name, asking) {
    if (this.busy) return;
    this.busy = true;
    const stops = this.stops;
    await this.send(name, asking);
    // A stop that overtook the start on its way must still have the last word.
    if (name === "start" && stops !== this.stops) await this.stop();
    this.busy = false;
  }

  /**
   * @param {string} name
   * @param {Asking} asking
   */
  async send(name, asking) {
    const turn = ++this.commands;
    ControlPanel.tell(`${name}…`, "plain");
    const reply = await Link.command(name, asking).catch((problem) => ({ outcome: "failed", message: ControlPanel.why(problem) }));
    if (turn === this.commands) ControlPanel.tell(`${name}: ${reply.message}`, reply.outcome === "done" ? "good" : "bad");
    if (turn === this.commands && reply.outcome === "done") this.stopFailure = "";
    return reply;
  }

  /** @param {unknown} problem */
  static why(problem) {
    return problem instanceof Error && problem.name === "Error" ? problem.message : "the scope does not answer";
  }

  /** @param {unknown} problem */
  static complain(problem) {
    ControlPanel.tell(ControlPanel.why(problem), "bad");
  }

  /**
   * @param {string} text
   * @param {string} tone
   */
  static tell(text, tone) {
    Dom.get("reply").className = tone;
    Dom.say(Dom.get("reply"), Units.reword(text));
  }

  /** Drops the set-points' inputs with what is typed in them, since that was meant in another unit. */
  forgetSetpoints() {
    this.inputs.clear();
    Dom.get("setpoints").replaceChildren();
  }

  /** @param {Setting} setting */
  addSetpoint(setting) {
    const { name } = setting;
    const [unit, factor] = [Units.shown(setting.unit), Units.factor(setting.unit)];
    const [lowest, highest] = [setting.lowest, setting.highest].map((bound) => Number((bound * factor).toPrecision(12)));
    const input = Dom.make("input", { name, type: "number", step: "any", min: String(lowest), max: String(highest), required: true });
    const label = Dom.make("label", {}, `${name}, ${Look.number(lowest)} to ${Look.number(highest)} ${unit}`, input);
    const form = Dom.make("form", {}, label, Dom.make("button", {}, "Set"));
    form.onsubmit = (event) => {
      event.preventDefault();
      if (this.busy) return;
      void this.inTurn("set", { name, value: factor === 1 ? input.value : input.value + unit });
      form.reset();
    };
    this.inputs.set(name, { input, factor });
    Dom.get("setpoints").append(form);
  }

  /**
   * @param {Status} status
   * @param {number} period
   * @param {EventLog} log
   */
  show(status, period, log) {
    const { state, values, trip } = status;
    this.ended = state === "ended";
    this.problem = status.problem ? `The scope stopped reading: ${status.problem}` : "";
    if (!this.inputs.size) status.rig?.setpoints.forEach((setting) => this.addSetpoint(setting));
    for (const [name, { input, factor }] of this.inputs) input.placeholder = Look.number((values[`${name}_setpoint`] ?? NaN) * factor);

    /** @type {[number, number, string][]} */
    const readings = [
      [status.end * period, 1, "s"],
      [(values.speed ?? NaN) * Units.factor("rad/s"), Units.speed() === "rpm" ? 0 : 1, Units.speed()],
      [values.torque ?? NaN, 2, "N·m"],
      [Math.hypot(values.flux_alpha ?? NaN, values.flux_beta ?? NaN), 3, "Wb"],
    ];
    readings.forEach(([value, decimals, unit], k) => {
      const meter = this.meters[k];
      meter.element.hidden &&= Number.isNaN(value);
      meter.element.classList.toggle("doubtful", k > 0 && values.valid === 0);
      Dom.say(meter.value, Number.isNaN(value) ? "–" : value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−"));
      Dom.say(meter.unit, unit);
    });

    const punctual = this.showCounts(status.counts);
    const failure = log.last("failure");
    if (state === "gone") {
      this.announce("Rig gone", "bad", "The rig has gone away without ending its run. If the motor turns, use the emergency stop.", true);
    } else if (state === "stalled") {
      const rigTrip = status.rig?.trip;
      const motor = rigTrip ? `The rig says that it has tripped on ${rigTrip}.` : "The motor may be running.";
      this.announce(rigTrip ? "Tripped, no data" : "No data", "bad", `No samples are coming from the rig. ${motor}`, true);
    } else if (state === "ended") {
      const name = failure ? "Failed" : trip ? "Ended, tripped" : "Run ended";
      this.announce(name, failure || trip ? "bad" : "plain", failure ? `The run failed: ${failure.detail}` : "", false);
    } else if (trip) {
      const detail = log.last("trip")?.detail ?? "";
      this.announce("Tripped", "bad", `Tripped on ${detail.startsWith(trip) ? detail : trip}. Remove the cause, then Reset and Start.`, false);
    } else if (state === "warming") {
      this.announce("Warming up", "warn", "", false);
    } else {
      this.announce(values.running ? "Running" : "Stopped", values.running && punctual ? "good" : "warn", "", false);
    }
    Dom.field("controls").disabled = state === "gone" || state === "ended" || this.busy;
    Dom.field("stop").disabled = state === "ended";
  }

  /**
   * Shows the counts, and returns whether none has risen in the last two seconds.
   * @param {Status["counts"]} counts
   */
  showCounts({ overruns, lost, late }) {
    /** @type {[string, number | undefined, string][]} */
    const lines = [["overruns", overruns, "overrun"], ["lost", lost, "lost sample"], ["late", late, "late output"]];
    for (const [id, count, name] of lines) {
      Dom.get(id).className = count ? "warn" : "";
      Dom.say(Dom.get(id), count === undefined ? "" : `${count.toLocaleString("en")} ${name}${count === 1 ? "" : "s"}`);
    }
    const count = overruns + lost + (late ?? 0);
    if (count > this.lapses.count) this.lapses = { count, seenMs: performance.now() };
    return performance.now() - this.lapses.seenMs > 2000;
  }

  /** @param {unknown} problem */
  lost(problem) {
    const text = this.ended
      ? "The scope has closed. To look at this run again: rig scope FOLDER"
      : `No contact: ${ControlPanel.why(problem)}. The motor may be running; stop it with rig stop, or the emergency stop.`;
    this.announce(this.ended ? "Closed" : "No contact", this.ended ? "plain" : "bad", text, true);
    Dom.field("controls").disabled = true;
  }

  /**
   * @param {string} name
   * @param {string} tone
   * @param {string} alarm
   * @param {boolean} stale whether what is on the screen is no longer the present
   */
  announce(name, tone, alarm, stale) {
    const text = [this.ended ? "" : this.stopFailure, alarm, this.problem].join(" ").trim();
    Dom.get("state").className = `badge ${tone}`;
    Dom.say(Dom.get("state"), name);
    Dom.say(Dom.get("alarm"), Units.reword(text));
    Dom.get("alarm").hidden = !text;
    Dom.get("alarm").classList.toggle("calm", tone === "plain" && !this.problem);
    document.body.classList.toggle("lost", stale && !this.ended);
    document.title = `${name} · Fluxrig scope`;
  }
}
