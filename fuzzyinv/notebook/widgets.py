"""A figure that follows its sliders."""

import base64
import html
import math
from collections.abc import Callable

from IPython.display import display
from matplotlib.axes import Axes

from fuzzyinv import plots
from fuzzyinv.notebook.display import show_png, width_of

WIDGET = "application/vnd.jupyter.widget-view+json"

# The sliders and their first picture are two forms of one output, and a viewer shows the best that it can.
# But a saved notebook keeps a widget's address and not the widget, and JupyterLab then shows an error for it.
# So a second output holds the picture again, in a style that only then shows it, and hides the error.
_STYLE = """<style>
.jp-OutputArea-child:has(.jupyter-widgets):not(:has(.fuzzyinv-live)):has(+ * .fuzzyinv-still),
.jp-OutputArea-child:has(.fuzzyinv-live) + :has(.fuzzyinv-still) { display: none !important }
.jp-OutputArea-child:has(.jupyter-widgets) + * .fuzzyinv-still { content: var(--still); max-width: 100% }
body:has(.fuzzyinv-live):not(:has(.jp-Notebook)) .fuzzyinv-note { display: none }
</style>"""
NOTE = "A still. Run the notebook to get its sliders."
SPARE_PICTURE = r"--still: url\([^)]*\); "
"""Matches that second copy, which a notebook that is stored without its widgets does not need."""


def sliders(draw: Callable[..., Axes], **ranges: tuple[float, float, float]) -> None:
    """Show a figure that is redrawn as its sliders move.

    The first figure is also stored as a still, which shows wherever there is no kernel.

    Parameters
    ----------
    draw
        Takes each slider's value by its name, and returns the figure's axes.
    **ranges
        For each slider, its least, first and greatest value.
    """
    import ipywidgets  # slow to import, and only the primer needs it

    controls = {name: ipywidgets.FloatSlider(**_settings(name, *span)) for name, span in ranges.items()}
    picture = ipywidgets.HTML()

    def render() -> tuple[Axes, bytes]:
        ax = draw(**{name: control.value for name, control in controls.items()})
        png = plots.render(ax)
        title = html.escape(plots.title_of(ax))
        picture.value = (
            f'<img class="widget-image" width="{width_of(ax)}" alt="{title}" src="{_address(png)}">'
        )
        return ax, png

    def redraw(change: object) -> None:
        try:
            render()
        except Exception as error:  # JupyterLab would only log it, and leave the old figure up
            picture.value = (
                f'<p role="alert"><b>This figure cannot be drawn.</b> {html.escape(repr(error))}<br>'
                "If you have reused a name that it needs, run the notebook again from the top.</p>"
            )

    ax, png = render()
    for control in controls.values():
        control.observe(redraw, "value")
    live = ipywidgets.VBox([*controls.values(), picture])
    live.add_class("fuzzyinv-live")
    show_png(ax, png, {WIDGET: {"model_id": live.model_id, "version_major": 2, "version_minor": 0}})
    spare = (
        f'<div class="fuzzyinv-still" style="--still: url({_address(png)}); width: {width_of(ax)}px"></div>'
    )
    note = f'<p class="fuzzyinv-note"><i>{NOTE}</i></p>'
    display({"text/html": _STYLE + spare + note, "text/plain": NOTE}, raw=True)


def _address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _settings(name: str, low: float, start: float, high: float) -> dict[str, object]:
    """A slider whose step is the power of ten that gives it 20 to 200 positions."""
    if not (low <= start <= high and 0 < high - low < math.inf):
        raise ValueError(f"{name} is {(low, start, high)}; it must be (least, first value, most), rising")
    return {
        "value": start,
        "min": low,
        "max": high,
        "step": 10.0 ** math.floor(math.log10((high - low) / 19.9)),  # 19.9, lest rounding lose a power
        "readout_format": ".4g",
        "description": name,
        "continuous_update": False,
        "style": {"description_width": "7em"},
        "layout": {"width": "38em", "max_width": "95%"},
    }
