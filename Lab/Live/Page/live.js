// Draws the frames that LiveServer gives. Names come from users' files, so they are only ever set as text.
"use strict";

const directionColours = { downlink: "#4da3ff", uplink: "#ffab4d" };
const markColours = ["#4da3ff", "#5fd38d", "#ffab4d", "#c792ea", "#f2d95c", "#4fd6d2", "#f78fb3", "#a5b86a"];
const quiet = "#97a3b2", grid = "#27313e", margin = 46;

const element = id => document.getElementById(id);
const make = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
const rate = bps => bps >= 1e6 ? `${(bps / 1e6).toFixed(2)} Mbit/s` : `${(bps / 1e3).toFixed(1)} kbit/s`;

/** Clears a canvas, and gives a pen that counts in CSS pixels. */
function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  return { pen, width, height };
}

function label(pen, text, x, y, textAlign, fillStyle = quiet) {
  Object.assign(pen, { textAlign, fillStyle }).fillText(text, x, y);
}

function line(pen, points, strokeStyle, lineWidth = 1) {
  Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  pen.stroke();
}

/** Round values between two ends, about so many. */
function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(9));
}

/** Draws axes, and gives the functions from values to pixels. */
function axes(canvas, [left, right, xUnit], [low, high, yUnit]) {
  const { pen, width, height } = begin(canvas);
  const x = value => margin + (value - left) / (right - left) * (width - margin);
  const y = value => 16 + (high - value) / (high - low) * (height - 34);
  label(pen, yUnit, margin - 6, 5, "right");
  for (const value of ticks(low, high, 4)) {
    line(pen, [[margin, y(value)], [width, y(value)]], grid);
    label(pen, value, margin - 6, y(value), "right");
  }
  label(pen, xUnit, width, height - 7, "right");
  for (const value of ticks(left, right, width / 90).filter(value => x(value) < width - 48))
    label(pen, value, x(value), height - 7, "center");
  return { pen, x, y };
}

function drawSpectrum(canvas, receiver, colour, range) {
  const { frequencyHz, sampleRate, spectrumDb } = receiver, left = (frequencyHz - sampleRate / 2) / 1e6, span = sampleRate / 1e6;
  const { pen, x, y } = axes(canvas, [left, left + span, "MHz"], [...range, "dBFS"]);
  line(pen, spectrumDb.map((level, bin) => [x(left + span * bin / spectrumDb.length), y(Math.max(level, range[0]))]), colour, 1.4);
}

function drawWaterfall(canvas, receiver, [low, high]) {
  const { pen, width, height } = begin(canvas), levels = atob(receiver.waterfall), bins = receiver.spectrumDb.length;
  const image = new ImageData(bins, 100);
  for (let n = 0; n < levels.length; n++) {
    const heat = Math.min(1, Math.max(0, (-levels.charCodeAt(n) / 2 - low) / (high - low)));
    image.data.set([14 + 420 * Math.max(0, heat - 0.42), 19 + 235 * heat ** 1.5, 25 + 520 * heat * (1 - heat) + 40 * heat, 255], 4 * n);
  }
  const picture = new OffscreenCanvas(image.width, image.height);
  picture.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(picture, margin, 0, width - margin, height);
  label(pen, "now", margin - 6, 7, "right");
  label(pen, "−4.7 s", margin - 6, height - 7, "right");
}

function drawConstellation(canvas, symbols, colour) {
  const { pen, width, height } = begin(canvas), unit = Math.min(width, height) / 3;
  pen.translate(width / 2, height / 2);
  line(pen, [[-1.5 * unit, 0], [1.5 * unit, 0]], grid);
  line(pen, [[0, -1.5 * unit], [0, 1.5 * unit]], grid);
  Object.assign(pen, { fillStyle: colour, globalAlpha: 0.7 });
  for (let n = 0; n < symbols.length; n += 2)
    pen.fillRect(unit * symbols[n] - 0.8, -unit * symbols[n + 1] - 0.8, 1.6, 1.6);
}

function drawReceiver({ name, receiver }) {
  const panel = element(name) ?? element("receivers").appendChild(Object.assign(element("receiver").content.firstElementChild.cloneNode(true), { id: name }));
  const [spectrum, waterfall, constellation] = panel.querySelectorAll("canvas"), [first, second] = panel.querySelectorAll("figcaption");
  first.replaceChildren(name === "uplink" ? "Uplink" : "Downlink", make("span", `as ${receiver.station} hears it`));
  second.replaceChildren("Symbols", make("span", receiver.evmPercent === undefined ? "none yet" : `EVM ${receiver.evmPercent.toFixed(1)}%`));
  drawConstellation(constellation, receiver.symbols, directionColours[name]);
  if (receiver.spectrumDb.length === 0)
    return;
  const high = 10 * Math.ceil((Math.max(...receiver.spectrumDb) + 2) / 10), low = Math.min(high - 20, Math.max(high - 90, 5 * Math.floor((Math.min(...receiver.spectrumDb) - 2) / 5)));
  drawSpectrum(spectrum, receiver, directionColours[name], [low, high]);
  drawWaterfall(waterfall, receiver, [low, high]);
}

function drawRates(id, frame, key, scale, unit, least, show) {
  const highest = Math.max(least, ...frame.directions.flatMap(direction => direction[key])) * scale, left = frame.times[0] ?? 0;
  const { pen, x, y } = axes(element(id), [left, Math.max(frame.seconds, left + 1), "s"], [0, 1.05 * highest, unit]);
  for (const direction of frame.directions)
    line(pen, direction[key].map((value, n) => [x(frame.times[n]), y(scale * value)]), directionColours[direction.name], 1.6);
  element(`${id}-now`).replaceChildren(...frame.directions.map(direction => {
    const words = make("span", `${direction.name} ${show(direction[key].at(-1) ?? 0)}`);
    words.style.color = directionColours[direction.name];
    return words;
  }));
}

// A lane stays once it has been seen, so that the picture does not jump.
const laneHeights = new Map();

function drawSchedule({ from, to, marks }) {
  const canvas = element("schedule"), left = 120;
  for (const mark of marks)
    laneHeights.set(mark.lane, Math.max(laneHeights.get(mark.lane) ?? 0, mark.high - mark.low < 1 ? 78 : 17));
  const tops = new Map();
  let bottom = 0;
  for (const lane of [...laneHeights.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }))) {
    tops.set(lane, bottom);
    bottom += laneHeights.get(lane) + 2;
  }
  canvas.style.height = `${bottom + 16}px`;
  const { pen, width } = begin(canvas), x = time => left + (time - from) / (to - from) * (width - left);
  for (const [lane, top] of tops) {
    label(pen, lane, left - 8, top + laneHeights.get(lane) / 2, "right");
    Object.assign(pen, { fillStyle: "#1b2430" }).fillRect(left, top, width - left, laneHeights.get(lane));
  }
  for (const ago of ticks(0, 1000 * (to - from), width / 110))
    label(pen, ago ? `−${ago} ms` : "now", x(to - ago / 1000), bottom + 9, ago ? "center" : "right");
  pen.beginPath();
  pen.rect(left, 0, width - left, bottom);
  pen.clip();
  for (const mark of marks) {
    const height = laneHeights.get(mark.lane), wide = x(mark.start + mark.length) - x(mark.start) - 1, tall = (mark.high - mark.low) * height;
    const box = [x(mark.start), tops.get(mark.lane) + (1 - mark.high) * height, Math.max(1, wide), tall];
    Object.assign(pen, { fillStyle: mark.colour === undefined ? "#46535f" : markColours[mark.colour % markColours.length] }).fillRect(...box);
    if (mark.repeat)
      Object.assign(pen, { strokeStyle: "#ff3b3b", lineWidth: 3 }).strokeRect(box[0] + 1.5, box[1] + 1.5, wide - 3, tall - 3);
    if (tall > 11 && pen.measureText(mark.label).width < wide)
      label(pen, mark.label, box[0] + wide / 2, box[1] + tall / 2 + 1, "center", mark.colour === undefined ? "#dfe6ee" : "#0e1319");
  }
}

function drawHandsets(handsets) {
  const row = (tag, cells) => { const cellsRow = make("tr", ""); cellsRow.append(...cells.map(cell => make(tag, cell ?? "–"))); return cellsRow; };
  element("handsets").replaceChildren(
    row("th", ["Handset", "Connected after (s)", "SNR (dB)", "Offset (Hz)", "Bytes down", "Bytes up"]),
    ...handsets.map(({ number, figures, downlink, uplink }) => row("td", [
      number, figures.acquisitionSeconds?.toFixed(3), figures.snrDb?.toFixed(1), figures.cfoHz?.toFixed(0), downlink.bytesDelivered.toLocaleString("en"), uplink.bytesDelivered.toLocaleString("en"),
    ])));
}

function draw(frame) {
  const { report } = frame, fast = frame.directions.some(direction => direction.throughputBps.some(bps => bps >= 1e6));
  document.title = `SdrStack: ${element("scenario").textContent = report.scenario}`;
  element("cell").textContent = report.cell;
  element("status").textContent = `${frame.seconds.toFixed(1)} s · ${report.radio.samplesLost} samples lost · late ${report.radio.late} times`;
  frame.directions.filter(direction => direction.receiver).forEach(drawReceiver);
  drawRates("throughput", frame, "throughputBps", fast ? 1e-6 : 1e-3, fast ? "Mbit/s" : "kbit/s", 1000, rate);
  drawRates("errors", frame, "blockErrorRate", 100, "%", 0.05, share => `${(100 * share).toFixed(1)}%`);
  drawSchedule(frame.schedule);
  drawHandsets(report.handsets);
  element("events").replaceChildren(...frame.events.map(words => make("li", words)));
}

let latest = null, paused = false;

// A hidden or paused page asks for nothing. After the run, it keeps the last picture and waits for the next on this port.
async function poll() {
  let frame = null;
  try {
    if (!paused && !(document.hidden && latest))
      frame = await (await fetch("frame.json")).json();
  } catch {
    element("status").textContent = latest ? `The run ended after about ${latest.seconds.toFixed(1)} s` : "The run has ended";
  }
  setTimeout(poll, 200);
  if (frame && latest && frame.seconds < latest.seconds)
    location.reload();
  else if (frame)
    draw(latest = frame);
}

element("pause").addEventListener("click", ({ target }) => {
  paused = !paused;
  Object.assign(target, { textContent: paused ? "Resume" : "Pause", ariaPressed: paused });
});
addEventListener("resize", () => latest && draw(latest));
poll();
