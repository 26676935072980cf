from dashboard.state import State
from dashboard.visit import Visit


def settle(visit, worker=None):
    """Stand in for the server's loop until the worker has nothing more."""
    while (worker or visit.solver).deliver(wait=60):
        pass
    return visit.frame


def new_visit(**values):
    visit = Visit(State(**values), post=lambda callback: None)
    visit.resume()
    settle(visit)
    return visit
