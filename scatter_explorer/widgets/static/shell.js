function explanation(target, explanations) {
  const widget = target.closest(".jupyter-widgets");
  const labels = [...(widget?.querySelectorAll(":scope > label") ?? [])];
  const label = labels.at(-1)?.textContent;
  return Object.hasOwn(explanations, label) ? explanations[label] : (target.closest("[title]")?.title ?? "");
}

// Give screen readers the names and states that ipywidgets only draws.
function label(root) {
  for (const handle of root.querySelectorAll(".noUi-handle:not([aria-label])")) {
    const name = handle.closest(".jupyter-widgets").querySelector("label")?.textContent;
    if (name) handle.setAttribute("aria-label", name);
  }
  for (const button of root.querySelectorAll(".widget-toggle-button")) {
    button.setAttribute("aria-pressed", button.classList.contains("mod-active"));
  }
  for (const button of root.querySelectorAll(".se-fold-title")) {
    button.setAttribute("aria-expanded", button.classList.contains("se-open"));
  }
  for (const button of root.querySelectorAll(".se-follow")) {
    button.setAttribute("aria-pressed", button.classList.contains("se-pressed"));
  }
  root.querySelector(".se-status")?.setAttribute("role", "status");
  root.querySelector(".se-message")?.setAttribute("role", "alert");
}

// Plain keys belong to the control in focus, and not to JupyterLab's shortcuts.
function keep(event) {
  const plain = !(event.ctrlKey || event.metaKey || event.altKey);
  event.target.toggleAttribute("data-lm-suppress-shortcuts", plain);
}

function render({ model, el }) {
  const id = Math.random().toString(36).slice(2);
  const ending = new AbortController();
  const { signal } = ending;
  let root = null;
  let explained = "";

  const hint = () => {
    const text = explained || model.get("hint");
    if (el.textContent !== text) el.textContent = text;
  };
  const mark = () => {
    if (!root) return;
    root.dataset.state = model.get("state");
    root.dataset.step = model.get("step");
    root.dataset.link = model.get("link");
  };
  const drawn = () => {
    mark();
    const frame = model.get("frame");
    requestAnimationFrame(() => {
      if (frame === model.get("frame")) model.send({ drawn: frame });
    });
  };
  const explain = (event) => {
    const { target } = event;
    explained = explanation(target, model.get("explanations"));
    // The control itself gets it too, as a tooltip and for screen readers.
    if (target.matches("label, label > span, select, input, .noUi-handle, .widget-readout")) {
      target.title = explained;
    }
    hint();
    if (event.type === "focusin") label(root);
  };
  const attach = () => {
    if (signal.aborted) return;
    root = el.closest(".se-explorer");
    if (!root) return void setTimeout(attach, 20);
    for (const type of ["focusin", "keydown"]) root.addEventListener(type, keep, { signal });
    root.addEventListener("focusin", explain, { signal });
    // Not pointerover: scrolling to the control in focus moves others under a resting pointer.
    root.addEventListener("pointermove", explain, { signal });
    root.addEventListener("click", () => setTimeout(label, 300, root), { signal });
    label(root);
    mark();
  };

  model.on("change:frame", drawn);
  model.on("change:hint", hint);
  model.send({ opened: id });
  hint();
  attach();
  const leave = () => {
    ending.abort();
    model.send({ closed: id });
  };
  addEventListener("pagehide", leave, { signal });
  return leave;
}

export default { render };
