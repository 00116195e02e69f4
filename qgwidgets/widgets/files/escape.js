// Escape closes the floating card of this explorer, as its own close button does.
function render({ el }) {
  function onKey(event) {
    const root = el.closest(".qg-root");
    if (event.key !== "Escape" || !root?.contains(event.target)) return;
    const close = root.querySelector(".qg-floating:not(.qg-hidden) .qg-file-close");
    if (!close) return;
    event.stopPropagation();
    root.querySelector(".qg-file-buttons .mod-active")?.focus();
    close.click();
  }
  window.addEventListener("keydown", onKey, true);
  return () => window.removeEventListener("keydown", onKey, true);
}

export default { render };
