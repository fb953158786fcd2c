const PERIOD = 1600; // milliseconds for the phase to go once round
const FRAME = 40;

// The channels of a colour that the theme gives as #rrggbb.
function colour(el, name) {
  const hex = getComputedStyle(el).getPropertyValue(name).trim();
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

// A pixel for each value from −127 to 127. Zero is transparent, and so suits either theme.
function palette(el, kind) {
  const positive = colour(el, kind === "waves" ? "--se-crest" : "--se-glow");
  const negative = colour(el, "--se-trough");
  const bytes = new Uint8ClampedArray(4 * 257);
  for (let value = -128; value <= 128; value++) {
    bytes.set([...(value < 0 ? negative : positive), 1.8 * Math.abs(value)], 4 * (value + 128));
  }
  return new Uint32Array(bytes.buffer);
}

const copy = (view) => view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);

function render({ model, el }) {
  el.innerHTML = `<canvas></canvas><svg viewBox="0 0 1 1"><polygon/></svg><p></p>`;
  const [canvas, body, note] = ["canvas", "polygon", "p"].map((tag) => el.querySelector(tag));
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  let values, image, colours, request;
  let phase = 0;
  let painted = 0;

  // Time goes as exp(−iωt).
  const paint = (angle) => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const pixels = new Uint32Array(image.data.buffer);
    for (let i = 0; i < pixels.length; i++) {
      pixels[i] = colours[(values[2 * i] * cos + values[2 * i + 1] * sin + 128.5) | 0];
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  };
  const tick = (now) => {
    request = requestAnimationFrame(tick);
    if (now - painted < FRAME || !el.offsetParent) return;
    phase += (2 * Math.PI * Math.min(now - painted, 4 * FRAME)) / PERIOD;
    painted = now;
    paint(phase);
  };
  const draw = () => {
    cancelAnimationFrame(request);
    const picture = model.get("picture");
    el.dataset.kind = picture.kind ?? "none";
    note.textContent = picture.note ?? "";
    if (!picture.kind) return;
    if (!el.isConnected) return void (request = requestAnimationFrame(draw));
    const [left, top, width] = model.get("window");
    const [x0, y0, x1, y1] = picture.box;
    const share = (length) => `${(100 * length) / width}%`;
    canvas.style.cssText = `left:${share(x0 - left)};top:${share(top - y1)};
      width:${share(x1 - x0)};height:${share(y1 - y0)}`;
    const corners = [...new Float64Array(copy(picture.curve))];
    body.setAttribute("points", corners.map((at, i) => (i % 2 ? top - at : at - left) / width).join(" "));
    [canvas.width, canvas.height] = [picture.columns, picture.rows];
    values = new Int8Array(copy(picture.values));
    image = new ImageData(picture.columns, picture.rows);
    colours = palette(el, picture.kind);
    const waves = picture.kind === "waves";
    paint(waves ? phase : 0);
    if (waves && model.get("animated") && !still.matches) request = requestAnimationFrame(tick);
  };

  for (const name of ["picture", "window", "animated"]) model.on(`change:${name}`, draw);
  draw();
  return () => cancelAnimationFrame(request);
}

export default { render };
