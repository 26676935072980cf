"""`panel serve` with less work to do. The pages are the same."""

import sys

import panel as pn
from panel.command import main
from tornado.websocket import WebSocketHandler

from pixelsim.practice import contest, rivals, tradeoffs
from pixelsim.solvers import training

CHANNELS = 12  # behind the slowest views
CONTEST_CHANNELS = 2


def time_each_solve_once(context):
    """The race's further runs would redraw it after every step. The server renames its modules."""
    for name in [name for name in sys.modules if name.endswith(".work.timing")]:
        sys.modules[name]._LONG = 0


def start_workers_only_for_a_run(context):
    for name in [name for name in sys.modules if name.endswith(".work.study_jobs")]:
        sys.modules[name].stand_by = lambda workers: None
        sys.modules[name].CORES = 1  # the browser and the other tests need the rest


def ask_about_every_origin(handler, check):
    """As Tornado did before 6.6. Later ones let a page's own origin in without asking."""
    return None if check(handler.request.headers["Origin"]) else "refused"


def run(*hooks):
    for hook in hooks:
        pn.state.on_session_created(hook)
    WebSocketHandler._check_cross_origin = ask_about_every_origin
    tradeoffs._MOST = CHANNELS
    contest.PILOTS, contest._TRIAL_SEEDS, rivals._SWITCHES = (8, 72), range(2), (1, 3)
    contest._FIRST_CHANNELS, contest._affordable = CONTEST_CHANNELS, lambda gains: CONTEST_CHANNELS
    rivals._RIVALS, training._SCENES = ("ring", "selection"), 4
    pn.state.on_session_created(time_each_solve_once)
    pn.state.on_session_created(start_workers_only_for_a_run)
    main()


if __name__ == "__main__":
    run()
