const PIECE = 2 ** 21;

function render({ model, el }) {
  el.innerHTML = `<button class="jupyter-button"></button><input type="file" hidden>`;
  const [button, input] = el.children;
  let file, upload;

  const rest = () => (button.textContent = model.get("label"));
  const send = async (offset) => {
    const message = { upload, name: file.name, size: file.size, offset };
    button.textContent = `Sending… ${Math.round((100 * offset) / (file.size || 1))}%`;
    // A file that has moved since it was chosen cannot be read: the kernel says so.
    const pieces = await file.slice(offset, offset + PIECE).arrayBuffer().then((piece) => [piece], () => []);
    if (message.upload === upload) model.send(message, undefined, pieces);
  };

  button.title = model.get("help");
  input.accept = model.get("accept");
  input.setAttribute("aria-label", model.get("label"));
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (!input.files.length) return;
    [file, upload] = [input.files[0], Math.random().toString(36)];
    // So that the same file can be chosen again, after it has been mended.
    input.value = "";
    send(0);
  });
  model.on("msg:custom", (reply) => {
    if (reply.upload !== upload) return;
    if (reply.next === null) rest();
    else send(reply.next);
  });
  rest();
}

export default { render };
