"""What `panel serve dashboard` runs for each visitor."""

import panel as pn

from .page import open_page

open_page(pn.state.curdoc)
