// The replay of a service: the whole network, and one place of it close up.

const MAP_COLOUR = { track: "#9aa3ad", platform: "#d9cba8", locked: "#009e73", thrown: "#e69f00" };
const DOING = { 1: "traction", 0: "coasting", "-1": "braking" };
const MAP_PX = 130, PLACE_PX = 250, BLADE_M = 70;

function unpackService(text) {
  const run = JSON.parse(text);
  for (const unit of run.units) unit.front = summed([10, ...summed([1, ...unit.front])]);
  return run;
}

/** The last of the rising `knots` that is at or before `at`. */
const latest = (knots, at) => (at >= knots.at(-1) ? knots.length - 1 : locate(knots, at)[0]);

/** Where a place along a track is drawn. Beyond its ends, a track goes straight on. */
function onMap([along, xs, ys], at) {
  const inside = clamp(at, 0, along.at(-1));
  return [interpolate(along, xs, inside) + at - inside, interpolate(along, ys, inside)];
}

/** The corners of a stretch of a route. */
function stretchOf(run, route, from, to) {
  const { tracks, starts } = run.routes[route];
  const corners = tracks.flatMap((track, i) => run.tracks[track][0].map((at) => starts[i] + at));
  return [from, ...corners.filter((at) => from < at && at < to), to].map((at) => {
    const i = latest(starts, at);
    return onMap(run.tracks[tracks[i]], at - starts[i]);
  });
}

/** The units that are on the line at a time, each with the gap to the next on its route. */
function unitsAt(run, time) {
  const states = run.units.filter((unit) => unit.time[0] <= time && time <= unit.time[1]).map((unit) => {
    const steps = (time - unit.time[0]) / run.step, k = Math.min(Math.floor(steps), unit.front.length - 2);
    const moved = unit.front[k + 1] - unit.front[k], front = unit.front[k] + (steps - k) * moved;
    const doing = moved ? DOING[unit.doing[1][latest(unit.doing[0], Math.round(steps))]] : "standing";
    const body = stretchOf(run, unit.route, front - run.length, front);
    return { name: unit.name, route: unit.route, front, speed: (3.6 * moved) / run.step, doing, body, gap: Infinity };
  });
  for (const ahead of states) {
    const way = run.routes[ahead.route], rear = ahead.front - run.length, i = latest(way.starts, rear);
    for (const state of states) {
      const own = run.routes[state.route], j = own.tracks.indexOf(way.tracks[i]);
      const gap = own.starts[j] + rear - way.starts[i] - state.front;
      if (state !== ahead && j >= 0 && gap > -run.length) state.gap = Math.min(state.gap, gap);
    }
  }
  return states;
}

/** Draws tracks, platforms, points and units through `to`, which turns the map's places into pixels. */
function drawMap(pen, run, states, time, to, close) {
  const lifted = (places, lift = 0) => places.map(to).map(([x, y]) => [x, y - lift]), labels = [];
  for (const track of run.tracks) pen.line(lifted(track[0].map((at) => onMap(track, at))), MAP_COLOUR.track, close ? 2.5 : 1.5);
  for (const [track, at, length, name] of run.stations) {
    const places = evenly(at - (length ?? run.length), at, 4).map((each) => onMap(run.tracks[track], each));
    const [x, y] = to(places[2]);
    pen.line(lifted(places, close ? -15 : -6), MAP_COLOUR.platform, close ? 10 : 4);
    labels.push([name, x, y + (close ? 36 : 20), COLOUR.soft, { size: close ? 13 : 10, weight: close ? 600 : 400 }]);
  }
  const blades = run.points.map(({ ways, times, states: changes }) => {
    const [way, locked] = changes[latest(times, time)], [route, at] = ways[Math.max(way, 0)];
    const colour = way < 0 ? MAP_COLOUR.thrown : locked ? MAP_COLOUR.locked : COLOUR.ink;
    if (way >= 0 && close) pen.line(lifted(stretchOf(run, route, at - BLADE_M, at + BLADE_M)), colour, 5);
    return [to(stretchOf(run, route, at, at)[0]), colour, way < 0 ? "being thrown" : locked ? "locked" : "free"];
  });
  for (const state of states) {
    const body = lifted(state.body), [x, y] = to(stretchOf(run, state.route, state.front - run.length / 2, 0)[0]);
    body[0][0] = Math.min(body[0][0], body.at(-1)[0] - 4); // However far away, a unit stays visible.
    pen.line(body, COLOUR[state.doing], close ? 13 : 6);
    if (!close) continue;
    pen.text(state.name.length > 12 ? `…${state.name.slice(-11)}` : state.name, x, y - 12, COLOUR.ink, { weight: 600 });
    if (state.gap < 150) pen.text(`${fixed(state.gap, 0)} m`, to(stretchOf(run, state.route, state.front + state.gap / 2, 0)[0])[0], y - 27);
  }
  for (const [[x, y], colour, text] of blades) {
    pen.disc(x, y, close ? 6 : 4.5, "#fff");
    pen.disc(x, y, close ? 4.5 : 3.5, colour);
    if (close) pen.text(text, x, y + 52, colour, { weight: 600 });
  }
  for (const label of labels) pen.text(...label);
}

function playService(figure) {
  const player = new Player(figure, unpackService), { part, canvas, focus, font } = player;
  let run, paint;

  function open() {
    const chosen = focus.selectedIndex;
    run = player.run;
    offer(focus, run.places.map((place) => place[2]));
    focus.selectedIndex = chosen < 0 ? run.events[0]?.[2] ?? 0 : chosen;
    part("few").textContent = run.count > run.units.length ? `Shown are the first ${run.units.length} of ${run.count} units.` : "";
  }

  function look() {
    const width = canvas.clientWidth, [xs, ys] = [1, 2].map((axis) => run.tracks.flatMap((track) => track[axis]));
    const [x, y] = run.places[focus.selectedIndex], half = Math.max(run.length * 2.5, 200) * clamp(width / 400, 1, 2.6);
    const far = scale(least(xs) - run.length, most(xs), 12, width - 12), lanes = most(ys) - least(ys);
    const near = scale(x - half, x + half, 0, width), pitch = Math.min((MAP_PX - 50) / (lanes || 1), 70);
    const whole = ([at, lane]) => [far(at), MAP_PX / 2 - 6 + pitch * (lane - least(ys) - lanes / 2)];
    const closely = ([at, lane]) => [near(at), MAP_PX + PLACE_PX / 2 - 5 + 130 * (lane - y)];
    const isShown = ({ body }) => body.map(closely).some(([a, b]) => a >= 0 && a <= width && b > MAP_PX && b < MAP_PX + PLACE_PX);
    paint = (time) => {
      if (!width) return;
      const pen = new Pen(canvas, width, MAP_PX + PLACE_PX, font), states = unitsAt(run, time);
      pen.box(far(x - half), 2, far(x + half), MAP_PX - 4, COLOUR.sky);
      drawMap(pen, run, states, time, whole, false);
      pen.box(0, MAP_PX, width, MAP_PX + PLACE_PX, COLOUR.sky);
      pen.context.clip(); // To the box just drawn.
      drawMap(pen, run, states, time, closely, true);
      part("rows").replaceChildren();
      for (const state of states.filter(isShown).sort((a, b) => b.body[0][0] - a.body[0][0])) {
        const row = part("rows").insertRow(), gap = state.gap < Infinity ? fixed(state.gap, 0) : "";
        for (const text of [state.name, fixed(state.speed, 0), state.doing, gap]) row.insertCell().textContent = text;
      }
    };
  }

  player.time = player.runs[0].events[0]?.[0] ?? 0;
  player.start({ open, look, draw: (time) => paint(time) }, 10);
}

document.querySelectorAll(".replay.network").forEach(playService);
