"use strict";

// The way to the scope's server, what it answers, and small helpers. Times are in samples.

/** @typedef {{name: string, unit: string, role: string, storage: string}} Column */
/** @typedef {{folder: string, board: string, period: number, columns: Column[]}} Run */
/** @typedef {{sample: number, kind: string, detail: string}} RunEvent */
/** @typedef {{name: string, unit: string, lowest: number, highest: number}} Setting */
/** @typedef {Record<string, number | null>} Values */
/**
 * @typedef {object} Status
 * @property {"warming" | "live" | "stalled" | "ended" | "gone"} state
 * @property {number} end one past the newest sample
 * @property {number} read how far the overview reaches
 * @property {Values} values the newest row
 * @property {string | null} trip
 * @property {string | null} problem why the run cannot be read any further
 * @property {RunEvent[]} events those that the page did not have
 * @property {number} dropped events that the server had no room for
 * @property {{overruns: number, lost: number, late?: number}} counts `late` is absent if the run did not record it
 * @property {{setpoints: Setting[], running: boolean, trip?: string | null} | null} rig what the rig last said of itself
 */
/** @typedef {{low: string, high: string, min: number | null, max: number | null, mean: number | null, rms: number | null, factor?: number}} Trace `factor` turns `low` and `high` into the unit shown */
/** @typedef {{first: number, size: number, filled: number, end: number, signals: Record<string, Trace>, stretches: Mark[]}} View */
/** @typedef {{samples: number, hertz?: string, amplitude?: string, peak?: {hertz: number, amplitude: number}, missing?: number}} SpectrumAnswer */
/** @typedef {{from_s: number, to_s: number, cycles: number, caveats: string[]} & Record<string, unknown>} PowerFigures */
/** @typedef {{bars: {from: number, to: number, count: number}[], count: number, p50: number, p99: number, max: number}} TimingAnswer */
/** @typedef {{outcome: "done" | "refused" | "unconfirmed", message: string}} Reply */
/**
 * @typedef {object} Answers
 * @property {Run} run
 * @property {Status} status
 * @property {View} view
 * @property {Values} values
 * @property {{at: number | null}} trigger
 * @property {SpectrumAnswer} spectrum
 * @property {{samples: number, signals: Record<string, string>}} locus
 * @property {{to: number, signals: Record<string, string>}} samples
 * @property {{possible: boolean, figures: PowerFigures | null, doubtful: boolean}} power
 * @property {TimingAnswer} timing
 * @property {{names: string[], given?: string | null}} runs
 */
/** @typedef {Record<string, string | number>} Asking */

/* exported Link, Dom */
const Link = (() => {
  const token = new URLSearchParams(location.search).get("token") ?? "";

  /**
   * @param {string} name
   * @param {Asking} asking
   * @param {RequestInit} init
   */
  async function call(name, asking, init) {
    const response = await fetch(`api/${name}?${new URLSearchParams({ ...asking, token })}`, init);
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  /** @param {string} packed Base64 */
  function decode(packed) {
    const text = atob(packed);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
    return bytes.buffer;
  }

  return {
    /**
     * @template {keyof Answers} Name
     * @param {Name} name
     * @param {Asking} asking
     * @param {number} [patienceMs]
     * @returns {Promise<Answers[Name]>}
     */
    ask: (name, asking, patienceMs) => call(name, asking, { signal: patienceMs ? AbortSignal.timeout(patienceMs) : null }),

    /**
     * @param {string} name
     * @param {Asking} asking
     * @returns {Promise<Reply>}
     */
    command: (name, asking) => call(name, asking, { method: "POST", priority: "high", keepalive: true }),

    /** @param {string} packed float32 in Base64 */
    unpack: (packed) => new Float32Array(decode(packed)),

    /** @param {string} packed float64 in Base64 */
    unpackExact: (packed) => new Float64Array(decode(packed)),

    /**
     * Takes a step again and again, never two at once, and not while the page is hidden.
     * @param {number} everyMs
     * @param {() => Promise<void>} step
     * @param {(problem: unknown) => void} failed
     */
    async repeat(everyMs, step, failed) {
      for (;;) {
        // The last step's picture is painted while this one waits for its answer.
        const pauses = [new Promise((done) => setTimeout(done, everyMs)), new Promise(requestAnimationFrame)];
        await step().catch((problem) => {
          failed(problem);
          return new Promise((done) => setTimeout(done, 500));
        });
        await Promise.all(pauses);
      }
    },
  };
})();

/** Everything is put on the page as text, never as markup. */
const Dom = {
  /** @param {string} id */
  get: (id) => /** @type {HTMLElement} */ (document.getElementById(id)),

  /** @param {string} id an input, a select, a button or a fieldset */
  field: (id) => /** @type {HTMLInputElement} */ (document.getElementById(id)),

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
   * @param {(Node | string)[]} children
   * @returns {HTMLElementTagNameMap[Tag]}
   */
  make(tag, properties, ...children) {
    const element = document.createElement(tag);
    Object.assign(element, properties);
    element.append(...children);
    return element;
  },

  /**
   * @param {Element} element
   * @param {string} text
   */
  say(element, text) {
    if (element.textContent !== text) element.textContent = text;
  },

  /**
   * Follows a pointer from its press on an element until it is let go.
   * @param {HTMLElement} element
   * @param {(event: PointerEvent) => void} move
   */
  drag(element, move) {
    element.onpointerdown = (event) => {
      event.preventDefault();
      element.setPointerCapture(event.pointerId);
      move(event);
    };
    element.onpointermove = (event) => element.hasPointerCapture(event.pointerId) && move(event);
  },

  /**
   * A value with an SI prefix.
   * @param {number} value
   * @param {string} unit
   */
  si(value, unit, digits = 3) {
    const rounded = Number(value.toPrecision(digits));
    const power = rounded === 0 ? 0 : Math.max(-3, Math.min(unit === "s" ? 0 : 2, Math.floor(Math.log10(Math.abs(rounded)) / 3)));
    return `${Look.number(rounded / 1000 ** power, digits)} ${["n", "µ", "m", "", "k", "M"][power + 3]}${unit}`;
  },
};
