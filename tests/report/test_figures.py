import pytest

import shopsim
from shopsim.log import series


@pytest.mark.parametrize("kind", ["gantt", "wip", "utilisation", "lateness", "front"])
def test_every_figure_has_labelled_axes(kind):
    axes = shopsim.run("tiny", "emoea:evaluations=200").plot(kind)
    axes.figure.canvas.draw()
    assert axes.get_xlabel() and axes.get_ylabel() and axes.has_data()


def test_the_series_worked_by_hand():
    history = shopsim.run("tiny", "spt")._history
    assert series.work_in_progress(history, 4).values.tolist() == [2, 2.5, 2.5, 1.5]
    assert series.utilisation(history, 4).values.tolist() == [1, 1, 1, 0.75]
