// A button that plays equal sines which die away together.
const SECONDS = 2;
let audio;

function pluck(frequencies) {
  audio ??= new AudioContext();
  const now = audio.currentTime;
  const audible = frequencies.filter((f) => f > 0 && f < audio.sampleRate / 2);
  const envelope = new GainNode(audio, { gain: 0 });
  envelope.gain.setValueAtTime(0, now);
  envelope.gain.linearRampToValueAtTime(0.6 / Math.max(audible.length, 1), now + 0.01);
  envelope.gain.exponentialRampToValueAtTime(1e-4, now + SECONDS);
  envelope.connect(audio.destination);
  for (const frequency of audible) {
    const sine = new OscillatorNode(audio, { frequency });
    sine.connect(envelope);
    sine.start(now);
    sine.stop(now + SECONDS);
  }
}

function render({ model, el }) {
  const button = document.createElement("button");
  const icon = document.createElement("i");
  icon.className = "fa fa-volume-up";
  button.className = "jupyter-button";
  button.title = "Play these frequencies together";
  button.append(icon, model.get("label"));
  button.addEventListener("click", () => pluck(model.get("frequencies")));
  el.append(button);
}

export default { render };
