// The replay of a set's runs.

const GAP_COLOURS = ["#1b1f24", "#3d9bd1", "#cc79a7", "#b07d00", "#6f5bd0", "#7d8590"];
const CLOSE_PX = 250, LINE_PX = 92, GAPS_PX = 118, EDGE_PX = 40;

function unpack(text) {
  const run = JSON.parse(text), [places, heights] = run.ground.map(summed);
  run.time = summed(run.time);
  run.corners = places;
  run.height = (at) => interpolate(places, heights, at);
  for (const train of run.trains) {
    for (const [key, steps] of Object.entries(train.series)) train[key] = summed(steps);
    train.strongest = Math.max(most(train.force.map(Math.abs)), 1);
  }
  return run;
}

/** A train at a time. */
function stateOf(run, train, time) {
  const at = (values) => interpolate(run.time, values, time), [before, after] = locate(run.time, time);
  const front = at(train.front), speed = at(train.speed), force = at(train.force), effort = force / train.strongest;
  const doing = speed < 0.05 ? "standing" : effort > 0.01 ? "traction" : effort < -0.01 ? "braking" : "coasting";
  const state = { name: train.name, front, rear: front - train.length, speed, force, effort, doing };
  if (!train.gap) return state;
  const gap = at(train.gap), safe = at(train.safe), lost = train.lost[time < run.time[after] ? before : after];
  return { ...state, gap, safe, unsafe: gap < safe - 1e-6, lost, losing: train.lost[after] > lost };
}

/** Draws the ground and its zones, and returns what lays a stretch of line `lift` pixels above it. */
function drawGround(pen, run, [from, to], x, y, bottom, tall) {
  const along = (start, end, lift = 0) =>
    [start, ...run.corners.filter((at) => start < at && at < end), end].map((at) => [x(at), y(at) - lift]);
  pen.fill([...along(from, to), [x(to), bottom], [x(from), bottom]], COLOUR.soil);
  for (const [kind, zones] of Object.entries(run.zones)) {
    for (const zone of zones.filter(([start, end]) => start < to && end > from)) {
      const start = Math.max(zone[0], from), end = Math.min(Math.max(zone[1], start + (to - from) / 400), to);
      pen.fill([...along(start, end), ...along(start, end, tall).reverse()], COLOUR[kind], 0.25);
      pen.line(along(start, end, tall), COLOUR[kind], tall > 20 ? 3 : 1.5, { dash: kind === "tunnel" ? [] : [6, 3] });
    }
  }
  pen.line(along(from, to), COLOUR.rail, 1.5);
  return along;
}

/** A platform that the line gives no length is taken to be as long as the set, and is dashed. */
function drawPlatform(pen, run, [at, name, given], [from, to], x, y, along) {
  const last = run.trains.at(-1), length = given ?? last.behind + last.length;
  if (at < from || at - length > to) return;
  const start = Math.max(at - length, from), end = Math.min(at, to);
  pen.line(along(start, end, -5), COLOUR.platform, 8, { dash: given ? [] : [8, 5] });
  for (const place of run.trains.map((train) => at - train.behind)) {
    pen.fill([[0, 9], [-5, 18], [5, 18]].map(([right, down]) => [x(place) + right, y(place) + down]), COLOUR.ink);
  }
  pen.line([[x(at), y(at)], [x(at), 26]], COLOUR.soft, 1, { dash: [2, 3], alpha: 0.5 });
  const size = given ? `, ${fixed(given, 0)} m` : "";
  pen.text((name || "stop") + size, x((start + end) / 2), 20, COLOUR.ink, { size: 14, weight: 700 });
}

/** How wide the close view is at most, and the most that the ground rises within it, in metres. */
function framing(run, trains) {
  const extents = run.time.map((_, k) =>
    most(trains.map((one) => one.front[k])) - least(trains.map((one) => one.front[k] - one.length)));
  const extent = most(extents), widest = viewOf(extent);
  const rises = evenly(run.stretch[0] - widest / 2, run.stretch[1] - widest / 2, 300).map((start) => {
    const heights = evenly(start, start + widest, 12).map(run.height);
    return most(heights) - least(heights);
  });
  return { extent, rise: Math.max(most(rises), 1) };
}

const viewOf = (extent) => Math.max(1.2 * extent + 60, 260);

/** The trains and what lies between them, or only the gap ahead of `behind`. Returns the stretch in view. */
function drawClose(pen, run, states, near, { extent, rise }, behind) {
  const rear = least(near.map((one) => one.rear)), front = most(near.map((one) => one.front));
  // The scale stays fixed, so that a gap is seen to stretch, unless the set is much closer than it was.
  const span = behind ? Math.max(1.5 * behind.gap + 20, 50) : viewOf(Math.min(extent, 1.8 * (front - rear)));
  const centre = behind ? behind.front + behind.gap / 2 : (rear + front) / 2;
  const view = [centre - span / 2, centre + span / 2], x = scale(...view, 0, pen.width);
  const heights = evenly(...view, 24).map(run.height), level = (most(heights) + least(heights)) / 2;
  const upright = Math.min((14 * pen.width) / Math.max(span, 700), 92 / rise);
  const y = (at) => 160 - (run.height(at) - level) * upright;
  const inView = ([at]) => view[0] <= at && at <= view[1];

  pen.box(0, 0, pen.width, CLOSE_PX, COLOUR.sky);
  const along = drawGround(pen, run, view, x, y, CLOSE_PX, 35);
  for (const stop of run.stops) drawPlatform(pen, run, stop, view, x, y, along);
  for (const [at, limit] of run.limits.filter(inView)) {
    pen.line([[x(at), y(at)], [x(at), y(at) + 10]], COLOUR.soft);
    pen.disc(x(at), y(at) + 21, 13, COLOUR.unsafe);
    pen.disc(x(at), y(at) + 21, 11, "#fff");
    pen.text(fixed(limit, 0), x(at), y(at) + 24.5, COLOUR.ink, { size: 9.5, weight: 700 });
  }
  for (const state of states) if (state.gap !== undefined) drawGap(pen, state, x, y, along);
  for (const state of states) drawTrain(pen, state, x, y, along, view);
  for (const [kind, zones] of Object.entries(run.zones)) {
    for (const [start, end] of zones.filter((zone) => zone[0] < view[1] && zone[1] > view[0])) {
      const middle = (Math.max(start, view[0]) + Math.min(end, view[1])) / 2;
      pen.text(kind, x(middle), y(middle) + 31, COLOUR.tunnel);
    }
  }
  for (const at of ticks(...view, pen.width / 130)) {
    pen.line([[x(at), CLOSE_PX - 4], [x(at), CLOSE_PX]], COLOUR.rail);
    if (x(at) > 24 && x(at) < pen.width - 24) pen.text(`${+(at / 1000).toFixed(4)} km`, x(at), CLOSE_PX - 7, COLOUR.soft, { size: 11 });
  }
  return view;
}

function drawTrain(pen, { name, front, rear, speed, effort, doing }, x, y, along, [from, to]) {
  if (front < from || rear > to) return;
  const metre = (to - from) / pen.width, colour = COLOUR[doing], tail = Math.min(rear, front - 10 * metre);
  const middle = (Math.max(tail, from) + Math.min(front, to)) / 2;
  const nose = Math.min(12 * metre, (front - tail) / 3), up = (at, lift) => [x(at), y(at) - lift];
  const roof = along(tail + nose / 3, front - nose, 17);
  pen.fill([up(tail, 12), ...roof, up(front - nose / 3, 13), up(front, 6), ...along(tail, front, 2).reverse()], colour);
  pen.line(along(tail + nose / 2, front - nose, 11.5), "#fff", 4, { alpha: 0.85, dash: [6, 3] });
  if (doing === "traction" || doing === "braking") {
    const way = Math.sign(effort), half = way * (6 + 16 * Math.abs(effort));
    const [tip, row] = [x(middle) + half, y(middle) - 26];
    pen.line([[tip - 2 * half, row], [tip - 4 * way, row]], colour, 3);
    pen.fill([[tip + 2 * way, row], [tip - 6 * way, row - 5], [tip - 6 * way, row + 5]], colour);
  }
  pen.text(name, x(middle), y(middle) - 70, COLOUR.ink, { weight: 700 });
  pen.text(`${fixed(speed, 0)} km/h`, x(middle), y(middle) - 55, COLOUR.ink);
  pen.text(doing, x(middle), y(middle) - 40, doing === "traction" || doing === "braking" ? colour : COLOUR.soft);
}

function drawGap(pen, { front, gap, safe, unsafe, losing }, x, y, along) {
  const colour = unsafe ? COLOUR.unsafe : COLOUR.ink, middle = front + gap / 2;
  const band = [...along(front, front + safe, 2), ...along(front, front + safe, 9).reverse()];
  pen.fill(band, unsafe ? COLOUR.unsafe : COLOUR.safe, 0.55);
  pen.line([front, front + gap].map((at) => [x(at), y(at) - 15]), colour);
  for (const at of [front, front + gap]) pen.line([[x(at), y(at) - 19], [x(at), y(at) - 11]], colour);
  pen.text(`${fixed(gap, gap < 20 ? 1 : 0)} m`, x(middle), y(middle) - 21, colour, { size: 13, weight: 700 });
  if (losing) pen.text("✗ lost", x(middle), y(middle) + 17, COLOUR.lost, { weight: 700 });
}

/** The whole stretch, with the part that the close view shows. */
function drawLine(pen, run, states, view) {
  const [from, to] = run.stretch, top = CLOSE_PX + 26, bottom = CLOSE_PX + LINE_PX - 16;
  const x = scale(from, to, EDGE_PX, pen.width - 10), heights = evenly(from, to, 200).map(run.height);
  const low = least(heights), high = most(heights), up = scale(low, Math.max(high, low + 10), bottom - 10, top + 8);
  const y = (at) => up(run.height(at));
  drawGround(pen, run, [from, to], x, y, bottom, 8);
  pen.box(x(Math.max(view[0], from)), top - 4, x(Math.min(view[1], to)), bottom, COLOUR.traction, 0.12);
  for (const [at, name] of run.stops.filter(([at]) => from - 1 <= at && at <= to + 1)) {
    pen.line([[x(at), y(at)], [x(at), top - 4]], COLOUR.soft);
    pen.text(name, x(at), top - 8, COLOUR.ink, { size: 11, weight: 700 });
  }
  for (const { front, doing } of states) pen.disc(x(front), y(front) - 4, 3.5, COLOUR[doing]);
  for (const at of [low, high]) pen.text(`${fixed(at, 0)} m`, EDGE_PX - 4, up(at) + 4, COLOUR.soft, { size: 10, anchor: 1 });
  for (const at of ticks(from, to, pen.width / 90)) pen.text(`${at / 1000} km`, x(at), bottom + 12, COLOUR.soft, { size: 10 });
}

/** Draws the gaps over the whole run, once, and returns what shows a time on them. */
function drawGaps(pen, run, followers) {
  const top = CLOSE_PX + LINE_PX + 22, bottom = top + GAPS_PX - 36, right = pen.width - 10;
  const x = scale(run.time[0], run.time.at(-1), EDGE_PX, right);
  const values = [0, ...followers.flatMap((one) => [least(one.gap), most(one.gap), most(one.safe)]), ...(run.window ?? [])];
  const low = least(values), high = 1.08 * most(values), y = scale(low, high, bottom, top);
  const curve = (series) => series.map((value, k) => [x(run.time[k]), y(value)]);
  const kept = (train) => train.gap.map((gap, k) => Math.min(gap, train.safe[k])); // The rest of it is red.

  pen.text("Gap (m) over time", 3, top - 8, COLOUR.ink, { size: 11, weight: 700, anchor: 0 });
  for (const at of ticks(low, high, 4)) {
    pen.line([[EDGE_PX, y(at)], [right, y(at)]], COLOUR.rule);
    pen.text(fixed(at, 0), EDGE_PX - 4, y(at) + 4, COLOUR.soft, { size: 10, anchor: 1 });
  }
  for (const at of run.window ?? []) pen.line([[EDGE_PX, y(at)], [right, y(at)]], COLOUR.soft, 1, { dash: [5, 3] });
  followers.forEach((train, row) => {
    pen.fill([...curve(kept(train)), [right, y(0)], [EDGE_PX, y(0)]], COLOUR.safe, 0.3 / followers.length);
    const rates = train.lost.slice(1).map((count, k) => (count - train.lost[k]) / Math.max(run.time[k + 1] - run.time[k], 0.5));
    const worst = most(rates), lane = 12 / followers.length, edge = bottom + 2 + row * lane;
    rates.forEach((rate, k) => {
      if (rate) pen.box(x(run.time[k]), edge, x(run.time[k + 1]) + 0.7, edge + lane - 1, COLOUR.lost, 0.15 + (0.85 * rate) / worst);
    });
  });
  followers.forEach((train, row) => {
    const colour = GAP_COLOURS[row];
    pen.fill([...curve(train.safe), ...curve(kept(train)).reverse()], COLOUR.unsafe, 0.45);
    pen.line(curve(train.gap), colour, row ? 1.4 : 2);
    train.gap.forEach((gap, k) => gap < train.safe[k] && pen.disc(x(run.time[k]), y(gap), 2, COLOUR.unsafe));
    pen.text(`— ${train.name}`, right - 72 * (followers.length - 1 - row), top - 8, colour, { size: 11, anchor: 1 });
  });
  return (over, time) => {
    over.context.globalAlpha = 1;
    over.context.drawImage(pen.canvas, 0, 0, pen.width, pen.height);
    over.line([[x(time), top - 2], [x(time), bottom + 14]], COLOUR.ink);
    followers.forEach((train, row) => over.disc(x(time), y(interpolate(run.time, train.gap, time)), 3.5, GAP_COLOURS[row]));
  };
}

function fillRow(row, state) {
  const apart = state.gap !== undefined;
  const texts = [state.name, fixed(state.speed, 1), `${state.doing} ${fixed(Math.abs(state.force), 0)}`];
  texts.push(...(apart ? [(state.unsafe ? "✗ " : "") + fixed(state.gap, 1), fixed(state.safe, 1), state.lost] : ["", "", ""]));
  texts.forEach((text, column) => { (row.cells[column] ?? row.insertCell()).textContent = text; });
  row.classList.toggle("unsafe", apart && state.unsafe);
}

function play(figure) {
  const player = new Player(figure, unpack), { part, canvas, focus, font } = player;
  let run, paint;

  function draw(time) {
    const states = run.trains.map((train) => stateOf(run, train, time));
    paint(states, time);
    states.forEach((state, index) => fillRow(part("rows").rows[index] ?? part("rows").insertRow(), state));
  }

  /** As many trains as the width has room for, around the chosen one. */
  function look() {
    const width = canvas.clientWidth, room = clamp(Math.floor(width / 170), 3, 6), count = run.trains.length;
    const zoom = part("zoom").selectedIndex > 0, follower = clamp(focus.selectedIndex, 1, count - 1);
    const first = clamp(focus.selectedIndex - (room >> 1), 0, Math.max(count - room, 0));
    const shown = run.trains.slice(first, first + room), followers = shown.filter((train) => train.gap);
    const height = CLOSE_PX + LINE_PX + (followers.length ? GAPS_PX : 0), frame = framing(run, shown);
    const blank = (on) => new Pen(on, width, height, font);
    const showTime = followers.length && drawGaps(blank(document.createElement("canvas")), run, followers);
    focus.parentElement.hidden = count <= (zoom ? 2 : room);
    paint = (states, time) => {
      if (!width) return; // In a fold that is closed.
      const pen = blank(canvas);
      drawLine(pen, run, states, drawClose(pen, run, states, states.slice(first, first + room), frame, zoom && states[follower]));
      if (showTime) showTime(pen, time);
    };
  }

  function open() {
    run = player.run;
    offer(focus, run.trains.map((train) => train.name));
    offer(part("zoom"), ["the set", "the gap"].slice(0, run.trains.length));
    part("rows").replaceChildren();
    part("few").textContent = run.count > run.trains.length
      ? `Shown are ${run.trains.length} of the ${run.count} trains, among them the one with the least safety margin.` : "";
    const present = {
      safe: run.count > 1, window: run.window, lost: run.trains.some((train) => train.lost?.at(-1)),
      platform: run.stops.some((stop) => stop[2]), assumed: run.stops.some((stop) => !stop[2]),
      tunnel: run.zones.tunnel, neutral: run.zones["neutral section"],
    };
    for (const [key, there] of Object.entries(present)) figure.querySelector(`.key-${key}`).hidden = !there;
  }

  part("zoom").onchange = () => player.look();
  player.start({ open, look, draw });
}

document.querySelectorAll(".replay.set").forEach(play);
