(() => {
  const welcome = document.getElementById("welcome");
  const slow = setTimeout(() => {
    document.getElementById("welcome-progress").textContent =
      "Still starting. If nothing appears within a minute, reload the page.";
  }, 20000);

  // A closing tab asks the server to end its kernel, which is refused unless the request repeats
  // this cookie. JupyterLab's pages set it; Voilà's do not.
  const xsrf = () => /(?:^|; )_xsrf=([^;]*)/.exec(document.cookie)?.[1];
  if (!xsrf()) {
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    const value = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    const path = document.body.dataset.baseUrl.replace(/voila\/$/, "");
    document.cookie = `_xsrf=${value}; path=${path}; samesite=lax`;
  }

  // Without its kernel the page would look alive, and answer nothing.
  function watchKernel() {
    const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);
    const notice = document.getElementById("ended");
    let restarted = false;
    function show(lost) {
      // Where the settings have no link, the page's own address is the next best.
      const link = document.querySelector(".se-explorer")?.dataset.link ?? "";
      const words = link ? "Start again with the same settings" : "Start again";
      Object.assign(notice.querySelector("a"), { href: link, textContent: words });
      notice.hidden = !lost;
    }
    // Asking must not count as use, or Binder would never end an idle session.
    const address = `${baseUrl}api/kernels/${kernelId}?no_track_activity=1`;
    async function ask() {
      if (document.hidden) return;
      // A hub wants the cookie repeated even for reading.
      const headers = { "X-XSRFToken": xsrf() };
      const answer = await fetch(address, { cache: "no-store", headers }).catch(() => null);
      show(restarted || !answer?.ok);
    }
    // A kernel that is killed, as for using too much memory, comes back empty under the same name.
    window.jupyterapp?.widgetManager?.kernel?.statusChanged.connect((_, status) => {
      restarted ||= status.endsWith("restarting");
      if (restarted) show(true);
    });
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
