"use strict";

/** Saves the view as a picture or as a table. */
/* exported Save */
const Save = (() => {
  /** About what a spreadsheet holds. */
  const MOST_ROWS = 1e6;
  const TITLE_PIXELS = 28;

  /**
   * @param {Scope} scope
   * @param {string} extension
   * @param {Blob} content
   * @param {number[]} stretch in samples
   */
  function download({ source, sweep }, extension, content, stretch) {
    const [from, to] = stretch.map((sample) => Number((Math.max(0, sample) * sweep.period).toFixed(sweep.decimals())));
    const link = Dom.make("a", { href: URL.createObjectURL(content), download: `${source.name}_${from}s-${to}s.${extension}` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    ControlPanel.tell(`Saved ${link.download}`, "good");
  }

  /**
   * Paints an element's plots, cursors and words where they are on the page.
   * @param {CanvasRenderingContext2D} pen
   * @param {Element} part
   */
  function paint(pen, part) {
    for (const canvas of part.querySelectorAll("canvas")) {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      if (width && height) pen.drawImage(canvas, Math.round(left), Math.round(top), width, height);
    }
    pen.fillStyle = Look.css("ink");
    pen.font = Look.font(11);
    for (const grip of part.querySelectorAll(".grip:not([hidden])")) {
      const { left, top, width, height } = grip.getBoundingClientRect();
      pen.fillRect(left + width / 2, top, 1, height);
      pen.fillText(grip.getAttribute("data-name") ?? "", left + width, top + 8);
    }
    for (const words of part.querySelectorAll(".unit, .legend :is(b, i, output, em), #locus-note")) {
      const range = document.createRange();
      range.selectNodeContents(words);
      const { left, top, height } = range.getBoundingClientRect();
      const style = getComputedStyle(words);
      pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
      pen.fillStyle = style.color;
      if (height) pen.fillText(words.textContent ?? "", left, top + height / 2);
    }
  }

  /** @param {Scope} scope The lanes, also those scrolled out of sight, and the X-Y plot if it is enlarged. */
  async function png(scope) {
    const { sweep, source, overlay } = scope;
    const lanes = [...document.querySelectorAll(".lane")];
    const columns = [lanes, XyPanel.enlarged() ? [Dom.get("locus")] : []].filter((parts) => parts.length);
    if (!columns.length) throw new Error("Choose a signal first.");
    const boxes = columns.map((parts) => {
      const { left, top, width } = parts[0].getBoundingClientRect();
      return { left, top, width, height: parts[parts.length - 1].getBoundingClientRect().bottom - top };
    });
    const width = boxes.reduce((sum, box) => sum + box.width, 0);
    const height = TITLE_PIXELS + Math.max(...boxes.map((box) => box.height));
    const canvas = Dom.make("canvas", { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = Look.css("paper");
    pen.fillRect(0, 0, width, height);
    const title = [
      source.name,
      overlay.source && `dashed (${Overlay.MARK}): ${overlay.source.name}${overlay.shift() ? `, shifted by ${Look.number(overlay.shift(), 9)} s` : ""}`,
      sweep.relative() && `0 is ${sweep.timeOf(sweep.origin)}`,
      Dom.get("between").textContent,
    ];
    pen.textBaseline = "middle";
    pen.font = Look.font(13);
    pen.fillStyle = Look.css("ink");
    pen.fillText(title.filter(Boolean).join("  ·  "), 10, TITLE_PIXELS / 2 + 2, width - 20);
    pen.translate(0, TITLE_PIXELS);
    boxes.forEach((box, k) => {
      pen.translate(-Math.round(box.left), -Math.round(box.top));
      columns[k].forEach((part) => paint(pen, part));
      pen.translate(Math.round(box.left) + Math.round(box.width), Math.round(box.top));
    });
    const stretch = [sweep.from, sweep.from + sweep.span];
    const picture = await new Promise((done) => canvas.toBlob(done));
    download(scope, "png", picture, stretch);
  }

  /** @param {number} value a float32; gives the shortest number that reads back as it */
  function shortest(value) {
    return [6, 7, 8].map((digits) => Number(value.toPrecision(digits))).find((short) => Math.fround(short) === value) ?? Number(value.toPrecision(9));
  }

  /** @param {string} text */
  const cell = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

  /**
   * One run's lines of CSV: names, units, and then each sample of a stretch. The flags that qualify a value come with it.
   * @param {Source} source
   * @param {string[]} chosen
   * @param {number[]} stretch in its own samples
   * @param {number} shift seconds to add to its times
   * @param {string} suffix of each name
   */
  async function lines(source, chosen, [start, end], shift, suffix) {
    const { period, columns } = source.run;
    const names = [...new Set([...chosen, "valid", "gap"])].filter((name) => source.column(name));
    const [first, stop] = [Math.max(0, Math.ceil(start - 1e-6)), Math.floor(end + 1e-6) + 1];
    if (stop - first > MOST_ROWS) {
      const [from, to] = [first, stop - 1].map((sample) => Number((sample * period).toPrecision(12)));
      throw new Error(`The view has over a million samples. Zoom in, or use: rig export ${source.run.folder} FILE.csv --from ${from} --to ${to}`);
    }
    const made = [["t", ...names].map((name) => cell(name + suffix)).join(), ["s", ...names.map((name) => cell(source.unit(name)))].join()];
    const writers = names.map((name) => {
      const [factor, single] = [source.factor(name), source.column(name)?.storage === "FLOAT32"];
      return (/** @type {number} */ value) => (Number.isNaN(value) ? "" : single ? shortest(Math.fround(value * factor)) : value * factor);
    });
    let broken = false;
    for (let from = first; from < stop; ) {
      const { to, signals } = await Link.ask("samples", { signals: [columns[0].name, ...names].join(), from, to: stop, ...source.naming });
      const [samples, ...values] = [columns[0].name, ...names].map((name) => Link.unpackExact(signals[name]));
      samples.forEach((sample, k) => {
        const absent = Number.isNaN(sample);
        const cells = writers.map((write, n) => (absent && names[n] === "gap" ? 1 : write(values[n][k])));
        // As in an export, one empty row stands for a stretch that has none.
        if (!(absent && broken)) made.push([Number(((from + k) * period + shift).toFixed(9)), ...cells].join());
        broken = absent;
      });
      from = to > from ? to : stop;
    }
    return { made, blank: ",".repeat(names.length) };
  }

  /** @param {Scope} scope The signals of the lanes and of an enlarged X-Y plot. A second run's stand beside them. */
  async function csv(scope) {
    const { sweep, source, overlay } = scope;
    const names = [...scope.shown.map((signal) => signal.name), ...(XyPanel.enlarged() ? XyPanel.chosen() : [])];
    const stretch = [sweep.from, sweep.from + sweep.span];
    ControlPanel.tell("Saving…", "plain");
    const runs = [await lines(source, names, [stretch[0], Math.min(stretch[1], sweep.end - 1)], 0, "")];
    if (overlay.source) {
      const own = [overlay.toOwn(stretch[0]), Math.min(overlay.toOwn(stretch[1]), overlay.end - 1)];
      runs.push(await lines(overlay.source, names.filter((name) => overlay.has(name)), own, overlay.shift(), "_2"));
    }
    const length = Math.max(...runs.map((run) => run.made.length));
    const rows = Array.from({ length }, (_, k) => `${runs.map((run) => run.made[k] ?? run.blank).join()}\n`);
    download(scope, "csv", new Blob(["\uFEFF", rows.join("")], { type: "text/csv" }), stretch);
  }

  return { png, csv };
})();
