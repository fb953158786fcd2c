// Lengths are shares of half the stage's width.
const CLICK = 0.03; // a stroke shorter than this is a click
const NEAR = 0.07; // a click this near the outline adds its point there
const SPACING = 0.13; // between the points kept from a freehand outline
const EDGE = 0.97;
const REST = 60; // milliseconds between reports of a drag; each costs the kernel time
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const POINT_HELP = "Drag this point or move it with the arrow keys; + adds a point after it, Delete removes it.";
const SVG = "http://www.w3.org/2000/svg";

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const inside = (point) => point.map((value) => clamp(value, -EDGE, EDGE));
const between = (from, to) => to.map((value, axis) => value - from[axis]);

function fromSegment(point, a, b) {
  const [dx, dy] = between(a, b);
  const share = clamp(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return distance(point, [a[0] + share * dx, a[1] + share * dy]);
}

// The points, moved together as far as they stay on the pad.
function shifted(points, by) {
  const allowed = by.map((value, axis) => {
    const all = points.map((point) => point[axis]);
    return clamp(value, -EDGE - Math.min(...all), EDGE - Math.max(...all));
  });
  return points.map((point) => point.map((value, axis) => value + allowed[axis]));
}

// Evenly spaced points of a stroke. A hand tends to run on past where it began: that part goes.
function thinned(stroke, most) {
  const length = stroke.slice(1).reduce((sum, point, i) => sum + distance(point, stroke[i]), 0);
  const spacing = Math.max(Math.min(SPACING, length / 12), length / (most - 1));
  const kept = [stroke[0]];
  for (const point of stroke) if (distance(point, kept.at(-1)) >= spacing) kept.push(point);
  const back = kept.findIndex((point, i) => i > 0.75 * kept.length && distance(point, kept[0]) < 0.8 * spacing);
  return back < 0 ? kept : kept.slice(0, back);
}

// Give the parent so many children, keeping those it has, and with them the focus.
function stock(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(make(parent.children.length));
  return [...parent.children];
}

function render({ model, el }) {
  el.innerHTML = `
    <svg viewBox="-1 -1 2 2" role="application" aria-label="Drawing pad">
      <g transform="scale(1 -1)">
        <g class="se-bodies"></g><path class="se-holes"/><polyline class="se-stroke"/><path class="se-spots"/>
      </g>
    </svg><div class="se-handles"></div>`;
  const svg = el.querySelector("svg");
  const part = (name) => el.querySelector(`.se-${name}`);
  const handleOf = (target) => [...part("handles").children].indexOf(target);
  const bodyOf = (target) => Number(target.dataset.body ?? -1);
  let bodies = [];
  let gesture = null;
  let clicking = false; // the outline is being built click by click, in order
  let timer = null;
  let reported = -Infinity;

  const chosen = () => model.get("chosen");
  const points = () => bodies[chosen()] ?? [];
  const at = (event) => {
    const box = svg.getBoundingClientRect();
    return inside([(2 * (event.clientX - box.left)) / box.width - 1, 1 - (2 * (event.clientY - box.top)) / box.height]);
  };

  const draw = () => {
    const { outlines = [], holes = [], valid = true, spots = [] } = model.get("preview");
    el.dataset.valid = valid;
    el.dataset.pen = model.get("pen") > 0;
    part("stroke").style.setProperty("--pen", model.get("pen"));
    stock(part("handles"), points().length, (i) => {
      const handle = Object.assign(document.createElement("button"), { className: "se-handle", title: POINT_HELP });
      handle.setAttribute("aria-label", `Point ${i + 1}`);
      return handle;
    }).forEach((handle, i) => {
      handle.style.cssText = `left:${50 + 50 * points()[i][0]}%;top:${50 - 50 * points()[i][1]}%`;
    });
    stock(part("bodies"), outlines.length, () => document.createElementNS(SVG, "polygon")).forEach((polygon, i) => {
      const { body, curve, anchor, glass } = outlines[i];
      // A body that is being moved does not wait for the kernel's answer.
      const moved = gesture?.from && body === chosen() ? between(anchor, points()[0]) : [0, 0];
      const attributes = {
        class: `se-drawn${body === chosen() ? " se-chosen" : ""}${glass ? " se-glass" : ""}`,
        points: curve.join(" "),
        transform: `translate(${moved})`,
        tabindex: 0,
        "data-body": body,
        "aria-label": `Body ${body + 1}; the arrow keys move it`,
      };
      for (const [name, value] of Object.entries(attributes)) polygon.setAttribute(name, value);
    });
    part("holes").setAttribute("d", gesture?.from ? "" : holes.map((hole) => `M${hole.join(" ")}`).join(""));
    const rings = spots.map(([x, y]) => `M${x - 0.06} ${y}a.06 .06 0 1 0 .12 0a.06 .06 0 1 0 -.12 0`);
    part("spots").setAttribute("d", rings.join(""));
  };

  const report = () => {
    clearTimeout(timer);
    timer = null;
    reported = performance.now();
    model.set("points", bodies);
    model.save_changes();
  };
  const change = (changed) => {
    bodies = bodies.with(chosen(), changed);
    draw();
    if (gesture) timer ??= setTimeout(report, reported + REST - performance.now());
    else report();
  };
  const choose = (body) => {
    model.set("chosen", body);
    model.save_changes();
  };
  const insert = (place, point) => {
    if (points().length < model.get("most")) change(points().toSpliced(place, 0, point));
  };
  const click = (point) => {
    const all = points();
    const gaps = all.map((a, i) => fromSegment(point, a, all[(i + 1) % all.length]));
    const nearest = Math.min(...gaps);
    clicking ||= all.length === 0;
    if (nearest <= NEAR && all.length > 2) insert(gaps.indexOf(nearest) + 1, point);
    else if (clicking) insert(all.length, point);
  };

  el.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || gesture) return;
    const [handle, body, began] = [handleOf(event.target), bodyOf(event.target), at(event)];
    gesture = { pointer: event.pointerId, began, still: true, mayClick: body < 0 || body === chosen() };
    if (handle >= 0) gesture.handle = handle;
    else if (body >= 0 && bodies[body] && !model.get("pen")) {
      choose(body);
      gesture.from = points();
    } else gesture.stroke = [began];
    event.target.setPointerCapture(event.pointerId);
  });
  el.addEventListener("pointermove", (event) => {
    if (event.pointerId !== gesture?.pointer) return;
    const { handle, from, stroke, began } = gesture;
    gesture.still &&= distance(at(event), began) < CLICK;
    if (stroke) {
      stroke.push(at(event));
      part("stroke").setAttribute("points", stroke.join(" "));
    } else if (!from) change(points().with(handle, at(event)));
    else if (!gesture.still) change(shifted(from, between(began, at(event))));
  });
  const release = (event) => {
    if (event.pointerId !== gesture?.pointer) return;
    const { handle, stroke, began, still, mayClick } = gesture;
    gesture = null;
    part("stroke").setAttribute("points", "");
    if (timer) report();
    if (event.type !== "pointerup" || handle !== undefined) return;
    if (stroke && model.get("pen")) model.send({ stroke });
    else if (still && mayClick) click(began);
    else if (stroke) {
      clicking = false;
      model.send({ outline: thinned(stroke, model.get("most")) });
    }
  };
  el.addEventListener("pointerup", release);
  el.addEventListener("pointercancel", release);
  el.addEventListener("dblclick", (event) => {
    const handle = handleOf(event.target);
    if (handle >= 0) change(points().toSpliced(handle, 1));
  });
  el.addEventListener("keydown", (event) => {
    const [handle, body] = [handleOf(event.target), bodyOf(event.target)];
    if (body >= 0) choose(body);
    const all = points();
    const point = all[handle];
    if (event.key in KEYS) {
      const by = KEYS[event.key].map((value) => value * (event.shiftKey ? 0.1 : 0.025));
      change(point ? all.with(handle, shifted([point], by)[0]) : shifted(all, by));
    } else if (point && ["Delete", "Backspace"].includes(event.key)) {
      change(all.toSpliced(handle, 1));
      part("handles").children[Math.min(handle, all.length - 2)]?.focus();
    } else if (point && ["+", "Insert"].includes(event.key)) {
      const next = all[(handle + 1) % all.length];
      insert(handle + 1, point.map((value, axis) => (value + next[axis]) / 2));
      part("handles").children[handle + 1]?.focus();
    } else return;
    event.preventDefault();
  });

  const placed = () => {
    // Under a moving hand, the browser's points are newer than the model's.
    if (!timer) bodies = model.get("points");
    draw();
  };
  model.on("change:points", placed);
  for (const name of ["preview", "chosen", "pen"]) model.on(`change:${name}`, draw);
  placed();
}

export default { render };
