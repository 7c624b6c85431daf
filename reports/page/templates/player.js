"use strict";
// What every replay shares. Names reach the page only through textContent and fillText.

const COLOUR = {
  ink: "#1b1f24", soft: "#57606a", rule: "#d8dde3", sky: "#f1f7fb", soil: "#e9e1d1", rail: "#8a6d3b",
  traction: "#0072b2", coasting: "#7d8590", standing: "#7d8590", braking: "#d55e00",
  platform: "#8c7a4f", safe: "#009e73", unsafe: "#c1121f", lost: "#a3238e", tunnel: "#5b4a2f", "neutral section": "#e69f00",
};
const RATES = [1, 2, 5, 10, 20, 50, 100, 200, 500];

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const scale = (from, to, low, high) => (at) => low + ((at - from) / (to - from || 1)) * (high - low);
const evenly = (from, to, count) => Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);
const fixed = (value, digits) => value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
const clock = (s) => `${Math.floor(s / 60)}:${String(Math.floor(s % 60)).padStart(2, "0")}`;

/** The multiples of 1, 2 or 5 times a power of ten that cut a range into at most `count` parts. */
function ticks(from, to, count) {
  const rough = (to - from) / count || 1, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(from / step), length = Math.floor(to / step) - first + 1;
  return Array.from({ length }, (_, i) => +((first + i) * step).toPrecision(12));
}

/** The last of the rising `knots` that is at or before `at`, but never the very last. */
function locate(knots, at) {
  let low = 0, high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= at) low = middle; else high = middle;
  }
  return [low, high];
}

function interpolate(knots, values, at) {
  const [low, high] = locate(knots, at);
  return values[low] + clamp(scale(knots[low], knots[high], 0, 1)(at), 0, 1) * (values[high] - values[low]);
}

/** Values that were packed as a count of parts per unit, and then each one's change in parts. */
function summed([perUnit, ...steps]) {
  let sum = 0;
  return steps.map((step) => (sum += step) / perUnit);
}

function offer(select, names) {
  select.replaceChildren(...names.map((name) => new Option(name)));
  select.parentElement.hidden = names.length < 2;
}

/** A canvas, in CSS pixels. */
class Pen {
  constructor(canvas, width, height, font) {
    const ratio = window.devicePixelRatio || 1;
    Object.assign(this, { canvas, width, height, font, taken: [] });
    canvas.style.height = `${height}px`;
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    this.context = canvas.getContext("2d");
    this.context.scale(ratio, ratio);
  }

  trace(points, alpha) {
    this.context.globalAlpha = alpha;
    this.context.beginPath();
    for (const point of points) this.context.lineTo(...point);
  }

  line(points, colour, width = 1, { alpha = 1, dash = [] } = {}) {
    this.trace(points, alpha);
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    this.context.setLineDash(dash);
    this.context.stroke();
  }

  fill(points, colour, alpha = 1) {
    this.trace(points, alpha);
    this.context.fillStyle = colour;
    this.context.fill();
  }

  box(left, top, right, bottom, colour, alpha) {
    this.fill([[left, top], [right, top], [right, bottom], [left, bottom]], colour, alpha);
  }

  disc(x, y, radius, colour) {
    this.fill(evenly(0, 2 * Math.PI, 24).map((a) => [x + radius * Math.cos(a), y + radius * Math.sin(a)]), colour);
  }

  /** Kept inside the canvas, and left out where it would cover an earlier text. */
  text(text, x, y, colour = COLOUR.soft, { size = 12, weight = 400, anchor = 0.5 } = {}) {
    Object.assign(this.context, { font: `${weight} ${size}px ${this.font}`, fillStyle: colour, globalAlpha: 1 });
    const width = this.context.measureText(text).width, left = clamp(x - anchor * width, 3, this.width - width - 3);
    const covers = ([from, to, row]) => left < to + 4 && from < left + width + 4 && Math.abs(y - row) < size;
    if (x < 0 || x > this.width || this.taken.some(covers)) return;
    this.taken.push([left, left + width, y]);
    this.context.fillText(text, left, y);
  }
}

/** The controls of a figure. Each of its runs has a `name`, a `time` from first to last, and `events`. */
class Player {
  constructor(figure, unpack) {
    this.part = (name) => figure.querySelector(`[data-part=${name}]`);
    [this.canvas, this.button, this.slider, this.rate, this.focus, this.choice] =
      ["canvas", "play", "time", "rate", "focus", "run"].map(this.part);
    this.runs = [...figure.querySelectorAll("script")].map((script) => unpack(script.textContent));
    Object.assign(this, { figure, font: getComputedStyle(figure).fontFamily, time: 0, request: null });
  }

  /** The view opens a run, looks at it through the canvas's width and the focus, and draws a time. */
  start(view, fastest = Infinity) {
    const [first] = this.runs, length = first.time.at(-1) - first.time[0];
    this.view = view;
    offer(this.choice, this.runs.map((each) => each.name));
    offer(this.rate, RATES.map((each) => `${each}×`));
    this.rate.selectedIndex = Math.max(RATES.findLastIndex((each) => length / each >= 25 && each <= fastest), 0);
    this.button.onclick = this.canvas.onclick = () => this.toggle();
    this.slider.oninput = () => this.seek(this.slider.valueAsNumber);
    this.slider.onkeydown = (event) => {
      const seconds = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (event.altKey || !(seconds || event.key === " ")) return;
      event.preventDefault();
      if (seconds) this.seek(this.time + seconds * (event.shiftKey ? 10 : 1)); else this.toggle();
    };
    this.choice.onchange = () => this.open();
    this.focus.onchange = () => this.look();
    this.part("player").hidden = false;
    this.part("unplayed").hidden = true;
    this.open();
    new ResizeObserver(() => requestAnimationFrame(() => this.look())).observe(this.figure);
  }

  /** Another run starts at the same time, so that two can be compared. */
  open() {
    const run = (this.run = this.runs[this.choice.selectedIndex]);
    Object.assign(this.slider, { min: run.time[0], max: run.time.at(-1) });
    this.part("events").replaceChildren(...run.events.map(([at, name, focus]) => Object.assign(document.createElement("button"), {
      type: "button",
      textContent: `Go to ${name}`,
      onclick: () => {
        this.pause();
        this.focus.selectedIndex = focus ?? this.focus.selectedIndex;
        this.look(at);
      },
    })));
    this.view.open();
    this.look();
  }

  look(at = this.time) {
    this.view.look();
    this.seek(at);
  }

  seek(to) {
    const end = this.run.time.at(-1);
    this.slider.value = this.time = clamp(to, this.run.time[0], end);
    this.view.draw(this.time);
    this.part("clock").textContent = `${clock(this.time)} of ${clock(end)}`;
    this.slider.setAttribute("aria-valuetext", `${fixed(this.time, 0)} seconds`);
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.button.textContent = "Play";
  }

  toggle() {
    if (this.request !== null) return this.pause();
    if (this.time >= this.run.time.at(-1)) this.seek(this.run.time[0]);
    let before;
    const step = (now) => {
      // A tab that was hidden goes on where it was.
      this.seek(this.time + Math.min((now - (before ?? now)) / 1000, 0.25) * RATES[this.rate.selectedIndex]);
      before = now;
      if (this.time < this.run.time.at(-1)) this.request = requestAnimationFrame(step); else this.pause();
    };
    this.button.textContent = "Pause";
    this.request = requestAnimationFrame(step);
  }
}
