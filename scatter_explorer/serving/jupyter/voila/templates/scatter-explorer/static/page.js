(() => {
  const welcome = document.getElementById("welcome");
  const slow = setTimeout(() => {
    document.getElementById("welcome-progress").textContent =
      "Still starting. If nothing appears within a minute, reload the page.";
  }, 20000);

  // Voilà counts itself loaded well before the widgets are drawn.
  const drawn = ".jupyter-widgets, .jp-RenderedText";
  const watcher = new MutationObserver(() => {
    if (document.getElementById("rendered_cells")?.querySelector(drawn)) {
      clearTimeout(slow);
      watcher.disconnect();
      welcome.remove();
    }
  });
  watcher.observe(document.body, { childList: true, subtree: true });
})();
