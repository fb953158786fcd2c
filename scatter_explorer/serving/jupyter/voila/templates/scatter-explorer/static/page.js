(() => {
  const welcome = document.getElementById("welcome");
  const slow = setTimeout(() => {
    document.getElementById("welcome-progress").textContent =
      "Still starting. If nothing appears within a minute, reload the page.";
  }, 20000);

  // Without its kernel the page would look alive, and answer nothing.
  function watchKernel() {
    const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);
    const notice = document.getElementById("ended");
    // Asking must not count as use, or Binder would never end an idle session.
    const address = `${baseUrl}api/kernels/${kernelId}?no_track_activity=1`;
    async function ask() {
      if (document.hidden) return;
      const answer = await fetch(address, { cache: "no-store" }).catch(() => null);
      notice.hidden = Boolean(answer?.ok);
    }
    document.body.append(notice);
    setInterval(ask, 10000);
    addEventListener("focus", ask);
  }

  // Voilà counts itself loaded well before the widgets are drawn.
  const drawn = ".jupyter-widgets, .jp-RenderedText";
  const watcher = new MutationObserver(() => {
    if (document.getElementById("rendered_cells")?.querySelector(drawn)) {
      clearTimeout(slow);
      watcher.disconnect();
      welcome.remove();
      watchKernel();
    }
  });
  watcher.observe(document.body, { childList: true, subtree: true });
})();
