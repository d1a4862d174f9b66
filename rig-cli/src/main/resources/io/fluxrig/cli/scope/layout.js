"use strict";

/** Keeps all that the user has chosen in the page's address, so that a reload or a bookmark shows the same. */
/* exported Layout */
class Layout {
  /** The inputs and selects that are kept, each under its id. */
  static FIELDS = ["speed-unit", "kind", "source", "level", "band", "pre", "x", "y", "spectrum-signal", "stage", "shift"];

  /** Browsers refuse more than about three changes of the address a second. */
  static PAUSE_MS = 320;

  /** @param {Scope} scope */
  constructor(scope) {
    this.scope = scope;
    this.written = "";
    this.writtenMs = -Infinity;
    this.restored = false;
    addEventListener("hashchange", () => location.reload());
  }

  /** Writes the address, if anything has changed. */
  keep() {
    if (!this.restored) return;
    const { sweep, ranges, shown } = this.scope;
    const seconds = (/** @type {number} */ samples) => Number((samples * sweep.period).toPrecision(12));
    const kept = new URLSearchParams({ signals: shown.map((signal) => signal.name).join(" ") });
    for (const id of [...Layout.FIELDS, "overlay"]) kept.set(id, Dom.field(id).value);
    kept.set("groups", this.groups().flatMap((group) => (group.open ? [group.dataset.role] : [])).join(" "));
    kept.set("mode", sweep.mode);
    kept.set("span", String(seconds(sweep.span)));
    if (sweep.mode === "hold") kept.set("from", String(seconds(sweep.from)));
    if (sweep.mode === "trigger" && sweep.arming) kept.set("arming", sweep.arming);
    else if (sweep.mode === "trigger" && sweep.firedAt !== null) kept.set("fired", String(seconds(sweep.firedAt)));
    if (sweep.cursors.length) kept.set("cursors", sweep.cursors.map(seconds).join(" "));
    for (const [key, range] of ranges) kept.append("range", `${range.join(" ")} ${key}`);
    if (XyPanel.enlarged()) kept.set("wide", "1");
    if (String(kept) === this.written || performance.now() - this.writtenMs < Layout.PAUSE_MS) return;
    this.written = String(kept);
    this.writtenMs = performance.now();
    history.replaceState(null, "", `#${kept}`);
  }

  groups() {
    return [...Dom.get("signals").querySelectorAll("details")];
  }

  /** Takes from the address what suits this run. It may be another run's, or typed by hand. */
  async restore() {
    const { scope } = this;
    const kept = new URLSearchParams(location.hash.slice(1));
    const [signals, groups] = ["signals", "groups"].map((key) => kept.get(key)?.split(" "));
    for (const box of scope.boxes()) box.checked = signals?.includes(box.value) ?? box.checked;
    for (const group of this.groups()) group.open = groups?.includes(group.dataset.role ?? "") ?? group.open;
    for (const id of Layout.FIELDS) {
      const usual = Dom.field(id).value;
      Dom.field(id).value = kept.get(id) ?? usual;
      Dom.field(id).value ||= usual;
    }
    for (const [low, high, ...key] of kept.getAll("range").map((range) => range.split(" "))) {
      if (Number(low) < Number(high) && Number.isFinite(Number(high) - Number(low))) scope.ranges.set(key.join(" "), [Number(low), Number(high)]);
    }
    XyPanel.enlarge(kept.has("wide"));
    scope.showUnits();
    const given = await scope.overlay.list();
    await scope.overlay.choose(kept.get("overlay") ?? given);
    await scope.followOverlay();
    scope.showUsualStretch();
    this.restoreSweep(kept);
    this.restored = true;
  }

  /** @param {URLSearchParams} kept */
  restoreSweep(kept) {
    const { sweep } = this.scope;
    const samples = (/** @type {string} */ key) =>
      (kept.get(key)?.split(" ") ?? []).map((text) => Number((parseFloat(text) / sweep.period).toPrecision(12))).filter(Number.isFinite);
    const [[span], [from], [fired], cursors] = ["span", "from", "fired", "cursors"].map(samples);
    const mode = kept.get("mode");
    if (span > 0) sweep.resize(span);
    if (mode === "trigger" && fired >= 0) sweep.keepFiring(fired);
    else if (mode === "trigger") sweep.arm(kept.get("arming") === "single" ? "single" : "repeat");
    else if (mode === "hold" && from !== undefined) sweep.hold(from);
    else if (mode === "roll" && !sweep.live) sweep.hold(sweep.end - sweep.span);
    if (cursors.length === 2 && sweep.mode === mode) sweep.cursors = cursors;
  }
}
