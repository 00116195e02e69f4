// A button that sends a chosen file to Python in pieces, each after the last was acknowledged.
// A server closes the connection, silently, on one message of more than about 10 MB.
const PIECE = 2 ** 21;

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = document.createElement("button");
  const icon = document.createElement("i");
  icon.className = `fa fa-${model.get("icon")}`;
  button.className = "jupyter-button qg-button";
  button.title = model.get("hint");
  button.append(icon, model.get("label"));
  el.append(button, input);

  let file = null;
  let upload = null;
  const announce = (message, buffers) =>
    model.send({ upload, name: file.name, size: file.size, ...message }, undefined, buffers);

  async function sendPiece({ upload: wanted, offset }) {
    if (wanted !== upload) return;
    try {
      announce({ offset }, [await file.slice(offset, offset + PIECE).arrayBuffer()]);
    } catch {
      announce({ unreadable: true });
    }
  }

  button.onclick = () => input.click();
  input.onchange = () => {
    if (!input.files.length) return;
    [file] = input.files;
    upload = Math.random();
    input.value = ""; // so that the same file can be chosen again
    announce({});
  };
  model.on("msg:custom", sendPiece);
  return () => model.off("msg:custom", sendPiece);
}

export default { render };
