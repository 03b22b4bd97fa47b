"""A figure that follows its sliders."""

import base64
import html
import math
from collections.abc import Callable
from typing import Any

from IPython.display import display
from matplotlib.axes import Axes

from fuzzyinv import plots
from fuzzyinv.notebook.display import show_png, width_of

# A saved notebook keeps a widget's address but not the widget, and JupyterLab then shows an error for it.
# So there are three outputs: the widget, a note, and a still. This shows the first, or else the other two.
_LIVE_OR_STILL = """<style>
.jp-OutputArea-child:has(+ * .fuzzyinv-still):not(:has(.fuzzyinv-live)),
.jp-OutputArea-child:has(.fuzzyinv-live) + *,
.jp-OutputArea-child:has(.fuzzyinv-live) + * + * { display: none !important }
</style>"""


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
        png, title = plots.render(ax), html.escape(plots.title_of(ax))
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        picture.value = f'<img class="widget-image" width="{width_of(ax)}" alt="{title}" src="{source}">'
        return ax, png

    def redraw(change: object) -> None:
        try:
            render()
        except Exception as error:  # JupyterLab would only log it, and leave the old figure up
            picture.value = (
                f'<p role="alert"><b>This figure cannot be drawn.</b> {html.escape(repr(error))}<br>'
                "If you have reused a name that it needs, run the notebook again from the top.</p>"
            )

    still = render()
    for control in controls.values():
        control.observe(redraw, "value")
    live = ipywidgets.VBox([*controls.values(), picture]).add_class("fuzzyinv-live")
    display(live._repr_mimebundle_() | {"text/plain": ""}, raw=True)
    note = "A still. Run the notebook to get its sliders."
    page = f'{_LIVE_OR_STILL}<p class="fuzzyinv-still"><i>{note}</i></p>'
    display({"text/html": page, "text/plain": note}, raw=True)
    show_png(*still)


def _settings(name: str, low: float, start: float, high: float) -> dict[str, Any]:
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
