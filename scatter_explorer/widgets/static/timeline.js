function render({ model, el }) {
  el.innerHTML = `
    <div title="Drag back through the steps. Change a setting there, and Play goes on from it.">
      <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
        <path class="se-starts"/><path class="se-rejections"/><path class="se-attempts"/>
      </svg>
      <input type="range" min="0" aria-label="Timeline">
    </div>
    <span></span>`;
  const slider = el.querySelector("input");
  // One request at a time: a drag must not queue up frames that the hand has long passed.
  let asked = null;

  const ask = () => {
    asked = slider.valueAsNumber;
    model.send({ seek: asked });
  };
  const draw = () => {
    const last = model.get("last");
    slider.max = last;
    if (asked === null) slider.value = model.get("place");
    slider.style.setProperty("--share", slider.valueAsNumber / Math.max(last, 1));
    el.querySelector("span").textContent = `step ${model.get("place")}`;
    for (const [name, stroke] of [["starts", "1v-.22"], ["rejections", ".12v.001"], ["attempts", "0v.3"]]) {
      const marks = model.get(name).map((place) => `M${place / Math.max(last, 1)} ${stroke}`);
      el.querySelector(`.se-${name}`).setAttribute("d", marks.join(""));
    }
  };

  slider.addEventListener("input", () => asked === null && ask());
  model.on("msg:custom", () => {
    if (asked !== null && asked !== slider.valueAsNumber) return ask();
    asked = null;
    draw();
  });
  for (const name of ["place", "last", "starts", "rejections", "attempts"]) model.on(`change:${name}`, draw);
  draw();
}

export default { render };
