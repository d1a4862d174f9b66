"use strict";

// Has hdr-histogram-js sum one tag's intervals of a log, and print their distribution in microseconds.
const { readFileSync } = require("node:fs");
const hdr = require("hdr-histogram-js");

const [file, tag] = process.argv.slice(2);
const log = new hdr.HistogramLogReader(readFileSync(file, "utf8"));
let total = null;
for (let interval = log.nextIntervalHistogram(); interval; interval = log.nextIntervalHistogram()) {
  if (interval.tag !== tag) continue;
  if (total) total.add(interval);
  else total = interval;
}
console.log(total.outputPercentileDistribution(5, 1000).trimEnd());
