// Every frame is drawn in advance. This only shows the one that the sliders point at.
const { pieces, frames, values, interval } = JSON.parse(
  document.getElementById("frames").textContent,
);
const page = document.documentElement;
const sliders = [...document.querySelectorAll("input[type=range]")];
const wishes = location.hash.slice(1).split(",");
const shown = {};

function show() {
  let place = 0;
  sliders.forEach((slider, axis) => {
    const value = values[axis][slider.value];
    place = place * values[axis].length + slider.valueAsNumber;
    slider.setAttribute("aria-valuetext", value);
    slider.nextElementSibling.textContent = value;
  });
  for (const [slot, ids] of Object.entries(frames[place])) {
    if (shown[slot] === String(ids)) continue;
    shown[slot] = String(ids);
    document.getElementById(slot).innerHTML = ids.map((id) => pieces[id]).join("");
  }
}

function animate(timeline) {
  const last = Number(timeline.max);
  const status = document.getElementById("status");
  let timer = null;

  function go(place) {
    timeline.value = place;
    show();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    page.classList.remove("playing");
    status.setAttribute("aria-live", "polite");
  }

  function play() {
    if (timer) return;
    // A screen reader could not keep up.
    status.setAttribute("aria-live", "off");
    page.classList.add("playing");
    if (timeline.valueAsNumber === last) go(0);
    timer = setInterval(() => {
      go(timeline.valueAsNumber + 1);
      if (timeline.valueAsNumber === last) pause();
    }, interval);
  }

  document.getElementById("play").onclick = play;
  document.getElementById("pause").onclick = pause;
  timeline.addEventListener("input", pause);
  addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const now = timeline.valueAsNumber;
    const target = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: last }[event.key];
    if (target !== undefined) {
      pause();
      go(target);
    } else if (event.key === " " && !event.target.closest("summary")) {
      (timer ? pause : play)();
    } else return;
    event.preventDefault();
  });
  // Firefox clicks a focused button when Space comes up, whatever became of its going down.
  addEventListener("keyup", (event) => {
    if (event.key === " " && event.target.closest("button")) event.preventDefault();
  });
  go(wishes.includes("end") ? last : 0);
  if (wishes.includes("play")) play();
}

page.classList.add("live", ...wishes.filter((wish) => wish === "light" || wish === "dark"));
for (const slider of sliders) slider.addEventListener("input", show);
if (interval) animate(sliders[0]);
else show();
