"use strict";

/* exported PowerPanel */

/** The three-phase figures of the stretch in view, with what limits them. */
class PowerPanel {
  /** The field, label and unit of each figure shown. */
  static FIGURES = [
    ["voltage_rms_v", "U phase", "V"],
    ["power_w", "P", "W"],
    ["current_rms_a", "I", "A"],
    ["reactive_power_var", "Q", "var"],
    ["current_thd_percent", "I THD", "%"],
    ["power_factor", "Power factor", ""],
    ["current_unbalance_percent", "I unbalance", "%"],
    ["shaft_power_w", "Shaft", "W"],
    ["frequency_hz", "f", "Hz"],
    ["efficiency_percent", "Efficiency", "%"],
  ];

  /** @param {Asking} stretch */
  static async refresh(stretch) {
    const { possible, figures, doubtful } = await Link.ask("power", stretch);
    Dom.get("power").hidden = !possible;
    Dom.get("power-figures").replaceChildren(
      ...PowerPanel.FIGURES.flatMap(([field, label, unit]) => {
        const value = figures?.[field];
        const text = typeof value !== "number" ? "–" : unit === "%" ? `${value.toFixed(1)} %` : unit ? Dom.si(value, unit, 4) : value.toFixed(3);
        return [Dom.make("dt", {}, label), Dom.make("dd", { id: field }, text)];
      }),
    );
    const caveats = figures?.caveats ?? [];
    Dom.say(Dom.get("power-note"), figures ? `${figures.cycles} cycles in ${Dom.si(figures.to_s - figures.from_s, "s")}` : "");
    const summary = Dom.get("power-summary");
    summary.className = doubtful ? "bad" : "warn";
    summary.hidden = !caveats.length;
    Dom.say(summary, doubtful ? "Some figures cannot be trusted" : `${caveats.length} ${caveats.length === 1 ? "caveat" : "caveats"}`);
    Dom.say(Dom.get("power-caveats"), caveats.join("\n"));
  }
}
