const PERIOD = 1600; // milliseconds for the phase to go once round
const PASSAGE = 8000; // and for a pulse to pass
const FRAME = 40;

// The channels of a colour that the theme gives as #rrggbb.
function colour(el, name) {
  const hex = getComputedStyle(el).getPropertyValue(name).trim();
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

// A pixel for each value from −127 to 127. Zero is transparent, and so suits either theme.
function palette(el, kind) {
  const positive = colour(el, kind === "indicator" ? "--se-glow" : "--se-crest");
  const negative = colour(el, "--se-trough");
  const bytes = new Uint8ClampedArray(4 * 257);
  for (let value = -128; value <= 128; value++) {
    bytes.set([...(value < 0 ? negative : positive), 1.8 * Math.abs(value)], 4 * (value + 128));
  }
  return new Uint32Array(bytes.buffer);
}

const copy = (view) => view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);

function render({ model, el }) {
  el.innerHTML = `<canvas></canvas><svg viewBox="0 0 1 1"></svg><p></p>`;
  const [canvas, bodies, note] = el.children;
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  const ending = new AbortController();
  let kind, values, image, colours, request, root;
  let time = 0; // as a share of the period, or of the passage
  let painted = 0;

  const paint = () => {
    const pixels = new Uint32Array(image.data.buffer);
    const count = pixels.length;
    if (kind === "pulse") {
      const place = 0.9999 * time * (values.length / count - 1);
      const [first, share] = [count * Math.floor(place), place % 1];
      for (let i = 0; i < count; i++) {
        pixels[i] = colours[(values[first + i] * (1 - share) + values[first + count + i] * share + 128.5) | 0];
      }
      const clock = root.querySelector(".se-clock input");
      clock?.style.setProperty("--share", (clock.value = time));
    } else {
      // Time goes as exp(−iωt).
      const [cos, sin] = [Math.cos(2 * Math.PI * time), Math.sin(2 * Math.PI * time)];
      for (let i = 0; i < count; i++) {
        pixels[i] = colours[(values[2 * i] * cos + values[2 * i + 1] * sin + 128.5) | 0];
      }
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  };
  const tick = (now) => {
    request = requestAnimationFrame(tick);
    if (now - painted < FRAME || !el.offsetParent) return;
    time = (time + Math.min(now - painted, 4 * FRAME) / (kind === "pulse" ? PASSAGE : PERIOD)) % 1;
    painted = now;
    paint();
  };
  const scrub = ({ target }) => {
    if (kind !== "pulse" || !target.matches(".se-clock input")) return;
    time = target.valueAsNumber;
    model.set("animated", false);
    model.save_changes();
    paint();
  };
  const draw = () => {
    cancelAnimationFrame(request);
    const picture = model.get("picture");
    el.dataset.kind = picture.kind ?? "none";
    note.textContent = picture.note ?? "";
    if (!picture.kind) return void (kind = null);
    if (!el.isConnected) return void (request = requestAnimationFrame(draw));
    const [left, top, width] = model.get("window");
    const [x0, y0, x1, y1] = picture.box;
    const share = (length) => `${(100 * length) / width}%`;
    canvas.style.cssText = `left:${share(x0 - left)};top:${share(top - y1)};
      width:${share(x1 - x0)};height:${share(y1 - y0)}`;
    const polygons = picture.curves.map((curve) => {
      const corners = [...new Float64Array(copy(curve))].map((at, i) => (i % 2 ? top - at : at - left) / width);
      return `<polygon points="${corners.join(" ")}"/>`;
    });
    bodies.innerHTML = polygons.join("");
    [canvas.width, canvas.height] = [picture.columns, picture.rows];
    values = new Int8Array(copy(picture.values));
    image = new ImageData(picture.columns, picture.rows);
    colours = palette(el, picture.kind);
    root = el.closest(".se-explorer");
    root.addEventListener("input", scrub, { signal: ending.signal });
    const moving = picture.kind !== "indicator" && model.get("animated") && !still.matches;
    // A pulse that is to stand still does so with its echoes under way.
    if (picture.kind !== kind) time = picture.kind === "pulse" && !moving ? 0.5 : 0;
    kind = picture.kind;
    paint();
    if (moving) request = requestAnimationFrame(tick);
  };

  for (const name of ["picture", "window", "animated"]) model.on(`change:${name}`, draw);
  draw();
  return () => {
    cancelAnimationFrame(request);
    ending.abort();
  };
}

export default { render };
