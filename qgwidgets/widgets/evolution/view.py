"""The Evolution tab."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError, QGError
from ...core.evolution import Evolution, Trajectory
from ...core.formulas import parse_number
from ...templates.runs import evolution_presets
from ..controls import Text, button, column, dropdown, format_number, row, set_quietly, show, styled
from ..panel import Panel
from ..state import State
from .equation_section import EquationSection
from .form import GIVEN, Form, settings_for, settings_of
from .player import Player
from .start_section import StartSection
from .starts import Start, current_wave, outlook, prepare
from .time_section import TimeSection

# Changing only these leaves the initial data as they are, and the run on screen.
_TIMING = {"t_final", "dt", "method", "tolerance", "frames", "momentum_signs"}


class EvolutionView(Panel):
    """Sets up a run, computes it, and plays it meanwhile.

    `source` is a trajectory to play, the name of one of `qg.evolution_presets`, a standing wave to
    perturb, or a graph or grid to start on.
    """

    tab = "evolution"
    css = (Path(__file__).with_name("evolution.css"),)

    def __init__(self, source: Any = None, *, state: State | None = None) -> None:
        problem = None if isinstance(source, str) else getattr(source, "grid", source)
        super().__init__(problem, state=state)
        self._form = Form(self.state, self._form_changed)
        self._stream = self.stream("Evolving")
        self._previewer = self.job("Preparing the initial data")
        self._forecaster = self.job("Finding the wave's growth rate")
        self._player = Player(self.state, self._hold)
        self._published: Trajectory | None = None
        self._token: object = None
        self._grid, self._loads = self.state.grid, self.state.loads
        self.set_content(row(self._set_up(), self._player, classes=("qg-evolution", "qg-fill")))
        self._connect()
        if isinstance(source, Trajectory):
            self.state.trajectory = source
        elif hasattr(source, "nls"):
            self.state.wave = source
            self._start.choose("wave")
        elif isinstance(source, str) or (source is None and self.alone):
            self.load_preset(source or "balanced_star")
        else:
            self._state_changed(first=True)

    @property
    def trajectory(self) -> Trajectory | None:
        """The run on screen, as far as it has been computed."""
        return self.state.trajectory

    def load_preset(self, name: str) -> None:
        """Set the graph, the equation and the data of one of `qg.evolution_presets`."""
        if name not in evolution_presets:
            raise InputError(
                f"Unknown preset {name!r}: choose from {', '.join(evolution_presets)}."
            )
        preset = evolution_presets[name]
        grid = preset.make_grid()
        form = settings_for(preset.equation, preset.recipe, preset.options, grid.graph.num_vertices)
        self.state.load(
            grid, settings={**self.state.settings, "evolution": form | {"preset": name}}
        )

    def run(self) -> None:
        """Compute the run that the form describes, and play it."""
        options = self._checked_options()
        equation = self._form.equation()
        make_start = prepare(self._form, equation)

        def begin() -> Evolution:
            initial, velocity, recipe = make_start()
            return Evolution(equation, initial, velocity=velocity, recipe=recipe, **options)

        self._compute(begin, fresh=True)

    def resume(self) -> None:
        """Go on from the last frame: to the form's final time or, if that is past, as far again."""
        if (run := self._player.run) is None:
            raise InputError("There is no run to continue yet.")
        options = self._checked_options()
        del options["frames"]
        start, end = run.times[[0, -1]].tolist()
        if options["t_final"] <= end * (1 + 1e-9):
            options["t_final"] = 2 * end - start
            self._form.update(t_final=format_number(options["t_final"]))
        if options["method"] is None or self._form.kind is not type(run.equation):
            del options["method"]
        self._compute(lambda: Evolution.resuming(run, **options), fresh=False)

    def stop(self) -> None:
        """End the computation and the playback, and keep the frames so far."""
        self._stream.stop()
        self._player.pause()

    def _set_up(self) -> Any:
        state, form = self.state, self._form
        presets = [("Choose one…", ""), *((p.title, name) for name, p in evolution_presets.items())]
        self._preset = dropdown(
            state,
            "Example",
            presets,
            lambda name: name and self.load_preset(name),
            tooltip="Sets the graph, the equation and the initial data",
        )
        self._summary = Text("", "qg-hint")
        self._start = StartSection(form, alone=self.alone)
        self._sections = (EquationSection(form), self._start, TimeSection(form))
        self._run_button = button(
            state, "Run", self.run, tooltip="Compute and play", icon="play", primary=True
        )
        self._stop_button = button(
            state, "Stop", self.stop, tooltip="Stop, and keep the frames so far", icon="stop"
        )
        self._resume_button = button(
            state, "Continue", self.resume, tooltip="Go on from the last frame", icon="forward"
        )
        example = column(styled(self._preset, "qg-evolution-chooser"), self._summary)
        styled(example, "qg-evolution-section")
        buttons = (self._run_button, self._stop_button, self._resume_button)
        return column(
            column(example, *self._sections, classes=("qg-evolution-form",)),
            row(*buttons, classes=("qg-evolution-actions",)),
            classes=("qg-evolution-setup",),
        )

    def _connect(self) -> None:
        self.watch(self._state_changed, "grid", "loads", "trajectory")
        self.watch(self._wave_changed, "wave")
        self.watch(self._eigenfunction_changed, "eigen_index", "spectrum")
        self.watch(self._selection_changed, "selected_edges")
        self.watch(lambda: self.in_view or self._player.pause(), "tab", always=True)
        self._stream.observe(lambda _: self._update_buttons(), "status")
        self._player.plot.on_click(self._clicked)
        self._cleanups.append(self._player.clock.pause)

    def _state_changed(self, *, first: bool = False) -> None:
        state, player = self.state, self._player
        loaded, self._loads = first or state.loads != self._loads, state.loads
        edited, self._grid = not state.is_current(self._grid), state.grid
        foreign = state.trajectory is not self._published
        if loaded or edited or foreign:
            self._token = None if foreign else self._token
            self._stream.stop()
        if foreign:
            self._adopt(state.trajectory, keep_form=loaded and "evolution" in state.settings)
        elif edited and not loaded:
            state.remember("evolution", preset="")
        player.follow_graph()
        self._refresh(discard_mistakes=loaded)
        if foreign and player.is_current:
            self._previewer.cancel()
            player.scrub(0)
        elif loaded or edited or player.previewing:
            self._preview()

    def _adopt(self, run: Trajectory | None, *, keep_form: bool) -> None:
        """Take a run that was made in Python, or opened from a file."""
        self._published = self._form.given = run
        if run is not None and not keep_form:
            self.state.remember("evolution", **settings_of(run))
        if GIVEN not in (self._form["equation"], self._form["start"]):
            self._form.given = None
        self._player.previewing = True
        self._player.load(run)

    def _form_changed(self, keys: set[str]) -> None:
        self._refresh()
        if not keys <= _TIMING:
            self._preview()
        if self._form["start"] == "wave" and keys & {"start", "perturbation"}:
            self._forecast()

    def _wave_changed(self) -> None:
        if self._form["start"] == "wave":
            self._start.choose("wave")

    def _eigenfunction_changed(self) -> None:
        if self._form["start"] == "eigenfunction":
            self._form_changed({"start"})

    def _selection_changed(self) -> None:
        if self.state.selected_edges and self._form["start"] == "per_edge":
            self._start.formulas.show_from(self.state.selected_edges[0])

    def _clicked(self, edge: int, x: float) -> None:
        player = self._player
        if player.previewing or (player.is_current and self._form["start"] == "pulses"):
            self._start.pulses.place(edge, x)

    def _refresh(self, *, discard_mistakes: bool = False) -> None:
        name = self._form["preset"] if self._form["preset"] in evolution_presets else ""
        set_quietly(self._preset, name)
        self._summary.text = evolution_presets[name].summary if name else ""
        for section in self._sections:
            section.refresh()
            for field in section.visible_fields() if discard_mistakes else ():
                field.set_text(field.text)
        self._update_buttons()

    def _update_buttons(self) -> None:
        busy = self._stream.status != "idle"
        show(self._stop_button, busy)
        show(self._resume_button, not busy)
        self._resume_button.disabled = not self._player.is_current
        self._run_button.disabled = self.state.grid is None

    def _preview(self) -> None:
        player = self._player
        try:
            make_start = prepare(self._form, self._form.equation())
        except QGError as error:
            self._previewer.cancel()
            player.preview(None, str(error))
            return

        def done(start: Start) -> None:
            player.preview(start.initial)

        self._previewer.submit(make_start, done, lambda error: player.preview(None, str(error)))

    def _forecast(self) -> None:
        """Say what the chosen wave will do, and set a final time long enough to see it."""
        self._start.note.text = ""
        if (wave := current_wave(self._form)) is None:
            return
        size = parse_number(self._form["perturbation"])

        def done(result: tuple[str, float]) -> None:
            if self._form["start"] == "wave":
                self._start.note.text = f"Λ = {wave.frequency:.4g}. {result[0]}"
                self._form.update(t_final=format_number(result[1]))

        self._forecaster.submit(lambda: outlook(wave, size), done)

    def _checked_options(self) -> dict[str, Any]:
        for section in self._sections:
            for field in section.visible_fields():
                if field.error:
                    raise InputError(f"Correct the field marked in red first. {field.error}")
        return self._form.options()

    def _hold(self, paused: bool) -> None:
        (self._stream.pause if paused else self._stream.resume)()

    def _compute(self, begin: Callable[[], Evolution], *, fresh: bool) -> None:
        """The last run stays until the new one has begun, so a refusal loses nothing."""
        token = self._token = object()
        started: list[Evolution] = []

        def steps() -> Iterator[Any]:
            evolution = begin()
            yield evolution
            yield from evolution

        def advanced(batch: list[Any]) -> None:
            if self._token is not token:
                return
            if started:
                self._publish(started[0], growing=True)
            else:
                started.append(batch[0])
                self._show_start(batch[0], fresh=fresh)

        def ended(_: str) -> None:
            if started and self._token is token:
                self._publish(started[0], growing=False)

        self._stream.start(steps, advanced, ended)

    def _show_start(self, evolution: Evolution, *, fresh: bool) -> None:
        player = self._player
        self._previewer.cancel()
        first = 0 if fresh else player.clock.available - 1
        if fresh:
            player.previewing = True
            player.load(evolution.trajectory)
        self._publish(evolution, growing=True)
        player.scrub(first)
        player.play()

    def _publish(self, evolution: Evolution, *, growing: bool) -> None:
        run = self._published = evolution.trajectory
        self._player.extend(run, (evolution.planned_frames, evolution.t_final) if growing else None)
        self.state.trajectory = run
        self._update_buttons()
