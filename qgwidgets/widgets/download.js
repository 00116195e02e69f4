// Saves the bytes that Python sends. It listens on the model, so two views save one file.
function initialize({ model }) {
  model.on("msg:custom", ({ name, mime }, buffers) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers, { type: mime }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}

export default { initialize, render() {} };
