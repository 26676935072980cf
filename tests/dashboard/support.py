from dashboard.session.visit import Visit
from dashboard.tabs import new_choices


def settle(visit, worker=None):
    """Stand in for the server's loop until the worker has nothing more."""
    while (worker or visit.solver).deliver(wait=60):
        pass
    return visit.frame


def chosen(imported=None, **values):
    choices = new_choices()
    choices.state.imported = imported
    for name, value in values.items():
        choices[name] = value
    return choices


def new_visit(**values):
    visit = Visit(chosen(**values), post=lambda callback: None)
    visit.resume()
    settle(visit)
    return visit
