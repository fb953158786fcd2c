// The browser's half of download.py.

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function save(name, chunks) {
  const href = URL.createObjectURL(new Blob(chunks, { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The address is built afresh, so that the token in the page's own is never passed on.
function completed(link) {
  if (!link.startsWith("?")) return [new URL(link, location.origin).href, ""];
  if (document.body.dataset.voila) {
    return [location.origin + location.pathname + link.replace(/^\?$/, ""), ""];
  }
  return [link, " Add it to the address of the web page, or give it to se.explorer_from_link."];
}

function linkField(el) {
  const field = element("input", { readOnly: true, hidden: true, title: "The link, ready to copy." });
  const note = element("div", { className: "se-download-note", role: "status" });
  field.ariaLabel = "Link";
  field.onfocus = () => field.select();
  el.append(field, note);
  return async (link) => {
    field.hidden = link === undefined;
    note.textContent = "";
    if (field.hidden) return;
    const [address, advice] = completed(link);
    field.value = address;
    try {
      await navigator.clipboard.writeText(address);
      note.textContent = `Copied.${advice}`;
    } catch {
      field.focus();
      note.textContent = `Press Ctrl+C or ⌘C to copy it.${advice}`;
    }
    note.scrollIntoView({ block: "nearest" });
  };
}

function render({ model, el }) {
  const button = element("button", {
    className: "jupyter-widgets jupyter-button widget-button",
    textContent: model.get("label"),
    title: model.get("help"),
  });
  el.append(button);
  const show = model.get("kind") === "link" ? linkField(el) : () => {};
  let ticket = null;
  let chunks = [];

  // A disabled button would lose the keyboard's focus.
  button.onclick = () => {
    if (ticket) return;
    ticket = Math.random().toString(36);
    button.ariaBusy = "true";
    show();
    model.send({ ticket });
  };

  function receive(message, buffers) {
    if (!ticket || message.ticket !== ticket) return;
    chunks.push(...(buffers ?? []));
    if ("name" in message) save(message.name, chunks);
    if ("link" in message) show(message.link);
    if (message.done) [ticket, chunks, button.ariaBusy] = [null, [], "false"];
  }

  model.on("msg:custom", receive);
  return () => model.off("msg:custom", receive);
}

export default { render };
