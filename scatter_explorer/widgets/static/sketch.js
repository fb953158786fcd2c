// Lengths are shares of half the stage's width.
const CLICK = 0.03; // a stroke shorter than this is a click
const NEAR = 0.07; // a click this near the outline adds its point there
const SPACING = 0.13; // between the points kept from a freehand stroke
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const HELP = "Drag this point or move it with the arrow keys; + adds a point after it, Delete removes it.";

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const inside = (point) => point.map((value) => clamp(value, -0.97, 0.97));

function fromSegment(point, a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = clamp(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return distance(point, [a[0] + share * dx, a[1] + share * dy]);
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

function render({ model, el }) {
  el.innerHTML = `
    <svg viewBox="-1 -1 2 2" tabindex="0" role="application"
         aria-label="Drawing pad. Enter places a circle of points; Tab goes from point to point.">
      <g transform="scale(1 -1)">
        <polygon class="se-drawn"/><polyline class="se-stroke"/><path class="se-spots"/>
      </g>
    </svg>`;
  const svg = el.querySelector("svg");
  const part = (name) => el.querySelector(`.se-${name}`);
  const handles = () => [...el.querySelectorAll(".se-handle")];
  let points = [];
  let stroke = null;
  let dragged = null;
  let clicking = false; // the outline is being built click by click, in order

  const at = (event) => {
    const box = svg.getBoundingClientRect();
    return inside([(2 * (event.clientX - box.left)) / box.width - 1, 1 - (2 * (event.clientY - box.top)) / box.height]);
  };
  const place = () => {
    for (const spare of handles().slice(points.length)) spare.remove();
    for (let i = handles().length; i < points.length; i++) {
      const handle = Object.assign(document.createElement("button"), { className: "se-handle", title: HELP });
      handle.setAttribute("aria-label", `Point ${i + 1}`);
      el.append(handle);
    }
    handles().forEach((handle, i) => {
      handle.style.cssText = `left:${50 + 50 * points[i][0]}%;top:${50 - 50 * points[i][1]}%`;
    });
  };
  const commit = (changed) => {
    model.set("points", changed);
    model.save_changes();
  };
  const insert = (place, point) => {
    if (points.length < model.get("most")) commit(points.toSpliced(place, 0, point));
  };
  const add = (point) => {
    const gaps = points.map((a, i) => fromSegment(point, a, points[(i + 1) % points.length]));
    const nearest = Math.min(...gaps);
    clicking ||= points.length === 0;
    insert(clicking && nearest > NEAR ? points.length : gaps.indexOf(nearest) + 1, point);
  };

  el.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const index = handles().indexOf(event.target);
    if (index < 0) stroke = [at(event)];
    else dragged = index;
    event.target.setPointerCapture(event.pointerId);
  });
  el.addEventListener("pointermove", (event) => {
    if (dragged !== null) commit(points.with(dragged, at(event)));
    if (!stroke) return;
    stroke.push(at(event));
    part("stroke").setAttribute("points", stroke.join(" "));
  });
  const release = (event) => {
    if (stroke && event.type === "pointerup") {
      const drawn = thinned(stroke, model.get("most"));
      if (stroke.every((point) => distance(point, stroke[0]) < CLICK)) add(stroke[0]);
      else if (drawn.length >= 3) {
        clicking = false;
        commit(drawn);
      }
    }
    stroke = dragged = null;
    part("stroke").setAttribute("points", "");
  };
  el.addEventListener("pointerup", release);
  el.addEventListener("pointercancel", release);
  el.addEventListener("dblclick", (event) => {
    const index = handles().indexOf(event.target);
    if (index >= 0) commit(points.toSpliced(index, 1));
  });
  el.addEventListener("keydown", (event) => {
    const index = handles().indexOf(event.target);
    const point = points[index];
    if (!point) {
      if (event.key !== "Enter") return;
      commit(Array.from({ length: 10 }, (_, i) => [Math.cos, Math.sin].map((f) => 0.55 * f((i * Math.PI) / 5))));
    } else if (event.key in KEYS) {
      const stride = event.shiftKey ? 0.1 : 0.025;
      commit(points.with(index, inside(point.map((value, axis) => value + stride * KEYS[event.key][axis]))));
    } else if (["Delete", "Backspace"].includes(event.key)) {
      commit(points.toSpliced(index, 1));
      (handles()[Math.min(index, points.length - 1)] ?? svg).focus();
    } else if (["+", "Insert"].includes(event.key)) {
      const next = points[(index + 1) % points.length];
      insert(index + 1, point.map((value, axis) => (value + next[axis]) / 2));
      handles()[index + 1]?.focus();
    } else return;
    event.preventDefault();
  });

  const moved = () => {
    points = model.get("points");
    place();
  };
  const preview = () => {
    const { curve = [], valid = true, spots = [] } = model.get("preview");
    part("drawn").setAttribute("points", curve.join(" "));
    el.dataset.valid = valid;
    const rings = spots.map(([x, y]) => `M${x - 0.06} ${y}a.06 .06 0 1 0 .12 0a.06 .06 0 1 0 -.12 0`);
    part("spots").setAttribute("d", rings.join(""));
  };
  model.on("change:points", moved);
  model.on("change:preview", preview);
  moved();
  preview();
}

export default { render };
